import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { EnvHttpProxyAgent } from 'undici';
import { InputError } from '../../crds/input-error';
import { download } from '../../router-sidecar/predict/delivery/download';
import { printableUrl } from '../../router-sidecar/predict/delivery/model-source';
import { namingSource } from '../../router-sidecar/predict/delivery/read-model-file';
import { sha256Hex } from '../../router-sidecar/predict/model-file/model-file';
import { prepareToWrite, writeWhole } from './write-whole';

const TIMEOUT_MS = 15 * 60_000;

export interface EncoderRelease {
  /** The path of one revision on the hub. */
  path: string;
  files: { name: string; remote: string; bytes: number; sha256: string }[];
}

/** The publisher's own 8-bit export. One file for every processor, so that a trained model fits every router. */
export const MINILM: EncoderRelease = {
  path: 'sentence-transformers/all-MiniLM-L6-v2/resolve/1110a243fdf4706b3f48f1d95db1a4f5529b4d41',
  files: [
    {
      name: 'tokenizer.json',
      remote: 'tokenizer.json',
      bytes: 466_247,
      sha256: 'be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037',
    },
    {
      name: 'model.onnx',
      remote: 'onnx/model_quint8_avx2.onnx',
      bytes: 23_046_789,
      sha256: 'b941bf19f1f1283680f449fa6a7336bb5600bdcd5f84d10ddc5cd72218a0fd21',
    },
  ],
};

export interface PullOptions {
  hub: string;
  dir: string;
  /** Replace files that differ, which models already trained may depend on. */
  force?: boolean;
  report(message: string): void;
}

/** Writes nothing until every file has passed its checksum. */
export async function pullEncoder(release: EncoderRelease, { hub, dir, force, report }: PullOptions): Promise<void> {
  const fetched = new Map<string, Uint8Array>();
  for (const { name, remote, bytes, sha256 } of release.files) {
    const path = join(dir, name);
    await prepareToWrite(path);
    const existing = await readFile(path).then(sha256Hex, () => undefined);
    if (existing === sha256) continue;
    if (existing && !force) throw new InputError(`${path} is another file: pass --force to replace it, or use --dir`);
    const url = `${hub.replace(/\/+$/, '')}/${release.path}/${remote}`;
    report(`downloading ${name} (${(bytes / 1e6).toFixed(1)} MB)`);
    await namingSource(printableUrl(url), async () => {
      const body = await download(url, { maxBytes: bytes, timeoutMs: TIMEOUT_MS, dispatcher: proxyAgent(url) });
      if (sha256Hex(body) !== sha256) throw new InputError(`its SHA-256 is ${sha256Hex(body)}, not ${sha256}`);
      fetched.set(path, body);
    });
  }
  for (const [path, body] of fetched) await writeWhole(path, body);
}

function proxyAgent(url: string): EnvHttpProxyAgent | undefined {
  return url.startsWith('https:') && (process.env.HTTPS_PROXY || process.env.https_proxy)
    ? new EnvHttpProxyAgent()
    : undefined;
}
