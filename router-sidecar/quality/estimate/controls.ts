// What answers that were known to be wrong say of the judge. They can condemn it, but never clear it: a real mistake may
// be harder to see.
import type { Controls } from '../fit/fitted-policy';
import type { SampleRow } from '../sample/row';
import { Moments } from './statistics';

/** A judge fails when it misses most of its latest controls, or all but one of the very last. Usable ones miss up to a quarter. */
const LATEST = 60;
const STREAK = 8;
const LEAST_TO_DOUBT = 3;
const LEAST_TO_CONDEMN = 20;
/** The share of differing answers that a judge is taken to put in the reference's group. */
const MERGES = { least: 0.05, usual: 0.1, weight: 10, most: 0.6 };
/** Grades that put wrong answers less far than this below the reference's say next to nothing. */
const LEAST_GAP = 0.1;
/** The share of auditions that carry a control. */
const CONTROL_SHARE = { first: 0.5, later: 0.2, firstControls: 40 };

export interface JudgeRecord {
  controls: Controls;
  merges: number;
  /** How far below the reference it grades a wrong answer. Undefined if its grades do not tell them apart. */
  wrongGap: number | undefined;
}

export function judgeRecordOf(rows: SampleRow[], reference: string): JudgeRecord {
  const misses: boolean[] = [];
  const [merged, gaps] = [new Moments(), new Moments()];
  for (const { control, graded } of rows) {
    if (!control) continue;
    misses.push(control.same);
    merged.add(Number(control.same));
    gaps.add(graded[reference].quality - control.quality);
  }
  const shown = Math.min(LATEST, misses.length);
  const [missed, lately] = [LATEST, STREAK].map((last) => misses.slice(-last).filter(Boolean).length);
  const fails = shown >= LEAST_TO_DOUBT && missed > shown / 2;
  const isDoubted = fails || lately >= STREAK - 1;
  const gap = gaps.mean(0, 1);
  return {
    controls: {
      shown,
      missed,
      verdict: fails && shown >= LEAST_TO_CONDEMN ? 'Unfit' : isDoubted ? 'Doubted' : 'Passing',
    },
    merges: Math.min(MERGES.most, Math.max(MERGES.least, merged.mean(MERGES.usual, MERGES.weight))),
    wrongGap: gap > LEAST_GAP ? gap : undefined,
  };
}

export function controlShare(controls: Controls | undefined): number {
  if (controls && controls.verdict !== 'Passing') return 1;
  return (controls?.shown ?? 0) < CONTROL_SHARE.firstControls ? CONTROL_SHARE.first : CONTROL_SHARE.later;
}
