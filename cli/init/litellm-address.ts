// Where LiteLLM would send a deployment's requests, and with which key. What cannot be told is an InputError.
import { InputError } from '../../errors/input-error';
import { type JsonObject, stringOf } from '../../router-sidecar/apis/json/value';
import type { KeySource, Note } from './candidate';
import { providerAt, PROVIDERS } from './providers';
import { baseUrlOf } from './url-server';

const FROM_ENVIRONMENT = 'os.environ/';
/** What people write for a server that has no key, because the client insists on one. */
const NO_KEY = /^(none|empty|dummy|fake|fake-key|not-needed|no-key|sk-no-key-required|ollama|lm-studio)$/i;
/** These choose among LiteLLM's own ways to call OpenAI and Azure, and are no part of a model's name. */
const ROUTE_PREFIX = /^((responses|gpt5_series|o_series)\/)+/;
/** The providers that heed `litellm_settings.api_base`. */
const TAKES_COMMON_BASE = /^(openai|custom_openai|azure|anthropic|gemini|ollama(_chat)?)$/;

export interface Deployment {
  model: string;
  statedProvider: string;
  apiBase: string;
  apiKey: unknown;
}

export interface Environment {
  /** The config's `environment_variables`, over those of this process. */
  all: JsonObject;
  ofConfig: JsonObject;
  /** From `litellm_settings`. */
  commonBase: unknown;
}

export function resolved(name: string, value: unknown, env: Environment): string {
  const variable = variableOf(value);
  const text = variable ? env.all[variable] : (value ?? '');
  if (variable && (!text || variableOf(text)))
    throw new InputError(`its ${name} is in ${variableOf(text) ?? variable}, which is not set`);
  return String(text);
}

export function variableOf(value: unknown): string | undefined {
  return stringOf(value).startsWith(FROM_ENVIRONMENT) ? stringOf(value).slice(FROM_ENVIRONMENT.length) : undefined;
}

export function locate(
  deployment: Deployment,
  env: Environment,
  note: Note,
): { provider: string; model: string; url: string; isHosted: boolean; key?: KeySource } {
  const { provider, model } = splitModel(deployment);
  const known = PROVIDERS.get(provider);
  if (!known) throw new InputError(`no OpenAI-compatible URL is known for the provider ${provider}`);
  const { baseVariables = [`${provider.toUpperCase()}_API_BASE`], ownModels } = known;
  const stated =
    deployment.apiBase || (TAKES_COMMON_BASE.test(provider) ? resolved('api_base', env.commonBase, env) : '');
  const baseVariable = stated ? undefined : baseVariables.find((name) => env.all[name]);
  const base = stated || (baseVariable ? resolved('address', FROM_ENVIRONMENT + baseVariable, env) : known.url);

  // The proxy's environment may hold an address that this process does not have.
  const unset = `it has no api_base, and ${baseVariables.join(' and ')} ${baseVariables.length > 1 ? 'are' : 'is'} not set here`;
  if (!base) throw new InputError(unset);
  if (ownModels && !stated && !baseVariable) {
    const { host } = new URL(base);
    if (!ownModels.test(model)) throw new InputError(`${unset}. It is not sent to ${host}, which has no such model`);
    note(`its requests go to ${host}, since ${unset}`);
  }
  if (baseVariable && !env.ofConfig[baseVariable]) note(`its address is from the variable ${baseVariable}`);

  const url = withBasePath(baseUrlOf(base, note), known.basePath);
  const host = provider === 'azure' ? known : providerAt(url)?.[1];
  const { keyVariable = `${provider.toUpperCase()}_API_KEY`, keyVariables = [keyVariable] } = host ?? known;
  const setVariable = keyVariables.find((name) => env.all[name]);
  // A provider's key goes to another server only if the two were set side by side.
  const isBesideBase = baseVariable && setVariable && !env.ofConfig[baseVariable] === !env.ofConfig[setVariable];
  const isWithheld = !host && known.keyVariable !== undefined && !isBesideBase;
  const hasKey = deployment.apiKey != null && deployment.apiKey !== '';
  if (isWithheld && setVariable && !hasKey)
    note(`${setVariable} is not sent to it; give it an api_key if it needs one`);
  const usual = isWithheld ? undefined : (setVariable ?? host?.keyVariable);
  return {
    provider,
    model: (provider === 'azure' && /\/openai\/deployments\/([^/?]+)/.exec(base)?.[1]) || model,
    url,
    isHosted: host !== undefined,
    key: keyOf(hasKey ? deployment.apiKey : usual && FROM_ENVIRONMENT + usual, env),
  };
}

/** LiteLLM looks a bare name up in its list of models. Only two providers' names can be told without that list. */
function splitModel({ model: stated, statedProvider, apiBase }: Deployment): { provider: string; model: string } {
  if (!stated) throw new InputError('it has no litellm_params.model');
  if (stated.includes('*')) throw new InputError("it is a wildcard: give the server's URL, with --model");
  const prefix = stated.includes('/') ? stated.split('/')[0] : undefined;
  const owner = [...PROVIDERS].find(([, { ownModels }]) => ownModels?.test(stated))?.[0];
  const provider = statedProvider || (prefix ?? owner ?? (apiBase && 'openai'));
  if (!provider) throw new InputError('its model names no provider: write it as PROVIDER/MODEL, or add an api_base');
  const model = prefix === provider ? stated.slice(prefix.length + 1) : stated;
  return { provider, model: provider === 'openai' || provider === 'azure' ? model.replace(ROUTE_PREFIX, '') : model };
}

/** For a provider whose own API is not where its OpenAI-compatible one is. */
function withBasePath(url: string, basePath?: string): string {
  if (!basePath) return url;
  const [bare] = url.split('?');
  return bare.endsWith(basePath) ? bare : bare.replace(/(\/openai(\/deployments\/.*)?|\/v1(beta)?)?$/, basePath);
}

function keyOf(stated: unknown, env: Environment): KeySource | undefined {
  const variable = variableOf(stated);
  const value = variable && stringOf(env.all[variable]).trim();
  if (variable) return variableOf(value) ? { variable: variableOf(value) } : { variable, value: value || undefined };
  return stated === undefined || NO_KEY.test(String(stated)) ? undefined : { value: String(stated) };
}
