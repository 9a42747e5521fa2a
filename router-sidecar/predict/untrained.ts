import { type Encoder, type Features, SHAPE_SIZE } from '../encode/encoder';
import type { RoutingModel } from './predictor';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);
const TOPIC_SIZE = T('TOPIC', 16);
const SHAPE_WEIGHT = T('SW', 1);
const TOPIC_WEIGHT = T('TW', 1);
const CONTEXT_SIZE = SHAPE_SIZE + TOPIC_SIZE;
const NONE = new Float64Array();

/** A model that knows no backend. It only describes the prompt, and online learning does the rest. */
export function untrainedModel(encoder: Encoder): RoutingModel {
  return {
    fingerprint: `untrained-1:${encoder.fingerprint}`,
    encoder,
    averages: [],
    predictor: {
      kind: 'standard',
      models: [],
      contextSize: CONTEXT_SIZE,
      predict: (features) => ({ quality: NONE, outputTokens: NONE, context: contextOf(features) }),
    },
  };
}

function contextOf({ lexical: { indices, values }, shape, sentence }: Features): Float32Array {
  const context = new Float32Array(CONTEXT_SIZE);
  for (let at = 0; at < SHAPE_SIZE; at++) context[at] = SHAPE_WEIGHT * shape[at];
  const add = (index: number, value: number): void => {
    const bits = Math.imul(index + 1, 0x9e3779b1) >>> 8;
    context[SHAPE_SIZE + ((bits >>> 8) % TOPIC_SIZE)] += TOPIC_WEIGHT * (bits & 128 ? -value : value);
  };
  if (sentence) for (let at = 0; at < sentence.length; at++) add(at, sentence[at]);
  else for (let at = 0; at < indices.length; at++) add(indices[at], values[at]);
  return context;
}
