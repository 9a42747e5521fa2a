import { resolvePolicy } from './resolve';
import { backendSpec } from './schema/backend';
import { policySpec } from './schema/policy';

/** A RouterConfig from partial specs. Backends are keyed by name; `price` may be one number for both directions. */
export function testConfig(backends: Record<string, any>, policy: any = {}, name = 'chat') {
  return resolvePolicy(
    { metadata: { name, namespace: 'default' }, spec: policySpec.parse({ backendSelector: {}, ...policy }) },
    {
      backends: Object.entries(backends).map(([backend, { price = 1, ...spec }]) => ({
        metadata: { name: backend, namespace: 'default' },
        spec: backendSpec.parse({
          model: backend,
          url: 'http://127.0.0.1:1/v1',
          price: typeof price === 'number' ? { inputPerMillionTokens: price, outputPerMillionTokens: price } : price,
          ...spec,
        }),
      })),
      endpointsOf: () => [],
      secret: () => undefined,
    },
  ).config;
}
