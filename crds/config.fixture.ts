import { resolvePolicy } from './resolve';
import { backendSpec } from './schema/backend';
import { policySpec } from './schema/combinations';

const bothWays = (usd: number) => ({ inputPerMillionTokens: usd, outputPerMillionTokens: usd });

/** A RouterConfig from partial specs. Backends are keyed by name; `price` may be one number for both directions. */
export function testConfig(backends: Record<string, any>, policy: any = {}, name = 'chat') {
  return resolvePolicy(
    { metadata: { name, namespace: 'default' }, spec: policySpec.parse({ backendSelector: {}, ...policy }) },
    {
      backends: Object.entries(backends).map(([backend, { price, ...spec }]) => ({
        metadata: { name: backend, namespace: 'default' },
        spec: backendSpec.parse({
          ...(!spec.variantOf && { model: backend, url: 'http://127.0.0.1:1/v1' }),
          ...(!spec.variantOf && !spec.capacity && { price: bothWays(1) }),
          ...(price !== undefined && { price: typeof price === 'number' ? bothWays(price) : price }),
          ...spec,
        }),
      })),
      endpointsOf: () => [],
      secret: () => undefined,
    },
  ).config;
}
