// Mean negative log-likelihood for each token, from the log-probabilities that a server returns.
import { arrayOf, type JsonObject, objectOf } from '../../router-sidecar/apis/json/value';
import { mean } from '../../predictors/numerics/vectors';

/** Of the model's own answer to a chat request with `logprobs`, as TensorOpera measures it. */
export function answerLoss(choice: JsonObject): number | undefined {
  return meanLoss(arrayOf(objectOf(choice.logprobs).content).map((token) => objectOf(token).logprob));
}

/** Of `reference`, from a completion request that echoes `context + reference`. */
export function referenceLoss(choice: JsonObject, context: string, reference: string): number | undefined {
  const { token_logprobs: logprobs, text_offset: offsets } = objectOf(choice.logprobs);
  // Offsets count code points. They are taken from the end, as an echoed start-of-text token shifts them all.
  const starts = arrayOf(offsets).map(Number);
  const end = starts.at(-1) ?? 0;
  if (end < [...context].length) return undefined;
  const begin = end - [...reference].length;
  return meanLoss(arrayOf(logprobs).filter((_, token) => token < starts.length - 1 && starts[token + 1] > begin));
}

function meanLoss(logprobs: readonly unknown[]): number | undefined {
  const known = logprobs.filter((value): value is number => typeof value === 'number');
  return known.length > 0 ? Math.max(0, -mean(known)) : undefined;
}
