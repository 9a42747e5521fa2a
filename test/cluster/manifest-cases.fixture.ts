// Specs for comparing the API server with the schema: written ones for the cross-field rules, and generated ones.
import type { StructuralSchema } from '../../crds/structural-schema';

const price = { inputPerMillionTokens: 1, outputPerMillionTokens: 2 };
const url = 'http://model:8000/v1';
const service = { name: 'model', port: 8000 };
const route = { name: 'code', description: 'Programming', backends: ['a'] };
const backend = (spec: object) => ({ model: 'm', price, url, ...spec });
const policy = (spec: object) => ({ backendSelector: {}, ...spec });
const expression = (operator: string, values?: string[]) => ({
  backendSelector: { matchExpressions: [{ key: 'a', operator, values }] },
});

export const BASE_SPECS: Record<string, object> = { LLMBackend: backend({}), RoutingPolicy: policy({}) };

/** Each with whether it is valid. */
export const WRITTEN_SPECS: Record<string, [spec: object, valid: boolean][]> = {
  LLMBackend: [
    [backend({}), true],
    [backend({ url: undefined, service }), true],
    [backend({ engine: null }), true],
    [backend({ service }), false],
    [backend({ url: undefined, inferencePool: { name: 'pool' } }), true],
    [backend({ inferencePool: { name: 'pool' } }), false],
    [backend({ url: undefined }), false],
    [backend({ model: undefined }), false],
    [{ variantOf: 'a', request: { body: { temperature: null } } }, true],
    [{ variantOf: 'a', url }, false],
    [{ variantOf: 'a', maxConcurrency: 2 }, false],
    [backend({ url: 'http://user:key@model/v1' }), false],
    [backend({ timeouts: { idle: '0s' } }), false],
    [backend({ apiKeySecretRef: { name: 'key', key: 'token', namespace: 'other' } }), false],
    [backend({ url: undefined, service: { ...service, namespace: 'other' } }), false],
    [backend({ url: undefined, service: { ...service, name: 'other/model' } }), false],
  ],
  RoutingPolicy: [
    [policy({}), true],
    [{}, false],
    [expression('In', ['b']), true],
    [expression('In', []), false],
    [expression('Exists'), true],
    [expression('Exists', ['b']), false],
    [policy({ objective: { qualityFloor: { target: 0.8 } }, latency: { batchWindow: '10ms' } }), true],
    [policy({ preset: 'omnirouter', latency: { batchWindow: '10ms' } }), true],
    [policy({ latency: { batchWindow: '10ms' } }), false],
    [policy({ objective: {} }), false],
    [policy({ objective: { tradeoff: {}, topClass: {} } }), false],
    [policy({ objective: { threshold: { winProbability: 0.5, strongShare: 0.5 } } }), false],
    [policy({ preset: 'pilot' }), false],
    [policy({ preset: 'pilot', budget: { usd: 1 } }), true],
    [policy({ preset: 'pilot', objective: { tradeoff: {} } }), true],
    [policy({ preset: 'arch-router' }), false],
    [policy({ preset: 'arch-router', routes: { rules: [route] } }), true],
    [policy({ predictor: { model: { url: 'https://models/a.sbx' } } }), false],
    [policy({ predictor: { model: { url: 'https://models/a.sbx', sha256: 'a'.repeat(64) } } }), true],
    [policy({ routes: { rules: [route, route] } }), false],
    [policy({ routes: { rules: [route, { ...route, name: 'debug', domain: 'code' }] } }), true],
    [policy({ routes: { rules: [{ ...route, domain: 'missing' }] } }), false],
    [policy({ objective: { threshold: { strong: 'a', weak: 'a' } } }), false],
    [policy({ predictor: { kind: 'llm-classifier', model: { url: 'file:///a.sbx' } } }), false],
    [policy({ predictor: { kind: 'llm-classifier', model: { url: 'file:///a.sbx' }, classifierBackend: 'a' } }), true],
    [policy({ router: { image: 'other' } }), false],
    [policy({ router: { command: ['sh'] } }), false],
    [policy({ router: { serviceAccountName: 'admin' } }), false],
  ],
};

/** One of these fits each pattern in the schema. */
const STRINGS = ['a', '1s', '/v1', url, 'file:///m.sbx', 'a'.repeat(64), '500m'];

function sample(schema: StructuralSchema): unknown {
  if (schema.enum) return schema.enum[0];
  if (schema.items) return [sample(schema.items)];
  if (schema.type === 'object')
    return Object.fromEntries((schema.required ?? []).map((name) => [name, sample(schema.properties![name])]));
  if (schema.type === 'string') return STRINGS.find((text) => new RegExp((schema.pattern as string) ?? '').test(text));
  return schema.type === 'boolean' || (schema.maximum ?? 1);
}

/** Values that differ from `base` in one place: at, beyond and beside the limits of every field. */
export function variants(schema: StructuralSchema, base = sample(schema)): unknown[] {
  const { enum: choices, items, minimum = 0, maximum = 1, properties, additionalProperties } = schema;
  if (choices) return [...choices, 'Other'];
  if (items)
    return [[], ...variants(items).map((item) => [item]), Array(Number(schema.maxItems ?? 1) + 1).fill(sample(items))];
  if (additionalProperties) return variants(additionalProperties).map((value) => ({ key: value }));
  if (schema.type === 'string') return [base, '', 'Not Plain', 'a'.repeat(Number(schema.maxLength ?? 1) + 1), 7];
  if (schema.type === 'boolean') return [true, 'true'];
  if (schema.type !== 'object') return [minimum, minimum - 1, maximum, maximum + 1, minimum + 0.5, '1'];
  const fields = Object.entries(properties ?? {}).flatMap(([name, field]) =>
    [undefined, ...variants(field)].map((value) => ({ ...(base as object), [name]: value })),
  );
  return [base, { ...(base as object), unknownField: 1 }, ...fields];
}
