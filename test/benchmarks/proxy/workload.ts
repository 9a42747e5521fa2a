// The real prompts, the trained default and the ten backends that the proxy benchmarks share.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readPrompts } from '../../../cli/datasets/read-prompts';
import { readPrices } from '../../../cli/datasets/read-prices';
import { runSignalbox, scratchDir } from '../../harness';

export async function prepareWorkload(data: string, modelFile?: string) {
  const folder = scratchDir();
  const set = (file: string) => join(data, 'mmlu-pro', file);
  const model = modelFile ?? join(folder, 'default.sbx');
  if (!modelFile) {
    const { code, stderr } = await runSignalbox([
      'train',
      '--data',
      set('train.jsonl'),
      '--prices',
      set('prices.json'),
      '--out',
      model,
    ]);
    if (code !== 0) throw new Error(stderr);
  }
  const prompts = (await readPrompts(set('test.jsonl'))).map(({ prompt }) => prompt);
  // One JSON string's contents a line, for wrk.
  const promptFile = join(folder, 'prompts.txt');
  writeFileSync(promptFile, prompts.map((prompt) => JSON.stringify(prompt).slice(1, -1)).join('\n'));
  return { model, prompts, promptFile, prices: await readPrices(set('prices.json')) };
}

export type Workload = Awaited<ReturnType<typeof prepareWorkload>>;
