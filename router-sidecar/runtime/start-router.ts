// Wires the routing core to its transports, its store and its telemetry.
import type { Server } from 'node:net';
import type { AskBackend } from '../../predictors/predictor';
import { createBackendCaller } from '../dispatch/backend-caller';
import { Dispatcher } from '../dispatch/dispatcher';
import { refusesKey } from '../dispatch/key-check';
import { Upstream } from '../dispatch/upstream';
import { createRoutingCore } from '../routing/create-core';
import type { Snapshot } from '../telemetry/gauges';
import { startTelemetry } from '../telemetry/telemetry';
import { lazyGrpcTransport } from '../transports/grpc/lazy-transport';
import { createAdminServer } from '../transports/http/admin-server';
import { createHttpTransport } from '../transports/http/http-transport';
import { listen, listenFor, portOf } from '../transports/listener';
import { OpenRequests } from '../transports/open-requests';
import { systemClock } from '../values/clock';
import type { RouterStatus } from '../values/status';
import { adminPages } from './admin-pages';
import { Configurator, type Setup } from './configurator';
import { ModelProvider } from './models/model-provider';
import type { RouterOptions, RunningRouter } from './router-options';
import { connectSharedParts } from './shared-parts';
import { TrainingThread } from './training/training-thread';

/** Within Kubernetes' default grace period of 30 s. */
const DEFAULT_DRAIN_MS = 25_000;
/** For the last replies to leave, and for requests that were cut to settle. */
const SETTLE_MS = 50;
/** How often to look for backends whose key is due a check. */
const KEY_CHECK_MS = 30_000;

export async function startRouter(options: RouterOptions): Promise<RunningRouter> {
  const { host, logger, nodeName, encoderDir } = options;
  const openRequests = new OpenRequests();
  const trainingThread = new TrainingThread();
  const upstream = new Upstream();
  const ask: AskBackend = (backend, body) => dispatcher.ask(backend, body);
  const telemetry = await startTelemetry(options, snapshot);
  const { observer } = telemetry;
  const shared = await connectSharedParts(options, (snapshot) => core.observeLoad(snapshot));
  const core = createRoutingCore({
    clock: systemClock,
    random: Math.random,
    store: shared.store,
    caller: createBackendCaller(() => dispatcher),
    train: (job) => trainingThread.run(job),
    observer,
    nodeName,
  });
  const dispatcher = new Dispatcher(core, upstream, observer);
  const http = createHttpTransport(dispatcher, openRequests);
  const grpc = lazyGrpcTransport(dispatcher, openRequests);
  const { pages, close: closePages } = adminPages(telemetry, snapshot, notReady, options.redis !== undefined);
  const admin = createAdminServer(pages, notReady).once('close', closePages);
  const models = new ModelProvider({ encoderDir, ask, fetchStored: shared.fetchStored });
  const configurator = new Configurator({ models, ask, activate, logger });
  const servers: Server[] = [];
  const keyChecks = setInterval(
    () => void core.checkKeys((place) => refusesKey(upstream, place)),
    KEY_CHECK_MS,
  ).unref();

  async function activate({ config, secrets, model, routes }: Setup): Promise<void> {
    await core.configure(config, model, routes, secrets.backendKeys, secrets.clientKeyNames);
    dispatcher.configure(config, secrets);
    for (const transport of [http, grpc]) transport.configure(secrets.tls);
    telemetry.configure(config);
    shared.watchLoad(config);
  }

  function notReady(): string | undefined {
    if (openRequests.draining) return 'shutting down';
    return dispatcher.configured ? undefined : 'waiting for a configuration';
  }

  function snapshot(): Snapshot | undefined {
    const config = configurator.current?.config;
    return config && { config, status: status(), openRequests: openRequests.count };
  }

  function status(): RouterStatus {
    const { troubles, ...rest } = core.status();
    const { current, modelTrouble } = configurator;
    return {
      ...rest,
      troubles: troubles.concat(modelTrouble ?? [], shared.trouble() ?? [], options.linkTrouble?.() ?? []),
      configVersion: current?.config.version ?? '',
    };
  }

  async function stop(): Promise<void> {
    clearInterval(keyChecks);
    const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    for (const server of servers) if (server !== admin) server.close();
    await openRequests.drain(options.drainMs ?? DEFAULT_DRAIN_MS);
    if (openRequests.count > 0) logger.warn({ open: openRequests.count }, 'cutting requests that outlasted the drain');
    await pause();
    for (const transport of [http, grpc]) transport.close();
    await pause();
    await configurator.close();
    await core.close();
    trainingThread.close();
    await Promise.all([shared.close(), upstream.close(), telemetry.close()]);
    admin.close().closeAllConnections();
  }

  try {
    servers.push(await listenFor(http, 'http', host, options.httpPort));
    servers.push(await listenFor(grpc, 'grpc', host, options.grpcPort));
    servers.push(await listen(admin, 'admin', options.adminHost ?? host, options.adminPort));
  } catch (error) {
    await stop();
    throw error;
  }

  const [httpPort, grpcPort, adminPort] = servers.map(portOf);
  let stopping: Promise<void> | undefined;
  return {
    ports: { http: httpPort, grpc: grpcPort, admin: adminPort },
    async apply(config, secrets) {
      await shared.join(config.namespace);
      await configurator.apply(config, secrets);
    },
    observeLoad: (snapshot) => core.observeLoad(snapshot),
    status,
    stop: () => (stopping ??= stop()),
  };
}
