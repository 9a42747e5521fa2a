import { INPUT_SIZE, type InputScaling } from './standard-model';

/** In standard deviations. A prompt unlike any in training is treated as merely unusual. */
const LIMIT = 4;

export function headInputs(
  signals: Float64Array,
  shape: Float32Array,
  { inputMeans, inputScales }: InputScaling,
  inputs: Float64Array = new Float64Array(INPUT_SIZE),
): Float64Array {
  inputs[0] = 1;
  for (let at = 1; at < inputs.length; at++) {
    const raw = at <= signals.length ? signals[at - 1] : shape[at - 1 - signals.length];
    inputs[at] = Math.max(-LIMIT, Math.min(LIMIT, (raw - inputMeans[at]) * inputScales[at]));
  }
  return inputs;
}
