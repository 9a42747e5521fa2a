import { headInputs } from '../../../router-sidecar/predict/standard/head-inputs';
import { SignalReader } from '../../../router-sidecar/predict/standard/signal-reader';
import {
  type InputScaling,
  readStandardModel,
  SIGNAL_COUNT,
  storeStandardModel,
} from '../../../router-sidecar/predict/standard/standard-model';
import type { Trainer, TrainingRow } from '../trainer';
import { columnMoments } from './column-moments';
import { contextAxes } from './context-axes';
import { LEAST_SHAPE_SPREAD } from './design-rows';
import { fitHeads } from './fit-heads';
import { fitSignals } from './fit-signals';
import { readSeenPrompts, storeSeenPrompts } from './seen-prompts';

/** Below this, a signal is rounding error: its target never varied. */
const LEAST_SIGNAL_SPREAD = 1e-6;

export const standardTrainer: Trainer = {
  train(set, options) {
    const { weights, heldOut } = fitSignals(set.rows, options);
    const scaling = scalingOf(set.rows, heldOut);
    const inputs = set.rows.map(({ features }, row) => headInputs(heldOut[row], features.shape, scaling));
    options.progress('fitting heads', 0, set.models.length);
    const heads = fitHeads(set, inputs);
    options.progress('fitting heads', set.models.length, set.models.length);
    const stored = storeStandardModel({
      ...weights,
      ...scaling,
      ...heads,
      contextAxes: contextAxes(inputs, options.random),
    });
    const prompts = set.rows.map((row) => row.prompt);
    return { ...stored, arrays: { ...stored.arrays, ...storeSeenPrompts(prompts, heldOut) } };
  },

  addModels(stored, known, set) {
    const model = readStandardModel(stored, known, set.encoder.sentenceSize);
    const reader = new SignalReader(model);
    const seen = readSeenPrompts(stored);
    const inputs = set.rows.map(({ prompt, features }) =>
      headInputs(seen(prompt) ?? reader.read(features), features.shape, model),
    );
    return { ...stored, arrays: { ...stored.arrays, ...fitHeads(set, inputs, model) } };
  },
};

function scalingOf(rows: TrainingRow[], heldOut: Float64Array[]): InputScaling {
  const { means, spreads } = columnMoments(rows.map(({ features }, row) => [0, ...heldOut[row], ...features.shape]));
  const scaleOf = (spread: number, input: number): number => {
    if (input > SIGNAL_COUNT) return 1 / Math.max(LEAST_SHAPE_SPREAD, spread);
    return spread > LEAST_SIGNAL_SPREAD ? 1 / spread : 0;
  };
  return { inputMeans: Float32Array.from(means), inputScales: Float32Array.from(spreads, scaleOf) };
}
