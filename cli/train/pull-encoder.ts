import { readFile } from 'node:fs/promises';
import { join } from 'node:path';

import { InputError } from '../../errors/input-error';
import { sha256Hex } from '../../predictors/model-file/model-file';
import { download } from '../../router-sidecar/runtime/models/download';
import { printableUrl } from '../../router-sidecar/runtime/models/model-source';
import { namingSource } from '../../router-sidecar/runtime/models/read-model-file';
import { prepareToWrite, writeWhole } from './write-whole';

/** A judgement: enough for its 23 MB at a quarter of a megabit a second. */
const TIMEOUT_MS = 15 * 60_000;

export const DEFAULT_HUB = 'https://huggingface.co';

export interface EncoderRelease {
  /** The path of one revision on the hub. */
  path: string;
  files: { name: string; remote: string; bytes: number; sha256: string }[];
}

/** The 8-bit export made for Transformers.js. One file for every processor, so that a trained model fits every router. */
export const MINILM: EncoderRelease = {
  path: 'Xenova/all-MiniLM-L6-v2/resolve/751bff37182d3f1213fa05d7196b954e230abad9',
  files: [
    {
      name: 'tokenizer.json',
      remote: 'tokenizer.json',
      bytes: 711_661,
      sha256: 'da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0',
    },
    {
      name: 'model.onnx',
      remote: 'onnx/model_quantized.onnx',
      bytes: 22_972_370,
      sha256: 'afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1',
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
      const body = await download(url, { maxBytes: bytes, timeoutMs: TIMEOUT_MS });
      if (sha256Hex(body) !== sha256) throw new InputError(`its SHA-256 is ${sha256Hex(body)}, not ${sha256}`);
      fetched.set(path, body);
    });
  }
  for (const [path, body] of fetched) await writeWhole(path, body);
}
