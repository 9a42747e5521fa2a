// What a model server says of its models. Beyond the list itself, each engine has its own words.
import type { Engine } from '../../crds/schema/backend';
import { arrayOf, countOf, type JsonObject, objectOf, stringOf } from '../../router-sidecar/apis/json/value';
import { litellmPrice } from '../datasets/litellm-prices';
import type { Candidate, Note } from './candidate';
import { effortsInOllama, effortsInTemplate } from './reasoning-controls';
import { OLLAMA_WINDOW, OLLAMA_WINDOW_NOTE } from './server-limits';

export const ASK_TIMEOUT_MS = 10_000;

/** Gives the JSON at a path, or throws. With a body, it posts. */
export type Fetch = (path: string, body?: object) => Promise<unknown>;

export type Card = Pick<Candidate['spec'], 'model' | 'contextWindow' | 'engine' | 'price'> &
  Pick<Candidate, 'baseModel' | 'lowerEfforts'>;

export function candidateAt(
  address: Partial<Candidate['spec']>,
  { baseModel, lowerEfforts, ...spec }: Card,
): Candidate {
  return { spec: { ...spec, ...address }, baseModel, lowerEfforts };
}

/** Of vLLM and SGLang; OpenRouter and Together; Groq; Mistral and LM Studio; Anthropic and LiteLLM. */
const WINDOW_FIELDS = ['max_model_len', 'context_length', 'context_window', 'max_context_length', 'max_input_tokens'];
const ENGINE_OWNERS = new Set(['vllm', 'sglang', 'llamacpp']);

/** `basePath` is that of the OpenAI API, as in `/v1`. */
export async function listModels(fetch: Fetch, basePath: string): Promise<Card[]> {
  const reply = await fetch(`${basePath}/models`);
  const cards = arrayOf(objectOf(reply).data ?? reply)
    .map(objectOf)
    .filter(({ id }) => stringOf(id) !== '');
  if (cards.length === 0) throw new Error('it lists no models');
  return cards.map((card) => {
    const { prompt, completion } = objectOf(card.pricing);
    const base = baseOf(card, cards);
    return {
      model: stringOf(card.id),
      contextWindow: windowIn(card) ?? (base && windowIn(base)),
      baseModel: base && stringOf(base.id),
      engine: ENGINE_OWNERS.has(stringOf(card.owned_by)) ? (card.owned_by as Engine) : undefined,
      price: litellmPrice({ input_cost_per_token: prompt, output_cost_per_token: completion }),
    };
  });
}

const windowIn = (card: JsonObject): number | undefined =>
  WINDOW_FIELDS.map((field) => countOf(card[field])).find(Boolean);

/** A LoRA adapter's `parent` may be the base model's path, and not the name that it is served under. */
function baseOf({ id, parent }: JsonObject, cards: JsonObject[]): JsonObject | undefined {
  if (!parent || parent === id) return undefined;
  const bases = cards.filter((card) => !card.parent);
  return bases.find((card) => card.id === parent) ?? bases.find(({ root }) => root === parent) ?? bases.at(0);
}

/** For a card that has no window: llama.cpp, TGI and Ollama say more of a model beside the OpenAI API. */
export async function completeCard(fetch: Fetch, basePath: string, card: Card, note: Note): Promise<Card> {
  if (card.contextWindow) return card;
  const { model } = card;
  const root = basePath.replace(/\/v1$/, '');
  const ask = (path: string, body?: object): Promise<JsonObject> => fetch(root + path, body).then(objectOf, () => ({}));
  const { default_generation_settings: settings, chat_template: template } = await ask('/props');
  const served = countOf(objectOf(settings).n_ctx) || countOf((await ask('/info')).max_total_tokens);
  if (served) return { ...card, contextWindow: served, lowerEfforts: effortsInTemplate(stringOf(template)) };

  const { parameters, model_info: facts, capabilities } = await ask('/api/show', { model });
  const stated = Number(/^num_ctx\s+(\d+)/m.exec(stringOf(parameters))?.[1]);
  const trained = countOf(Object.entries(objectOf(facts)).find(([name]) => name.endsWith('.context_length'))?.[1]);
  if (!facts) return card;
  const loaded = arrayOf((await ask('/api/ps')).models)
    .map(objectOf)
    .find(({ name }) => name === model);
  const known = countOf(loaded?.context_length) || stated;
  if (!known) note(`${model}: ${OLLAMA_WINDOW_NOTE}`);
  const contextWindow = Math.min(known || OLLAMA_WINDOW, trained || Infinity);
  return { ...card, contextWindow, lowerEfforts: effortsInOllama(model, arrayOf(capabilities)) };
}
