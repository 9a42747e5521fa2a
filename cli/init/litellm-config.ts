// Reads a LiteLLM proxy's config.yaml. Notes name its settings and never show their values, any of which may be a key.
import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors/input-error';
import { arrayOf, countOf, isObject, type JsonObject, objectOf, stringOf } from '../../router-sidecar/apis/json/value';
import { litellmPrice } from '../datasets/litellm-prices';
import { parseDocuments } from '../input/parse-documents';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import type { Candidate, KeySource, Note } from './candidate';
import { providerAt, PROVIDERS } from './providers';
import { baseUrlOf } from './url-server';

const FROM_ENVIRONMENT = 'os.environ/';
/** What people write for a server that has no key, because the client insists on one. */
const NO_KEY = /^(none|empty|dummy|fake|fake-key|not-needed|no-key|sk-no-key-required|ollama|lm-studio)$/i;
const PRICE_FIELDS = '(in|out)put_cost_per_token|cache_(read|creation)_input_token_cost(_above_1hr)?';
const CARRIED = new RegExp(
  `^(model|custom_llm_provider|api_base|base_url|api_key|litellm_credential_name|max_parallel_requests|(stream_)?timeout|id|mode|base_model|max_input_tokens|${PRICE_FIELDS})$`,
);
const READ_SECTIONS = ['model_list', 'credential_list', 'environment_variables', 'include'];
const COUNTERPARTS: Record<string, string | undefined> = {
  master_key: 'callers need no key until you set spec.router.clientKeysSecretRef',
  max_budget: 'spend has no cap until you set spec.budget',
  num_retries: 'see spec.retry',
  fallbacks: 'every backend fails over to the others',
  context_window_fallbacks: 'a long request goes to a backend that it fits',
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
  const env = { ...environment, ...objectOf(config.environment_variables) };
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
    const names = Object.keys(objectOf(settings)).filter((name) => name !== 'model_group_alias');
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

function candidateOf(entry: JsonObject, config: JsonObject, env: JsonObject, note: Note): Candidate {
  const own = objectOf(entry.litellm_params);
  const credential = arrayOf(config.credential_list)
    .map(objectOf)
    .find(({ credential_name: name }) => name === own.litellm_credential_name);
  const fields = { ...objectOf(entry.model_info), ...objectOf(credential?.credential_values), ...own };
  const text = (name: string): string => {
    const variable = variableOf(fields[name]);
    if (variable && !env[variable]) throw new InputError(`its ${name} is in ${variable}, which is not set`);
    return String((variable ? env[variable] : fields[name]) ?? '');
  };
  const { provider, model } = splitModel(text('model'), text('custom_llm_provider'));
  if (
    !/^(chat|completion|responses|)$/.test(text('mode')) ||
    (!fields.mode && /embed|whisper|dall-e|rerank/.test(model))
  ) {
    throw new InputError('it is not a chat model');
  }
  const url = urlOf(provider, text('api_base') || text('base_url'), note);
  const isHosted = provider === 'azure' || providerAt(url) !== undefined;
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
    },
    key: keyOf(
      fields.api_key,
      isHosted ? (providerAt(url)?.[1] ?? PROVIDERS.get(provider))?.keyVariable : undefined,
      env,
    ),
    calledAs: stringOf(entry.model_name) || undefined,
    listedAs: [text('base_model'), `${provider}/${model}`].filter(Boolean),
  };
}

function splitModel(stated: string, statedProvider: string): { provider: string; model: string } {
  if (!stated) throw new InputError('it has no litellm_params.model');
  if (stated.includes('*')) throw new InputError("it is a wildcard: give the server's URL, with --model");
  const prefix = stated.includes('/') ? stated.split('/')[0] : undefined;
  const provider = statedProvider || (prefix ?? (stated.startsWith('claude') ? 'anthropic' : 'openai'));
  if (!PROVIDERS.has(provider)) throw new InputError(`no OpenAI-compatible URL is known for the provider ${provider}`);
  return { provider, model: prefix === provider ? stated.slice(prefix.length + 1) : stated };
}

function urlOf(provider: string, apiBase: string, note: Note): string {
  const { url, basePath = '' } = PROVIDERS.get(provider) ?? {};
  if (!apiBase && !url) throw new InputError('it has no api_base');
  const base = baseUrlOf(apiBase || (url ?? ''), note);
  return base.endsWith(basePath) ? base : base.replace(/(\/openai(\/deployments\/.*)?)?(\?.*)?$/, basePath);
}

function keyOf(stated: unknown, usualVariable: string | undefined, env: JsonObject): KeySource | undefined {
  const variable = stated == null || stated === '' ? usualVariable : variableOf(stated);
  if (variable) return { variable, value: stringOf(env[variable]).trim() || undefined };
  return stated == null || stated === '' || NO_KEY.test(String(stated)) ? undefined : { value: String(stated) };
}

function variableOf(value: unknown): string | undefined {
  return stringOf(value).startsWith(FROM_ENVIRONMENT) ? stringOf(value).slice(FROM_ENVIRONMENT.length) : undefined;
}
