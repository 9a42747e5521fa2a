// Gives a variant what it takes from its parent, and makes the checks that a schema cannot.
import { InputError } from '../errors/input-error';
import { NO_TOKEN_PRICE } from './capacity';
import type { LLMBackend } from './resources';
import { type BackendSpec, type CompleteSpec, DEFAULT_TIMEOUTS, HEADER_NAME, SERVER_FIELDS } from './schema/backend';

const INHERITED = [...SERVER_FIELDS, 'model', 'price', 'contextWindow', 'capabilities', 'apis'] as const;
const KEY_HEADER = /^(authorization|proxy-authorization|x-api-key|api-key|x-goog-api-key)$/i;
const ROUTERS_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|accept-encoding|content-(length|type|encoding))$/i;
/** The router reads the reply in the form that the caller asked for, and names the model itself. */
const ROUTERS_FIELDS = ['model', 'stream', 'stream_options', 'n', 'background', 'messages', 'input', 'prompt'];
const MAX_HEADERS = 32;

export interface SpecFault {
  reason: 'InvalidVariant' | 'InvalidRequest';
  message: string;
}

/** `all` are the backends among which a variant's parent is looked for. */
export function completeSpec(backend: LLMBackend, all: LLMBackend[]): CompleteSpec | SpecFault {
  const { name, namespace } = backend.metadata;
  const fault = (reason: SpecFault['reason'], cause: string): SpecFault => ({
    reason,
    message: `LLMBackend "${name}": ${cause}`,
  });
  let { spec } = backend;
  const { variantOf } = spec;
  if (variantOf !== undefined) {
    const parent = all.find(({ metadata }) => metadata.name === variantOf && metadata.namespace === namespace);
    const cause = parentFault(backend, parent);
    if (cause) return fault('InvalidVariant', `spec.variantOf names LLMBackend "${variantOf}", ${cause}`);
    spec = inherit(spec, parent!.spec);
  }
  if (spec.capacity) spec = { ...spec, price: NO_TOKEN_PRICE };
  spec = withRemovalsInBody(spec);
  const cause = requestFault(spec);
  return cause ? fault('InvalidRequest', cause) : (spec as CompleteSpec);
}

export const isFault = (result: CompleteSpec | SpecFault): result is SpecFault => 'reason' in result;

/** For commands that read manifests. Throws an InputError for the first backend that has a fault. */
export function completeBackends(all: LLMBackend[]): (CompleteSpec & { name: string })[] {
  return all.map((backend) => {
    const spec = completeSpec(backend, all);
    if (isFault(spec)) throw new InputError(spec.message);
    return { ...spec, name: backend.metadata.name };
  });
}

/** The name by which data sets and trained models know a backend. */
export function dataName({ name, model, variantOf }: { name: string; model: string; variantOf?: string }): string {
  return variantOf === undefined ? model : name;
}

function parentFault({ metadata: { name }, spec }: LLMBackend, parent: LLMBackend | undefined): string | undefined {
  if (!parent) return 'which does not exist in this namespace, or is not valid';
  const { variantOf } = parent.spec;
  const advice = 'name the backend that has the address';
  if (variantOf === name) return `which makes a circle of variants: ${advice}`;
  if (variantOf)
    return `which is itself a variant, of "${variantOf}". Variants cannot form a chain or circle: ${advice}`;
  if (spec.price && parent.spec.capacity) return 'which is paid for by the hour: remove spec.price from the variant';
  return requestFault(withRemovalsInBody(parent.spec)) && 'which has an error of its own: correct that one first';
}

function inherit(variant: BackendSpec, parent: BackendSpec): BackendSpec {
  const inherited = INHERITED.filter((field) => variant[field] === undefined && parent[field] !== undefined);
  // The API server fills in defaults, so a default value is taken to mean that the variant stated none.
  const timeouts = { ...variant.timeouts };
  for (const kind of Object.keys(timeouts) as (keyof typeof timeouts)[])
    if (timeouts[kind] === DEFAULT_TIMEOUTS[kind]) timeouts[kind] = parent.timeouts[kind];
  return { ...variant, ...Object.fromEntries(inherited.map((field) => [field, parent[field]])), timeouts };
}

/** Routers know only the merge patch, in which a null removes a field. */
function withRemovalsInBody(spec: BackendSpec): BackendSpec {
  if (!spec.request?.remove) return spec;
  const { remove, body = {}, ...request } = spec.request;
  const withNullAt = (patch: unknown, [field, ...rest]: string[]): Record<string, unknown> => {
    const fields = (typeof patch === 'object' && !Array.isArray(patch) ? { ...patch } : {}) as Record<string, unknown>;
    return { ...fields, [field]: rest.length === 0 || fields[field] === null ? null : withNullAt(fields[field], rest) };
  };
  const patch = remove.reduce((result, path) => withNullAt(result, path.split('.')), body);
  return { ...spec, request: { ...request, body: patch } };
}

function requestFault({ request: { body = {}, headers = {} } = {}, apiKeyHeader }: BackendSpec): string | undefined {
  if (apiKeyHeader && ROUTERS_HEADER.test(apiKeyHeader))
    return `spec.apiKeyHeader cannot be ${apiKeyHeader}, which the router sets itself`;
  const names = Object.keys(headers);
  if (names.length > MAX_HEADERS) return `spec.request.headers may hold at most ${MAX_HEADERS} headers`;
  for (const header of names) {
    const field = `spec.request.headers has ${JSON.stringify(header.slice(0, 128))}`;
    if (!HEADER_NAME.test(header)) return `${field}, which is not a header name`;
    if (KEY_HEADER.test(header) || header.toLowerCase() === apiKeyHeader?.toLowerCase())
      return `${field}, which would replace the key: put the key in a Secret, and use apiKeySecretRef and apiKeyHeader`;
    if (ROUTERS_HEADER.test(header)) return `${field}, which the router sets itself`;
  }
  const field = ROUTERS_FIELDS.find((name) => Object.hasOwn(body, name));
  const advice =
    field === 'model'
      ? 'use spec.model'
      : ['messages', 'input', 'prompt'].includes(field ?? '')
        ? 'use spec.promptAdaptor'
        : 'the caller decides how the reply is sent';
  return field && `spec.request cannot set or remove ${field}: ${advice}`;
}
