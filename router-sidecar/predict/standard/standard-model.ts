// What the default predictor stores. It works in two stages: the features give a few *signals* that all models share,
// such as difficulty and wordiness; then each model's *heads* turn the signals and the shape into quality and length.
import * as z from 'zod';
import { LEXICAL_SIZE, SHAPE_SIZE } from '../../encode/encoder';
import { damaged } from '../model-file/model-file';
import { storedArray, type StoredPredictor } from '../model-file/predictor-codec';

export const SIGNAL_COUNT = 16;
/** A constant one, the signals, and the shape. */
export const INPUT_SIZE = 1 + SIGNAL_COUNT + SHAPE_SIZE;
export const CONTEXT_SIZE = 16;

/** Matrices are row-major. A type and not an interface, so that it counts as a record of arrays. */
export type SignalWeights = {
  /** The n-grams seen in training, with their rarity and a row of weights each, in units of `lexicalScales`. */
  ngrams: Uint16Array;
  rarities: Float32Array;
  lexicalWeights: Int16Array;
  lexicalScales: Float32Array;
  /** A row for each signal, over the shape and then the sentence embedding. */
  denseWeights: Float32Array;
};

/** Brings each input of the heads to a mean of 0 and a spread of 1. */
export type InputScaling = { inputMeans: Float32Array; inputScales: Float32Array };

export type Heads = {
  /** A row of `INPUT_SIZE` for each model: the logit of its quality, and the logarithm of its mean length. */
  qualityHeads: Float32Array;
  lengthHeads: Float32Array;
  /** The longest answer seen from each model, which no prediction exceeds. */
  longest: Float32Array;
};

export type StandardModel = SignalWeights & InputScaling & Heads & { contextAxes: Float32Array };

const settingsSchema = z.object({ version: z.literal(1) });

export function storeStandardModel(model: StandardModel): StoredPredictor {
  return { settings: { version: 1 }, arrays: model };
}

export function readStandardModel(stored: StoredPredictor, modelCount: number, sentenceSize: number): StandardModel {
  if (!settingsSchema.safeParse(stored.settings).success) throw damaged('its predictor has an unknown version');
  const floats = (name: keyof StandardModel, length: number): Float32Array =>
    storedArray(stored, name, Float32Array, length);
  const ngrams = storedArray(stored, 'ngrams', Uint16Array);
  if (ngrams.length > LEXICAL_SIZE) throw damaged('it has too many n-grams');
  return {
    ngrams,
    rarities: floats('rarities', ngrams.length),
    lexicalWeights: storedArray(stored, 'lexicalWeights', Int16Array, ngrams.length * SIGNAL_COUNT),
    lexicalScales: floats('lexicalScales', SIGNAL_COUNT),
    denseWeights: floats('denseWeights', SIGNAL_COUNT * (SHAPE_SIZE + sentenceSize)),
    inputMeans: floats('inputMeans', INPUT_SIZE),
    inputScales: floats('inputScales', INPUT_SIZE),
    qualityHeads: floats('qualityHeads', modelCount * INPUT_SIZE),
    lengthHeads: floats('lengthHeads', modelCount * INPUT_SIZE),
    longest: floats('longest', modelCount),
    contextAxes: floats('contextAxes', CONTEXT_SIZE * INPUT_SIZE),
  };
}
