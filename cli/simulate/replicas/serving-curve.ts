// How a replica slows down as its batch fills.
import { InputError } from '../../../errors/input-error';
import type { Usage } from '../../../router-sidecar/values/decision';
import { toNumber } from '../../datasets/cells';
import { type KeyColumn, readRows } from '../../datasets/read-rows';

const TERMS = ['baseMs', 'perSequenceMs', 'perKiloTokenMs', 'prefillTokensPerSecond'] as const;
const MODEL_COLUMN: KeyColumn = { name: 'model', tests: [(name) => name.trim() === 'model'] };

export type ServingCurve = Record<(typeof TERMS)[number], number> & {
  /** The largest batch that the curve was measured at, if the file says. */
  maxBatchFitted?: number;
};

/** The time that an answer takes in a batch of this many requests like it, whose prompts it also waits for. */
export function answerMs(curve: ServingCurve, batch: number, { inputTokens, outputTokens }: Usage): number {
  const context = inputTokens + outputTokens / 2;
  const perSequence = curve.perSequenceMs + (curve.perKiloTokenMs * context) / 1000;
  return outputTokens * (curve.baseMs + batch * perSequence) + batch * prefillMs(curve, inputTokens);
}

export function prefillMs({ prefillTokensPerSecond }: ServingCurve, inputTokens: number): number {
  return (1000 * inputTokens) / prefillTokensPerSecond;
}

/** `gpus` chooses among a model's rows, where it has several. */
export async function readCurve(path: string, model: string, gpus: number): Promise<ServingCurve> {
  const rows = [];
  for await (const row of readRows(path, MODEL_COLUMN)) rows.push(row);
  const named = rows.filter(({ value }) => value.model === model);
  if (named.length === 0) {
    const models = new Set(rows.map(({ value }) => value.model));
    throw new InputError(`${path} has no curve for "${model}", only for ${[...models].join(', ')}`);
  }
  const fitting = named.filter(({ value }) => value.gpus === undefined || toNumber(value.gpus) === gpus);
  if (fitting.length !== 1) {
    const counts = named.map(({ value }) => value.gpus).join(' and ');
    throw new InputError(
      fitting.length > 1
        ? `${path} has ${fitting.length} curves for "${model}" with gpus ${gpus}: keep one`
        : `${path} has curves for "${model}" with gpus ${counts}, but the backend's capacity.gpusPerReplica is ${gpus}`,
    );
  }
  const [{ value, place }] = fitting;
  const curve = Object.fromEntries(TERMS.map((term) => [term, toNumber(value[term])])) as ServingCurve;
  const faulty = TERMS.find((term) => !(curve[term] >= 0 && curve[term] < 1e9));
  if (faulty) throw new InputError(`${place}: needs ${faulty}, as a number that is not negative`);
  if (curve.prefillTokensPerSecond === 0) throw new InputError(`${place}: prefillTokensPerSecond must be above zero`);
  return { ...curve, maxBatchFitted: toNumber(value.maxBatchFitted) || undefined };
}
