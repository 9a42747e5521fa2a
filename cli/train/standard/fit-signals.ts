// The first stage. It is fitted once for each fold, so that the heads learn from signals of rows that it had not seen.
import { LEXICAL_SIZE } from '../../../router-sidecar/encode/encoder';
import { fitDualRidge, multiplySparse } from '../../../router-sidecar/numerics/dual-ridge';
import { shuffled } from '../../../router-sidecar/numerics/random';
import { addScaled, multiply } from '../../../router-sidecar/numerics/vectors';
import { SIGNAL_COUNT, type SignalWeights } from '../../../router-sidecar/predict/standard/standard-model';
import type { TrainingOptions, TrainingRow } from '../trainer';
import { type Design, designOf } from './design-rows';
import { SIGNAL_PENALTIES, signalTargets } from './signal-targets';

const FOLDS = 5;
const PASSES = 6;

export interface FittedSignals {
  /** The average of the folds' weights. */
  weights: SignalWeights;
  /** For each row, on the scale of `SignalReader`. */
  heldOut: Float64Array[];
}

export function fitSignals(rows: TrainingRow[], { random, progress }: TrainingOptions): FittedSignals {
  const design = designOf(rows.map((row) => row.features));
  const featureCount = LEXICAL_SIZE + design.denseMeans.length;
  const targetsFor = signalTargets(rows, random);
  const foldOf = foldsByPrompt(rows, random);
  const average = new Float32Array(featureCount * SIGNAL_COUNT);
  const heldOut = rows.map(() => new Float64Array(SIGNAL_COUNT));
  progress('fitting signals', 0, FOLDS);
  for (let fold = 0; fold < FOLDS; fold++) {
    const included = [...rows.keys()].filter((row) => foldOf[row] !== fold);
    const problem = { rows: design.rows, featureCount, targets: targetsFor(included), penalties: SIGNAL_PENALTIES };
    const weights = fitDualRidge(problem, included, PASSES, random);
    design.rows.forEach((row, at) => foldOf[at] === fold && multiplySparse(row, weights, heldOut[at]));
    addScaled(average, weights, 1 / FOLDS);
    progress('fitting signals', fold + 1, FOLDS);
  }
  const weights = { ...quantized(average, design.rarities), denseWeights: denseWeightsOf(average, design) };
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

/** Sixteen bits a weight halve the memory that a decision reads. */
function quantized(weights: Float32Array, rarities: Float32Array): Omit<SignalWeights, 'denseWeights'> {
  const ngrams = Uint16Array.from(rarities.keys()).filter((ngram) => rarities[ngram] > 0);
  const weightAt = (cell: number): number =>
    weights[ngrams[Math.floor(cell / SIGNAL_COUNT)] * SIGNAL_COUNT + (cell % SIGNAL_COUNT)];
  const lexicalScales = new Float32Array(SIGNAL_COUNT);
  const lexicalWeights = new Int16Array(ngrams.length * SIGNAL_COUNT);
  for (let cell = 0; cell < lexicalWeights.length; cell++) {
    const signal = cell % SIGNAL_COUNT;
    lexicalScales[signal] = Math.max(lexicalScales[signal], Math.abs(weightAt(cell)) / 32_000);
  }
  for (let cell = 0; cell < lexicalWeights.length; cell++) {
    lexicalWeights[cell] = Math.round(weightAt(cell) / (lexicalScales[cell % SIGNAL_COUNT] || 1));
  }
  return { ngrams, rarities: Float32Array.from(ngrams, (ngram) => rarities[ngram]), lexicalWeights, lexicalScales };
}

function denseWeightsOf(weights: Float32Array, { denseScales }: Design): Float32Array {
  const width = denseScales.length;
  return Float32Array.from({ length: SIGNAL_COUNT * width }, (_, cell) => {
    const feature = cell % width;
    return weights[(LEXICAL_SIZE + feature) * SIGNAL_COUNT + Math.floor(cell / width)] * denseScales[feature];
  });
}
