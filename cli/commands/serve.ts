import { appendFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { parseDuration } from '../../crds/duration';
import type { RouterConfig } from '../../crds/router-config';
import { InputError, messageOf } from '../../errors/input-error';
import { createLogger } from '../../router-sidecar/runtime/logger';
import { startRouter } from '../../router-sidecar/runtime/start-router';
import { tuneHeap } from '../../router-sidecar/runtime/tune-heap';
import {
  addPrometheusFlags,
  addRedisFlags,
  currentRedisOptions,
  type PrometheusFlags,
  prometheusOptionsFrom,
  type RedisFlags,
} from '../connection-options';
import { FileConfigSource } from '../file-config-source';
import { parsePort } from '../input/number-flags';
import { warnOfIdleEncoder } from '../manifests/idle-encoder';
import { stopOnSignal } from '../shutdown';

interface Flags extends RedisFlags, PrometheusFlags {
  file: string[];
  policy?: string;
  host: string;
  httpPort: number;
  grpcPort: number;
  adminPort: number;
  encoderDir?: string;
  decisionLog?: string;
  drain: string;
}

export function define(command: Command): void {
  command
    .requiredOption(
      '-f, --file <paths...>',
      'manifest files or folders, reloaded when they change; - is standard input',
    )
    .option('--policy <name>', 'the RoutingPolicy to serve, if there are several')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--http-port <port>', 'the OpenAI and Anthropic APIs; 0 picks a free port', parsePort, 8080)
    .option('--grpc-port <port>', 'the gRPC API and Envoy external processing', parsePort, 9002)
    .option('--admin-port <port>', 'the status page, health checks and metrics', parsePort, 9464)
    .addOption(
      new Option('--encoder-dir <folder>', 'the folder that holds the sentence encoder').env('SIGNALBOX_ENCODER_DIR'),
    )
    .option(
      '--decision-log <file>',
      'record requests and outcomes there: all of them, or the share in spec.decisionLog',
    )
    .option('--drain <duration>', 'how long open requests may run on after SIGTERM', '25s');
  addPrometheusFlags(addRedisFlags(command)).action(serve);
}

async function serve(flags: Flags, command: Command): Promise<void> {
  const logger = createLogger();
  const source = new FileConfigSource(flags.file, flags.policy, logger);
  const { config, secrets } = await source.load();
  warnOfIdleEncoder(command, config);
  if (flags.decisionLog) await checkAppendable(flags.decisionLog);
  const logged = ({ policy, ...rest }: RouterConfig): RouterConfig => ({
    ...rest,
    policy: flags.decisionLog && !policy.decisionLog ? { ...policy, decisionLog: { sampleRate: 1 } } : policy,
  });
  const router = await startRouter({
    ...flags,
    redis: currentRedisOptions(flags, logger),
    prometheus: prometheusOptionsFrom(flags),
    decisionLogPath: flags.decisionLog,
    drainMs: parseDuration(flags.drain),
    logger,
  });
  stopOnSignal(async () => {
    source.stop();
    logger.info('draining');
    await router.stop();
  });
  await router.apply(logged(config), secrets);

  // A remote model may turn up later. A local one that is unusable at the start is a mistake.
  const modelTrouble = router.status().troubles.find(({ type }) => type === 'ModelLoaded');
  const remoteModel = /^(https|redis):/.test(config.policy.predictor?.model?.url ?? '');
  if (modelTrouble && !remoteModel) throw new InputError(modelTrouble.message);
  if (!secrets.clientKeys && !/^(127\.|::1$|localhost$)/.test(flags.host)) {
    logger.warn(
      { host: flags.host },
      'anyone who can reach this router can spend: set spec.router.clientKeysSecretRef',
    );
  }
  source.watch((next) => router.apply(logged(next.config), next.secrets));
  tuneHeap();
  logger.info({ ...router.ports, host: flags.host, policy: config.name, version: config.version }, 'listening');
}

function checkAppendable(path: string): Promise<void> {
  return appendFile(path, '', { mode: 0o600 }).catch((error: unknown) => {
    throw new InputError(`--decision-log: ${messageOf(error)}`);
  });
}
