// Reads a LiteLLM proxy's config.yaml. Notes name its settings and never show their values, any of which may be a key.
import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors/input-error';
import { arrayOf, countOf, isObject, type JsonObject, objectOf } from '../../router-sidecar/apis/json/value';
import { litellmPrice } from '../datasets/litellm-prices';
import { parseDocuments } from '../input/parse-documents';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import type { Candidate, Note } from './candidate';
import { type Environment, locate, resolved, variableOf } from './litellm-address';

const PRICE_FIELDS =
  '((in|out)put_cost_per_token|cache_(read|creation)_input_token_cost(_above_1hr)?)(_above_\\d+k_tokens|_priority|_flex)?|tiered_pricing';
const CARRIED = new RegExp(
  `^(model|custom_llm_provider|api_base|base_url|api_key|litellm_credential_name|max_parallel_requests|(stream_)?timeout|id|mode|base_model|max_input_tokens|reasoning_effort|${PRICE_FIELDS})$`,
);
const READ_SECTIONS = ['model_list', 'credential_list', 'environment_variables', 'include'];
const LOST_FALLBACKS =
  'these are lost: a request that names a backend goes only to it, and one for "auto" may go to any';
const COUNTERPARTS: Record<string, string | undefined> = {
  master_key: 'callers need no key until you set spec.router.clientKeysSecretRef',
  max_budget: 'spend has no cap until you set spec.budget',
  num_retries: 'see spec.retry',
  fallbacks: LOST_FALLBACKS,
  default_fallbacks: LOST_FALLBACKS,
  context_window_fallbacks: LOST_FALLBACKS,
  content_policy_fallbacks: LOST_FALLBACKS,
  redis_host: 'see --redis',
};

export interface LiteLlmConfig {
  candidates: Candidate[];
  /** From `model_group_alias`. */
  aliases: string[];
}

export async function readLiteLlmConfig(path: string, note: Note, environment = process.env): Promise<LiteLlmConfig> {
  const config = await withIncludes(path);
  if (arrayOf(config.model_list).length === 0) throw new InputError(`${displayName(path)}: has no model_list`);
  const env = environmentOf(config, environment);
  const candidates = arrayOf(config.model_list).flatMap((item, index) => {
    const entry = objectOf(item);
    const subject = `model_list[${index}]${typeof entry.model_name === 'string' ? ` (${entry.model_name})` : ''}`;
    try {
      return [candidateOf(entry, config, env, (message) => note(`${subject}: ${message}`))];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      note(`${subject}: left out, as ${error.message}`);
      return [];
    }
  });
  for (const [section, settings] of Object.entries(config).filter(([name]) => !READ_SECTIONS.includes(name))) {
    const names = Object.keys(objectOf(settings)).filter((name) => name !== 'model_group_alias' && name !== 'api_base');
    const shown = names.map((name) => (Object.hasOwn(COUNTERPARTS, name) ? `${name} (${COUNTERPARTS[name]})` : name));
    if (!isObject(settings)) note(`${section}: not carried over`);
    else if (shown.length > 0) note(`${section}: not carried over: ${shown.join(', ')}`);
  }
  return { candidates, aliases: Object.keys(objectOf(objectOf(config.router_settings).model_group_alias)) };
}

/** As in LiteLLM, an included file extends lists and replaces anything else. Its Helm chart wraps the config. */
async function withIncludes(path: string): Promise<JsonObject> {
  const read = async (file: string): Promise<JsonObject> =>
    objectOf(parseDocuments(await readWholeText(file), displayName(file)).find(isObject));
  const document = await read(path);
  const config = { ...objectOf(document.proxy_config ?? document) };
  for (const file of [config.include ?? []].flat()) {
    for (const [name, value] of Object.entries(await read(resolve(dirname(path), String(file))))) {
      config[name] = Array.isArray(value) ? [...arrayOf(config[name]), ...value] : value;
    }
  }
  return config;
}

function environmentOf(config: JsonObject, own: JsonObject): Environment {
  const stated = Object.entries(objectOf(config.environment_variables));
  // A reference to a variable that is not set stays as it is, and is reported by whatever needs it.
  const ofConfig = Object.fromEntries(stated.map(([name, value]) => [name, own[variableOf(value) ?? ''] ?? value]));
  const all = { ...own, ...ofConfig };
  return { all, ofConfig, commonBase: objectOf(config.litellm_settings).api_base };
}

function candidateOf(entry: JsonObject, config: JsonObject, env: Environment, note: Note): Candidate {
  const own = objectOf(entry.litellm_params);
  const credential = arrayOf(config.credential_list)
    .map(objectOf)
    .find(({ credential_name: name }) => name === own.litellm_credential_name);
  const fields = { ...objectOf(entry.model_info), ...objectOf(credential?.credential_values), ...own };
  const text = (name: string): string => resolved(name, fields[name], env);
  const mode = text('mode');
  if (!/^(chat|completion|responses|)$/.test(mode) || (!mode && /embed|whisper|dall-e|rerank/.test(text('model'))))
    throw new InputError('it is not a chat model');
  const calledAs = resolved('model_name', entry.model_name, env) || undefined;
  const deployment = {
    model: text('model'),
    statedProvider: text('custom_llm_provider'),
    apiBase: text('api_base') || text('base_url'),
    apiKey: fields.api_key,
  };
  const { provider, model, url, isHosted, key } = locate(deployment, env, note);
  if (mode === 'responses') note('it serves only Responses requests, as chat completions are not translated for it');
  const seconds = (name: string): string | undefined =>
    Number(text(name)) > 0 ? `${Math.ceil(Number(text(name)))}s` : undefined;
  const [response, firstToken] = [seconds('timeout'), seconds('stream_timeout')];
  const dropped = Object.keys(fields).filter((name) => !CARRIED.test(name));
  if (dropped.length > 0) note(`not carried over: ${dropped.join(', ')}`);
  return {
    spec: {
      ...{ model, url, price: litellmPrice(fields), engine: isHosted ? 'external' : undefined },
      contextWindow: countOf(Number(text('max_input_tokens'))) || undefined,
      maxConcurrency: countOf(Number(text('max_parallel_requests'))) || undefined,
      timeouts: response || firstToken ? { response, firstToken } : undefined,
      apis: mode === 'responses' ? ['responses'] : undefined,
      request: fields.reasoning_effort ? { body: { reasoning_effort: text('reasoning_effort') } } : undefined,
    },
    key,
    calledAs,
    isOllama: provider.startsWith('ollama'),
    listedAs: [text('base_model'), `${provider}/${model}`].filter(Boolean),
  };
}
