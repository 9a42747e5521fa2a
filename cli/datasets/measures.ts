// What one row says of one model.
import { estimateTokens } from '../../router-sidecar/apis/estimate-tokens';
import { isObject } from '../../router-sidecar/apis/json/value';
import { parseMeasure, parseName, parseTokens } from './cells';
import type { ModelOutcome } from '../../predictors/training/dataset';
import { type Fields, splitFields } from './fields';

export type Measures = Partial<ModelOutcome>;
/** `grade` is as the file has it. It becomes `measures.quality` once the file's scale is known. */
export type ModelMeasures = [model: string, measures: Measures, grade?: unknown];

function responseTokens(response: unknown): number | undefined {
  return typeof response === 'string' && response.trim() ? estimateTokens(response.trim()) : undefined;
}

export function parseMeasures(fields: Fields, model: string): ModelMeasures {
  const of = (name: string): string => `${name} of "${model}"`;
  const measures = {
    inputTokens: parseTokens(fields.inputTokens, of('inputTokens')),
    outputTokens: parseTokens(fields.outputTokens, of('outputTokens')) ?? responseTokens(fields.response),
    conclusion: parseName(fields.conclusion, of('conclusion')),
    seconds: parseMeasure(fields.seconds, of('seconds')),
    similarity: parseMeasure(fields.similarity, of('similarity')),
    negativeLogLikelihood: parseMeasure(fields.negativeLogLikelihood, of('negativeLogLikelihood')),
  };
  return [model, measures, fields.quality];
}

/** One entry of `outcomes`: an object, or a bare quality. */
export function parseOutcome(model: string, outcome: unknown): ModelMeasures {
  return parseMeasures(isObject(outcome) ? splitFields(outcome).fields : { quality: outcome }, model);
}
