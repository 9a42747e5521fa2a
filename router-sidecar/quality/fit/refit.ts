// Fit: keeps the serving predictor's first stage, or replaces it with one that is better on rows that neither has seen.
import { readSignals } from '../../../predictors/taught/design';
import { fitHead, type FittedHead } from '../../../predictors/taught/fit-heads';
import { fitSignals } from '../../../predictors/taught/fit-signals';
import { readSketch, sketchHash } from '../../../predictors/taught/sketch';
import { type Column, SHARED_SIGNALS, type Signals } from '../../../predictors/taught/taught-model';
import type { Fit } from './fitted-policy';
import { rowsSince, type TimedSample } from '../sample/columns';

const FIRST_FIT_ROWS = 20;
/** A fit is tried when this share of the sample is new, so that all fits together cost a few times the last. */
const NEW_SHARE = 0.2;
/** A full sample turns over slowly, and must still follow the traffic. */
const MOST_NEW_ROWS = 200;

export interface Refit {
  fit?: Fit;
  /** For each row, signals that were fitted without it. */
  heldOut: Float32Array[];
}

export function refit(sample: TimedSample, focus: Column[], serving: Fit | undefined, isUrgent: boolean): Refit {
  const { sketches, times } = sample;
  const hashes = Uint32Array.from(sketches, sketchHash);
  const kept = { fit: serving, heldOut: heldOutOf(serving, sketches, hashes) };
  const isDue = rowsSince(sample, serving?.triedAt ?? -Infinity) >= Math.min(MOST_NEW_ROWS, NEW_SHARE * times.length);
  if (times.length < FIRST_FIT_ROWS || !(isDue || isUrgent)) return kept;

  const triedAt = Math.max(...times);
  const { signals, heldOut } = fitSignals(sample, focus);
  if (serving) {
    // On its own rows, a fit that was kept for doing well would go on looking better than it is.
    const fitted = new Set(serving.hashes);
    const unseen = [...hashes.keys()].filter((row) => !fitted.has(hashes[row]));
    const lossOf = (rows: Float32Array[], { owners }: Signals): number =>
      [sample.reference, ...focus].reduce(
        (sum, column) => sum + loss(fitHead(column, sample, rows, owners), column, unseen),
        0,
      );
    if (lossOf(kept.heldOut, serving.signals) < lossOf(heldOut, signals))
      return { ...kept, fit: { ...serving, triedAt } };
  }
  return { fit: { signals, hashes, heldOut: Float32Array.from(heldOut.flatMap((row) => [...row])), triedAt }, heldOut };
}

/** Minus the log-likelihood of a backend's grades and lengths on these rows, but for constants. */
function loss({ residuals, tokens }: FittedHead, { outputTokens }: Column, rows: number[]): number {
  const graded = rows.filter((row) => !Number.isNaN(residuals[row]));
  const logSquares = (missOf: (row: number) => number): number =>
    Math.log(graded.reduce((sum, row) => sum + missOf(row) ** 2, 1));
  return (
    graded.length *
    (logSquares((row) => residuals[row]) + logSquares((row) => Math.sqrt(outputTokens[row]) - Math.sqrt(tokens[row])))
  );
}

function heldOutOf(fit: Fit | undefined, sketches: Uint8Array[], hashes: Uint32Array): Float32Array[] {
  if (!fit) return new Array<Float32Array>(sketches.length).fill(new Float32Array(SHARED_SIGNALS));
  const width = fit.signals.scales.length;
  const starts = new Map(Array.from(fit.hashes, (hash, row) => [hash, row * width]));
  return sketches.map((sketch, row) => {
    const start = starts.get(hashes[row]);
    return start === undefined
      ? readSignals(readSketch(sketch), fit.signals)
      : fit.heldOut.subarray(start, start + width);
  });
}
