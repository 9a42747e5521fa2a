// Builds the routing core that `serve` would, asks it one question, and lets it go.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Resolution } from '../../crds/resolve';
import { InputError } from '../../errors/input-error';
import type { AskBackend } from '../../predictors/predictor';
import { readCall } from '../../router-sidecar/apis/call';
import { chat } from '../../router-sidecar/apis/dialects';
import { createRouteMatcher } from '../../router-sidecar/filter/routes/create-route-matcher';
import { createRoutingCore } from '../../router-sidecar/routing/create-core';
import type { Explanation } from '../../router-sidecar/routing/routing-core';
import { ModelProvider } from '../../router-sidecar/runtime/models/model-provider';
import type { RouterOptions } from '../../router-sidecar/runtime/router-options';
import { connectSharedParts } from '../../router-sidecar/runtime/shared-parts';
import { systemClock } from '../../router-sidecar/values/clock';
import type { LoadSnapshot } from '../../router-sidecar/values/load-snapshot';
import { Refusal } from '../../router-sidecar/values/refusal';
import { BackendClient } from '../collect/backend-client';

/** A judgement of how long a person will wait for Prometheus. */
const LOAD_PATIENCE_MS = 3000;

type Connections = Pick<RouterOptions, 'redis' | 'prometheus' | 'encoderDir' | 'logger'>;

export async function explainFromFiles(
  resolution: Resolution,
  body: object,
  options: Connections,
  keyName?: string,
): Promise<Explanation> {
  const { config, secrets } = resolution;
  if (keyName !== undefined && secrets.clientKeyNames?.includes(keyName) !== true)
    throw new InputError(`--key: the policy's Secret of client keys has no key named "${keyName}"`);
  const { encoderDir, logger } = options;
  const ask = askDirectly(resolution);
  let loadArrived: (snapshot: LoadSnapshot) => void = () => {};
  const load = new Promise<LoadSnapshot>((resolve) => (loadArrived = resolve));
  const shared = await connectSharedParts(options, loadArrived);
  const models = new ModelProvider({ encoderDir, ask, fetchStored: shared.fetchStored });
  const core = createRoutingCore({ clock: systemClock, random: Math.random, store: shared.store });
  try {
    await shared.join(config.namespace);
    shared.watchLoad(config);
    const model = await models.load(config.policy);
    const { routes } = config.policy;
    const matcher = routes && (await createRouteMatcher(routes, model.encoder, ask));
    await core.configure(config, model, matcher, secrets.backendKeys, secrets.clientKeyNames);
    if (options.prometheus) core.observeLoad(await Promise.race([load, sleep(LOAD_PATIENCE_MS, {}, { ref: false })]));
    for (const { type, message } of core.status().troubles) {
      if (type !== 'MetricsFresh' || options.prometheus) logger.warn(message);
    }
    return await core.explain(
      readCall(chat, Buffer.from(JSON.stringify(body)), { headers: {} }, config, keyName).request,
    );
  } catch (error) {
    throw error instanceof Refusal ? new InputError(error.message) : error;
  } finally {
    await core.close();
    await Promise.all([models.close(), shared.close()]);
  }
}

/** For a policy whose predictor or routes ask an LLM. */
function askDirectly(resolution: Resolution): AskBackend {
  return async (name, body) => {
    const backend = resolution.config.backends.find((candidate) => candidate.name === name);
    if (!backend?.endpoints.length) throw new InputError(`LLMBackend "${name}" cannot be reached`);
    const client = new BackendClient(backend, resolution);
    return (await client.post('/chat/completions', body).finally(() => client.close())).body;
  };
}
