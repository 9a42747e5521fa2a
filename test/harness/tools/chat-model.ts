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

export const CHAT_MODEL: ChatModel = {
  folder: 'smollm2-12fd25f',
  file: 'SmolLM2-135M-Instruct.Q8_0.gguf',
  path: 'HuggingFaceTB/SmolLM2-135M-Instruct/resolve/12fd25f77366fa6b3b4b768ec3050bf629380bac',
  digests: {
    'config.json': '8eb740e8bbe4cff95ea7b4588d17a2432deb16e8075bc5828ff7ba9be94d982a',
    'tokenizer.json': '9ca9acddb6525a194ec8ac7a87f24fbba7232a9a15ffa1af0c1224fcd888e47c',
    'tokenizer_config.json': '4ec77d44f62efeb38d7e044a1db318f6a939438425312dfa333b8382dbad98df',
    'model.safetensors': '5af571cbf074e6d21a03528d2330792e532ca608f24ac70a143f6b369968ab8c',
  },
};

/** Only the real-judge suite fetches this one. */
export const JUDGE_MODEL: ChatModel = {
  folder: 'smollm3-fcdab60',
  file: 'SmolLM3-3B.Q8_0.gguf',
  path: 'HuggingFaceTB/SmolLM3-3B/resolve/fcdab600285a1a9288ed2b08a38e2499bb9cca79',
  digests: {
    'config.json': 'c72b1031274ff4626e434d0019e88e95a767460135db9ee492eb80652b786af1',
    'tokenizer.json': '7b6a500b662a34eb3f0374db856ba4ad7de4c81040571d78dc0d357238930005',
    'chat_template.jinja': 'a67c8ce5792ac7cabbdd2c00d55bcea8e5f634408502ac27473e5a02366cab39',
    'model-00001-of-00002.safetensors': 'e5eed4113a925264c33e3cdf76cd9f547c06a207ef2270914a7274a2bf685ffd',
    'model-00002-of-00002.safetensors': '6c3ad90646457295723e4da5ee8afac47006e20407b122df5174693dd8d68a43',
  },
};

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
