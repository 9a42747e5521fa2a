// The time and peak memory of `signalbox train` on mmlu-pro, and on ten times its rows.
// usage: training-cost.js --data DIR
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readDataset } from '../../cli/datasets/read-dataset';
import { packagePath } from '../../proto/package-path';

async function main(): Promise<void> {
  const { data } = parseArgs({ options: { data: { type: 'string' } } }).values;
  if (!data) throw new Error('give --data DIR');
  const examples = await readDataset(join(data, 'mmlu-pro', 'train.jsonl'));
  const folder = mkdtempSync(join(tmpdir(), 'signalbox-training-'));
  const [probe, out] = [join(folder, 'usage.cjs'), join(folder, 'model.sbx')];
  writeFileSync(probe, "process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())));");
  console.log('| Rows | CPU time | Peak memory | Model file |');
  for (const copies of [1, 10]) {
    const rows = join(folder, `${copies}.jsonl`);
    for (let copy = 0; copy < copies; copy++) {
      const renamed = examples.map((row) => ({ ...row, id: `${row.id}-${copy}`, prompt: `${row.prompt} ${copy}` }));
      appendFileSync(rows, renamed.map((row) => `${JSON.stringify(row)}\n`).join(''));
    }
    const train = ['train', '--data', rows, '--prices', join(data, 'mmlu-pro', 'prices.json'), '--out', out];
    const args = ['--require', probe, packagePath('dist/cli/main.js'), ...train];
    const output = execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });
    const usage: NodeJS.ResourceUsage = JSON.parse(output.slice(output.lastIndexOf('{')));
    const seconds = ((usage.userCPUTime + usage.systemCPUTime) / 1e6).toFixed(1);
    const [memory, file] = [(usage.maxRSS * 1024) / 1e6, statSync(out).size / 1e6];
    console.log(`| ${copies * examples.length} | ${seconds} s | ${memory.toFixed(0)} MB | ${file.toFixed(1)} MB |`);
  }
  rmSync(folder, { recursive: true });
}

void main();
