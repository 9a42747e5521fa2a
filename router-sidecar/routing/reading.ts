import { messageOf } from '../../errors/input-error';
import type { RouteMatch } from '../filter/route-matcher';
import type { Binding } from '../values/binding';
import type { ReadPrompt } from '../values/forecasts';
import type { RouteRequest } from '../values/request';
import type { Policy } from './policy';
import type { Services } from './services';

/** The part of a decision that may have to wait: for the encoder, an LLM or the store. It is done once. */
export interface Reading {
  /** The request, on its side of any rollout. */
  request: RouteRequest;
  /** Undefined when the prompt was not read, so that there is nothing to learn from. */
  prompt: ReadPrompt | undefined;
  match: RouteMatch | undefined;
  binding: Binding | undefined;
}

export async function read(
  asked: RouteRequest,
  { model, routes, prefix, rollout }: Pick<Policy, 'model' | 'routes' | 'prefix' | 'rollout'>,
  services: Pick<Services, 'conversations' | 'warn'>,
): Promise<Reading> {
  const { text, turns, continues } = asked;
  const binding = continues?.length ? services.conversations.find(prefix, continues) : undefined;
  const request = rollout?.assign(asked, asked.stateful ? await binding : undefined) ?? asked;
  const match = request.pinned === undefined ? routes?.match(turns) : undefined;
  let prompt: Reading['prompt'];
  // A predictor may ask an LLM, so reading the router's own calls would never end.
  if (!request.internal && request.maxOutputTokens !== 0) {
    try {
      const encoded = model.encoder.encode(text);
      const features = encoded instanceof Promise ? await encoded : encoded;
      const predicted = model.predictor.predict(features, text);
      prompt = { model, features, prediction: predicted instanceof Promise ? await predicted : predicted };
    } catch (error) {
      const details = { error: messageOf(error) };
      services.warn("a prompt could not be read, so it is routed on the backends' averages", details);
    }
  }
  return { request, prompt, binding: binding && (await binding), match: match && (await match) };
}
