// The first stage. It is fitted once for each fold, so that the heads learn from signals of rows that it had not seen.
import { fitDualRidge, multiplySparse, quantized } from '../numerics/dual-ridge';
import { shuffled } from '../numerics/random';
import { addScaled, multiply } from '../numerics/vectors';
import type { TrainingOptions, TrainingRow } from '../training/trainer';
import { type Design, designOf } from './design-rows';
import { signalTargets } from './signal-targets';
import { SIGNAL_COUNT, type SignalWeights } from './standard-model';

/** The usual five folds. The passes were set when tuning by test/benchmarks/default-cross-validation.ts. */
const FOLDS = 5;
const PASSES = 5;

export interface FittedSignals {
  /** The average of the folds' weights. */
  weights: SignalWeights;
  /** For each row, on the scale of `SignalReader`. */
  heldOut: Float64Array[];
}

export function fitSignals(rows: TrainingRow[], { random, progress }: TrainingOptions): FittedSignals {
  const design = designOf(rows.map((row) => row.features));
  const featureCount = design.ngrams.length + design.denseMeans.length;
  const { penalties, targetsFor } = signalTargets(rows, random);
  const foldOf = foldsByPrompt(rows, random);
  const average = new Float32Array(featureCount * SIGNAL_COUNT);
  const heldOut = rows.map(() => new Float64Array(SIGNAL_COUNT));
  progress('fitting signals', 0, FOLDS);
  for (let fold = 0; fold < FOLDS; fold++) {
    const included = [...rows.keys()].filter((row) => foldOf[row] !== fold);
    const problem = { rows: design.rows, featureCount, targets: targetsFor(included), penalties };
    const weights = fitDualRidge(problem, included, PASSES, random);
    design.rows.forEach((row, at) => foldOf[at] === fold && multiplySparse(row, weights, heldOut[at]));
    addScaled(average, weights, 1 / FOLDS);
    progress('fitting signals', fold + 1, FOLDS);
  }
  const { ngrams, rarities, shapeScaling } = design;
  const lexical = quantized(average.subarray(0, ngrams.length * SIGNAL_COUNT), SIGNAL_COUNT);
  const weights = {
    ngrams,
    rarities,
    lexicalWeights: lexical.weights,
    lexicalScales: lexical.scales,
    shapeScaling,
    denseWeights: denseWeightsOf(average, design),
  };
  // The reader does not centre the dense features, which shifts each signal by a constant.
  const shift = multiply(weights.denseWeights, design.denseMeans);
  for (const signals of heldOut) addScaled(signals, shift, 1);
  return { weights, heldOut };
}

/** Repeats of a prompt share a fold, or the heads would learn to trust signals that had seen the answer. */
function foldsByPrompt(rows: TrainingRow[], random: TrainingOptions['random']): number[] {
  const prompts = shuffled(new Set(rows.map((row) => row.prompt)), random);
  const folds = new Map(prompts.map((prompt, at) => [prompt, at % FOLDS]));
  return rows.map((row) => folds.get(row.prompt) as number);
}

function denseWeightsOf(weights: Float32Array, { ngrams, denseScales }: Design): Float32Array {
  const width = denseScales.length;
  return Float32Array.from({ length: SIGNAL_COUNT * width }, (_, cell) => {
    const feature = cell % width;
    return weights[(ngrams.length + feature) * SIGNAL_COUNT + Math.floor(cell / width)] * denseScales[feature];
  });
}
