// A router's start is mostly spent finding and compiling some five hundred files, so its two commands are bundled.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { transpileOptions } from './transpile.cjs';

export const BUNDLED = ['serve', 'router'].map((name) => join('cli', 'commands', `${name}.ts`));

const SHARED_WITH_MAIN = ['commander'];
/** Loaded on first use, so most routers never read them. */
const OPTIONAL = ['@grpc/*', 'grpc-health-check', 'ioredis', '@opentelemetry/*', 'onnxruntime-node', '@huggingface/*'];
const NOT_IN_A_ROUTER = /@kubernetes|^operator\/|^cli\/(train|eval|collect|datasets|simulate)\//;

/** The code of one of the `BUNDLED` files, with all that it needs at the start, after the stamp that `loadBundle` reads. */
export function bundle(root, sourcefile) {
  const { outputFiles, metafile } = buildSync({
    ...transpileOptions,
    loader: {},
    absWorkingDir: root,
    entryPoints: [sourcefile],
    bundle: true,
    write: false,
    metafile: true,
    minifyWhitespace: true,
    lineLimit: 200,
    alias: { undici: './scripts/slim/undici.cjs', 'prom-client': './scripts/slim/prom-client.cjs' },
    external: [...SHARED_WITH_MAIN, ...OPTIONAL],
  });
  const stray = Object.keys(metafile.inputs).find((input) => NOT_IN_A_ROUTER.test(input));
  if (stray) throw new Error(`${sourcefile} reaches ${stray}, but a router must load no Kubernetes or training code`);
  const { text } = outputFiles[0];
  return `//${createHash('sha256').update(text).digest('hex')}\n${text}`;
}
