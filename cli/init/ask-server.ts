// What a model server says of its models. Beyond the list itself, each engine has its own words.
import type { Engine } from '../../crds/schema/backend';
import { arrayOf, countOf, type JsonObject, objectOf, stringOf } from '../../router-sidecar/apis/json/value';
import { litellmPrice } from '../datasets/litellm-prices';
import type { Candidate, Note } from './candidate';

export const ASK_TIMEOUT_MS = 10_000;

/** Gives the JSON at a path, or throws. With a body, it posts. */
export type Fetch = (path: string, body?: object) => Promise<unknown>;

export type Card = Pick<Candidate['spec'], 'model' | 'contextWindow' | 'engine' | 'price'>;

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
    return {
      model: stringOf(card.id),
      contextWindow: WINDOW_FIELDS.map((field) => countOf(card[field])).find(Boolean),
      engine: ENGINE_OWNERS.has(stringOf(card.owned_by)) ? (card.owned_by as Engine) : undefined,
      price: litellmPrice({ input_cost_per_token: prompt, output_cost_per_token: completion }),
    };
  });
}

/** For a model whose card has no window: llama.cpp, TGI and Ollama tell it beside the OpenAI API. */
export async function askWindow(
  fetch: Fetch,
  basePath: string,
  model: string,
  note: Note,
): Promise<number | undefined> {
  const root = basePath.replace(/\/v1$/, '');
  const ask = (path: string, body?: object): Promise<JsonObject> => fetch(root + path, body).then(objectOf, () => ({}));
  const served =
    countOf(objectOf((await ask('/props')).default_generation_settings).n_ctx) ||
    countOf((await ask('/info')).max_total_tokens);
  if (served) return served;

  const { parameters, model_info: facts } = await ask('/api/show', { model });
  const stated = Number(/^num_ctx\s+(\d+)/m.exec(stringOf(parameters))?.[1]);
  const trained = countOf(Object.entries(objectOf(facts)).find(([name]) => name.endsWith('.context_length'))?.[1]);
  if (!stated && trained)
    note(`${model}: its window is the most that it can take; lower it if Ollama runs it with less`);
  return stated || trained || undefined;
}
