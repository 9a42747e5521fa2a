// Small chat models for llama.cpp: their makers' weights from the hub, converted here.
import { createHash } from 'node:crypto';
import { createWriteStream, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { EnvHttpProxyAgent, interceptors, request } from 'undici';
import { packagePath } from '../../../proto/package-path';
import { run } from './cache';

export interface ChatModel {
  /** Its folder in the cache, and the file in it. */
  folder: string;
  file: string;
  /** Its path on the hub, and the SHA-256 of each file there. */
  path: string;
  digests: Record<string, string>;
}

function smolLm2(size: string, commit: string, config: string, weights: string): ChatModel {
  return {
    folder: `smollm2-${commit.slice(0, 7)}`,
    file: `SmolLM2-${size}-Instruct.Q8_0.gguf`,
    path: `HuggingFaceTB/SmolLM2-${size}-Instruct/resolve/${commit}`,
    digests: {
      'config.json': config,
      'tokenizer.json': '9ca9acddb6525a194ec8ac7a87f24fbba7232a9a15ffa1af0c1224fcd888e47c',
      'tokenizer_config.json': '4ec77d44f62efeb38d7e044a1db318f6a939438425312dfa333b8382dbad98df',
      'model.safetensors': weights,
    },
  };
}

export const CHAT_MODEL = smolLm2(
  '135M',
  '12fd25f77366fa6b3b4b768ec3050bf629380bac',
  '8eb740e8bbe4cff95ea7b4588d17a2432deb16e8075bc5828ff7ba9be94d982a',
  '5af571cbf074e6d21a03528d2330792e532ca608f24ac70a143f6b369968ab8c',
);

/** Only the real-judge suite fetches this one. */
export const JUDGE_MODEL = smolLm2(
  '1.7B',
  '31b70e2e869a7173562077fd711b654946d38674',
  '994f50b16abb4ae00880baefe03c10260b5bd608d2bf586f7056ca05a534feea',
  'f55217be716b6a997b97b9d8d7eb6fad02e00858f5010ec24f64603c3a98a0e8',
);

export async function makeChatModel(model: ChatModel, hub: string, folder: string, scratch: string): Promise<void> {
  const [weights, packages] = [join(scratch, 'weights'), join(scratch, 'packages')];
  mkdirSync(weights);
  for (const [name, digest] of Object.entries(model.digests))
    await download(`${hub.replace(/\/+$/, '')}/${model.path}/${name}`, join(weights, name), digest);
  await run('python3', ['-m', 'pip', 'install', '--only-binary', ':all:', '--target', packages, 'gguf==0.19.0']);
  const converter = packagePath('test', 'harness', 'tools', 'to-gguf.py');
  await run('python3', [converter, weights, join(folder, model.file)], { env: { PYTHONPATH: packages } });
}

/** Streamed, since the weights may be too large for one buffer. */
async function download(url: string, path: string, sha256: string): Promise<void> {
  const dispatcher = new EnvHttpProxyAgent().compose(interceptors.redirect({ maxRedirections: 5 }));
  const { statusCode, body } = await request(url, { dispatcher });
  if (statusCode !== 200) throw new Error(`${url} answered ${statusCode}`);
  const hash = createHash('sha256');
  body.on('data', (chunk: Buffer) => hash.update(chunk));
  await pipeline(body, createWriteStream(path));
  if (hash.digest('hex') !== sha256) throw new Error(`${url} does not have the pinned SHA-256`);
}
