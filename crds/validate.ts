// Checks a resource as the API server would, and applies the defaults.
import * as z from 'zod';
import { InputError } from '../errors/input-error';
import { describeIssues } from './manifest-issues';
import { objectMetadata } from './manifest-metadata';
import { API_VERSION, type LLMBackend, type Metadata, type RoutingPolicy } from './resources';
import { backendSpec } from './schema/backend';
import { policySpec } from './schema/combinations';

/** YAML aliases can make a small file stand for an endless object. */
const MOST_VALUES = 200_000;
const MOST_DEPTH = 64;
const MERGE_PATCH = '/spec/request/body';

const envelope = {
  apiVersion: z.literal(API_VERSION).optional(),
  kind: z.string().optional(),
  metadata: objectMetadata,
  status: z.unknown().optional(),
};
const backend = z.strictObject({ ...envelope, spec: backendSpec });
const policy = z.strictObject({ ...envelope, spec: policySpec });

/** Throws an InputError with one line for each bad field. */
export function parseBackend(object: unknown): LLMBackend {
  const { metadata, spec } = parseObject('LLMBackend', backend, object);
  return { metadata: identityOf(metadata), spec };
}

/** Throws an InputError with one line for each bad field. */
export function parsePolicy(object: unknown): RoutingPolicy {
  const { metadata, spec } = parseObject('RoutingPolicy', policy, object);
  return { metadata: identityOf(metadata), spec };
}

export function parseObject<Schema extends z.ZodType>(kind: string, schema: Schema, object: unknown): z.output<Schema> {
  const subject = describeObject(kind, object);
  // Compiling a schema costs more than it saves on a few objects.
  const result = schema.safeParse(withoutNulls(object, subject), { reportInput: true, jitless: true });
  if (result.success) return result.data;
  const faults = describeIssues(schema, result.error.issues);
  throw new InputError(faults.map((fault) => `${subject}: ${fault}`).join('\n'));
}

/** `LLMBackend "llama"`, for a message about an object that may be malformed. */
export function describeObject(kind: string, object: unknown): string {
  const name = (object as { metadata?: { name?: unknown } } | undefined)?.metadata?.name;
  return typeof name === 'string' ? `${kind} ${JSON.stringify(name.slice(0, 253))}` : kind;
}

export function identityOf({ name, namespace, labels }: z.output<typeof objectMetadata>): Metadata {
  return { name, namespace: namespace || 'default', ...(labels && { labels }) };
}

/** The API server treats a null field as an absent one, except in a merge patch, where it has a meaning. */
function withoutNulls(object: unknown, subject: string): unknown {
  let values = 0;
  const prune = (value: unknown, depth: number, path: string): unknown => {
    if (++values > MOST_VALUES || depth > MOST_DEPTH)
      throw new InputError(`${subject}: too large or too deeply nested`);
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => prune(item, depth + 1, path));
    const isPatch = path === MERGE_PATCH;
    const present = Object.entries(value).filter(([, field]) => field !== null || isPatch);
    return Object.fromEntries(
      present.map(([key, field]) => [key, prune(field, depth + 1, isPatch ? path : `${path}/${key}`)]),
    );
  };
  return prune(object, 0, '');
}
