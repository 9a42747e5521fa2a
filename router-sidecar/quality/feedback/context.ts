import type { RoutingModel } from '../../../predictors/predictor';
import { digest } from '../../state/digest';

/** Learning costs the square of this for each backend, and a decision's id carries a byte for each. */
export const MAX_CONTEXT_SIZE = 48;

/** The number of inputs to the online models: a 1, then the context. */
export const inputSize = (contextSize: number): number => 1 + Math.min(contextSize, MAX_CONTEXT_SIZE);

/** Names a model's context space. Learned state is kept apart by it. */
export const spaceOf = ({ fingerprint, predictor }: RoutingModel): string =>
  digest(`${fingerprint}:${inputSize(predictor.contextSize)}`);

/** A longer context is folded with alternating signs, which keeps its length on average. */
export function writeInputs(context: Float32Array, inputs: Float64Array): void {
  const size = inputs.length - 1;
  inputs.fill(0);
  inputs[0] = 1;
  if (size === 0) return;
  for (let at = 0, slot = 1, sign = 1; at < context.length; at++) {
    if (Math.abs(context[at]) < 1e3) inputs[slot] += sign * context[at];
    if (++slot <= size) continue;
    slot = 1;
    sign = -sign;
  }
}
