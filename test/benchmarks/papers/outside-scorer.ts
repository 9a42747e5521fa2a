import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Guesses, Result, RoutingSet } from './routing-set';

/** The script rounds to three decimals. */
const TOLERANCE = 0.00051;

/** Throws unless an independent script, given outcomes, prices and predictions, finds the same figures. */
export function checkAgainst(script: string, { folder, test }: RoutingSet, guesses: Guesses, ours: Result): void {
  const scratch = mkdtempSync(join(tmpdir(), 'signalbox-'));
  try {
    const file = join(scratch, 'predictions.jsonl');
    writeFileSync(file, test.map(({ id }, row) => JSON.stringify({ id, predictions: guesses[row] })).join('\n'));
    const args = [script, join(folder, 'test.jsonl'), join(folder, 'prices.json'), file];
    const theirs = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
    for (const figure of ['costAt9725', 'blendCostAt9725', 'gainPoints', 'apgr'] as const) {
      if (figure === 'apgr' && ours.singles.length > 2) continue;
      const [a, b] = [ours[figure] ?? null, theirs[figure]];
      const agrees = a === null || b === null ? a === b : Math.abs(a - b) <= TOLERANCE;
      if (!agrees) throw new Error(`${figure} is ${a} here, and ${b} by ${script}`);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
