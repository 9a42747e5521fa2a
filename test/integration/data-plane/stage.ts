// One router in this process, given new backends for each test, with a real Envoy in front of it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { pino } from 'pino';
import type { SimulatedModel, SimulatedModelOptions } from '../../../cli/simulated-model/server';
import { testConfig } from '../../../crds/config.fixture';
import type { RouterSecrets } from '../../../crds/router-config';
import { packagePath } from '../../../proto/package-path';
import type { RouterOptions } from '../../../router-sidecar/runtime/router-options';
import { startRouter } from '../../../router-sidecar/runtime/start-router';
import { eventually, freePort, scratchDir, startModel, onStopAll, startProcess, toolPath } from '../../harness';

export type BackendPlan = { server?: SimulatedModelOptions } & Record<string, unknown>;

export const ENVOY_MODES = {
  'full duplex': ['FULL_DUPLEX_STREAMED', 'FULL_DUPLEX_STREAMED'],
  buffered: ['BUFFERED', 'BUFFERED'],
  'buffered request, streamed reply': ['BUFFERED', 'STREAMED'],
};

export async function startTestRouter(options: Partial<RouterOptions> = {}) {
  const logger = pino({ level: 'error' }, process.stderr);
  const router = await startRouter({
    host: '127.0.0.1',
    httpPort: 0,
    grpcPort: 0,
    adminPort: 0,
    drainMs: 100,
    logger,
    ...options,
  });
  onStopAll(() => router.stop());
  return { ...router, url: `http://127.0.0.1:${router.ports.http}/v1`, grpcAddress: `127.0.0.1:${router.ports.grpc}` };
}

export type InProcessRouter = Awaited<ReturnType<typeof startTestRouter>>;

let scene = 0;

/**
 * Starts the backends and gives them to the routers. All claim the same quality, so they rank by price.
 * Names get a suffix, so that no health or learning carries over from an earlier test.
 */
export async function stage<Name extends string>(
  routers: InProcessRouter | InProcessRouter[],
  plans: Record<Name, BackendPlan>,
  { policy = {}, secrets = {} }: { policy?: any; secrets?: Partial<RouterSecrets> } = {},
) {
  const suffix = `-${++scene}`;
  const models = {} as Record<Name, SimulatedModel & { name: string }>;
  const specs: Record<string, object> = {};
  const backendKeys: Record<string, string> = {};
  for (const [key, { server, ...spec }] of Object.entries<BackendPlan>(plans)) {
    const name = key + suffix;
    const model = await startModel({ model: `org/${key}`, ...server });
    models[key as Name] = Object.assign(model, { name });
    specs[name] = { model: `org/${key}`, url: model.url, expected: { quality: 0.8 }, ...spec };
    if (server?.apiKey) backendKeys[name] = server.apiKey;
  }
  const fullPolicy = typeof policy === 'function' ? policy(models) : policy;
  const config = testConfig(specs, { learning: { explorationShare: 0 }, ...fullPolicy }, `chat${suffix}`);
  for (const backend of config.backends)
    if (backendKeys[backend.name]) backend.apiKeySecretRef = { name: 'keys', key: 'key' };
  for (const router of [routers].flat()) await router.apply(config, { backendKeys, ...secrets });
  // A router waits only a second for Redis, and then shares nothing until it has caught up.
  for (const router of [routers].flat())
    await eventually(() => router.status().troubles.every(({ reason }) => reason !== 'StoreUnavailable'));
  return models;
}

/** The shipped example, with its ports and body modes changed. Gives each mode's base URL. */
export async function startEnvoy(router: InProcessRouter, gatewayKey?: string): Promise<Record<string, string>> {
  const config: any = load(readFileSync(packagePath('examples/envoy/envoy.yaml'), 'utf8'));
  const resources = config.static_resources;
  const [template] = resources.listeners.splice(0);
  resources.clusters[0].load_assignment.endpoints[0].lb_endpoints[0].endpoint.address.socket_address.port_value =
    router.ports.grpc;

  const urls: Record<string, string> = {};
  for (const [name, [request, response]] of Object.entries(ENVOY_MODES)) {
    const listener = JSON.parse(JSON.stringify(template));
    const port = (listener.address.socket_address.port_value = await freePort());
    const filter = listener.filter_chains[0].filters[0].typed_config.http_filters[0].typed_config;
    Object.assign(filter.processing_mode, { request_body_mode: request, response_body_mode: response });
    if (gatewayKey) filter.grpc_service.initial_metadata = [{ key: 'x-api-key', value: gatewayKey }];
    resources.listeners.push(listener);
    urls[name] = `http://127.0.0.1:${port}/v1`;
  }

  const file = join(scratchDir(), 'envoy.json');
  writeFileSync(file, JSON.stringify(config));
  const envoy = startProcess(toolPath('envoy'), ['-c', file, '--concurrency', '1', '--disable-hot-restart']);
  for (const url of Object.values(urls)) await envoy.waitFor(async () => (await fetch(`${url}/models`)).text());
  return urls;
}

export async function metric(router: InProcessRouter, name: string, ...labels: string[]): Promise<number> {
  const text = await (await fetch(`http://127.0.0.1:${router.ports.admin}/metrics`)).text();
  return text
    .split('\n')
    .filter((line) => line.startsWith(`signalbox_${name}{`) && labels.every((label) => line.includes(`"${label}"`)))
    .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}
