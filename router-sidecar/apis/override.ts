// A backend's `request.body`. One patch serves every API, so the effort and the output cap are sent under each API's own
// name for them. All other members go as they are written.
import type { BackendConfig } from '../../crds/router-config';
import { CAP_FIELDS, capIn } from '../values/output-limits';
import { type Call, parseJsonObject } from './call';
import { mergePatch } from './json/splice';
import { type JsonObject, objectOf } from './json/value';

const EFFORT_PATHS = [['reasoning_effort'], ['reasoning', 'effort'], ['output_config', 'effort']];

/** What changes the prompt that a model reads. The routes that count tokens refuse members such as `temperature`. */
const COUNTED = /^(system|instructions|tools|tool_choice|thinking|reasoning|output_config|text|chat_template_kwargs)$/;

/** The call as this backend is to get it. */
export function overridden(call: Call, { request }: Pick<BackendConfig, 'request'>, forCounting = false): Call {
  if (!request?.body) return call;
  const isSent = ([name]: [string, unknown]): boolean => !forCounting || COUNTED.test(name) || name in call.body;
  const raw = patchesFor(call, request.body)
    .map((patch) => Object.fromEntries(Object.entries(patch).filter(isSent)))
    .reduce(mergePatch, call.raw);
  const { body, spans } = parseJsonObject(raw);
  const maxOutputTokens = capIn(body, call.dialect.capFields.toReversed());
  return { ...call, raw, spans, body, prompt: { ...call.prompt, maxOutputTokens } };
}

/** To be applied in turn. The caller's own effort and cap are removed under every name, so that none can win. */
function patchesFor({ dialect, body }: Call, stated: JsonObject): JsonObject[] {
  const patches: JsonObject[] = [];
  let rest = stated;
  const effort = EFFORT_PATHS.map((path) => valueAt(stated, path)).find((value) => value != null);
  if (effort !== undefined && dialect.effortPatch) {
    const callers = EFFORT_PATHS.filter((path) => valueAt(body, path) !== undefined);
    patches.push(...callers.map(removalOf), dialect.effortPatch(effort));
    rest = EFFORT_PATHS.reduce(without, rest);
  }
  const cap = capIn(stated);
  if (cap !== undefined && dialect.capFields.length > 0) {
    const field = dialect.capFields.find((name) => stated[name] === cap) ?? dialect.capFields[0];
    rest = { ...rest, ...Object.fromEntries(CAP_FIELDS.map((name) => [name, null])), [field]: cap };
  }
  return [...patches, rest];
}

const valueAt = (body: JsonObject, path: string[]): unknown =>
  path.reduce((value: unknown, name) => objectOf(value)[name], body);

const removalOf = ([name, ...rest]: string[]): JsonObject => ({ [name]: rest.length > 0 ? removalOf(rest) : null });

/** An object that held nothing else goes too. */
function without(patch: JsonObject, [name, ...path]: string[]): JsonObject {
  if (valueAt(patch, [name, ...path]) == null) return patch;
  const { [name]: member, ...others } = patch;
  const inner = path.length > 0 ? without(objectOf(member), path) : {};
  return Object.keys(inner).length > 0 ? { ...others, [name]: inner } : others;
}
