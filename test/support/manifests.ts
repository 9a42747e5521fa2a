const resource = (kind: string, name: string, spec: object) => ({
  apiVersion: 'signalbox.dev/v1alpha1',
  kind,
  metadata: { name },
  spec,
});

/** An LLMBackend whose model has the same name. `price` may be one number for both directions. */
export function backendManifest(name: string, { price = 1, ...spec }: Record<string, unknown>) {
  const prices = typeof price === 'number' ? { inputPerMillionTokens: price, outputPerMillionTokens: price } : price;
  return resource('LLMBackend', name, { model: name, price: prices, ...spec });
}

export function variantManifest(name: string, variantOf: string, spec: object = {}) {
  return resource('LLMBackend', name, { variantOf, ...spec });
}

/** A RoutingPolicy that selects every backend. */
export function policyManifest(spec: object = {}, name = 'chat') {
  return resource('RoutingPolicy', name, { backendSelector: {}, ...spec });
}
