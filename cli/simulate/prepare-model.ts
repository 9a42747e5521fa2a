import type { Encoder, Features } from '../../predictors/encoders/encoder';
import type { Prediction, Predictor, RoutingModel } from '../../predictors/predictor';

/** The same model with every prompt predicted in advance, since virtual time cannot wait for a real encoder. */
export async function predictedInAdvance(model: RoutingModel, prompts: string[]): Promise<RoutingModel> {
  const { encoder, predictor } = model;
  const features = new Map<string, Features>();
  const predictions = new Map<string, Prediction>();
  for (const prompt of new Set(prompts)) {
    features.set(prompt, await encoder.encode(prompt));
    predictions.set(prompt, await predictor.predict(features.get(prompt)!, prompt));
  }
  return withShortcuts(
    model,
    (text) => features.get(text) ?? encoder.encode(text),
    (encoded, text) => predictions.get(text) ?? predictor.predict(encoded, text),
  );
}

/** The same model, with its encoding and its predictions taken from elsewhere. */
export function withShortcuts(
  model: RoutingModel,
  encode: Encoder['encode'],
  predict: Predictor['predict'],
): RoutingModel {
  const { kind, fingerprint, sentenceSize } = model.encoder;
  const encoder = { kind, fingerprint, sentenceSize, encode, close: () => model.encoder.close() };
  return { ...model, encoder, predictor: { ...model.predictor, predict } };
}
