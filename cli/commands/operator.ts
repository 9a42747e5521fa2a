import { type Command, Option } from 'commander';
import { InputError } from '../../errors/input-error';
import type { OperatorSettings } from '../../operator/settings';
import { parseRouterTemplate } from '../../operator/specs/router-template';
import { startOperator } from '../../operator/start-operator';
import { createLogger } from '../../router-sidecar/runtime/logger';
import {
  addPrometheusFlags,
  addRedisFlags,
  currentRedisOptions,
  type PrometheusFlags,
  prometheusOptionsFrom,
  type RedisFlags,
} from '../connection-options';
import { parsePort } from '../input/number-flags';
import { listenAddress, milliseconds, runUntilSignalled } from '../pod-process';

type Passed = Omit<
  OperatorSettings,
  'leaseSeconds' | 'figuresEveryMs' | 'template' | 'redis' | 'prometheus' | 'logger'
>;

interface Flags extends Passed, RedisFlags, PrometheusFlags {
  routerImage: string;
  routerTemplate?: string;
  leaseDuration: number;
  statusInterval: number;
}

const commaSeparated = (text: string): string[] =>
  [...new Set(text.split(',').map((name) => name.trim()))].filter(Boolean);
const duration = (flags: string, description: string, seconds: number): Option =>
  new Option(flags, description).argParser(milliseconds).default(seconds * 1000, `${seconds}s`);

export function define(command: Command): void {
  const image = `signalbox:${command.parent?.version() ?? 'latest'}`;
  command
    .option('--router-image <image>', 'the image of router pods', image)
    .addOption(
      new Option('--router-template <json>', "other settings of router pods: the chart's `router` values").env(
        'SIGNALBOX_ROUTER_TEMPLATE',
      ),
    )
    .addOption(new Option('--watch-namespaces <names>', 'comma-separated').argParser(commaSeparated).default([], 'all'))
    .option('--namespace <name>', "where the Lease and the certificate live (default: the pod's or the context's)")
    .option('--name <name>', "the Lease's name, and with -tls the certificate Secret's", 'signalbox')
    .option('--host <address>', 'the address to listen on; * is all', listenAddress, '127.0.0.1')
    .option('--admin-port <number>', 'health and metrics; 0 picks a free port', parsePort, 0)
    .option(
      '--service-host <name>',
      'the name by which routers reach the operator; turns on the stream and the webhook',
    )
    .option('--stream-port <number>', 'the configuration stream', parsePort, 9444)
    .option('--webhook-port <number>', 'the admission webhook', parsePort, 9443)
    .addOption(new Option('--pod-ip <address>', 'the address by which other replicas reach this one').env('POD_IP'))
    .option('--webhook-configuration <name>', 'the MutatingWebhookConfiguration whose caBundle to keep')
    .option('--external-certificate', 'only read the certificate Secret, as when cert-manager fills it', false)
    .addOption(
      duration(
        '--lease-duration <duration>',
        'how long to wait for a silent leader before another replica takes over',
        15,
      ),
    )
    .addOption(duration('--status-interval <duration>', 'the least time between updates of the figures in status', 15));
  addRedisFlags(command).option(
    '--redis-shared-user',
    'give routers these credentials, not a user for each namespace',
    false,
  );
  addPrometheusFlags(command).action(run);
}

function run(flags: Flags): Promise<void> {
  if (flags.leaseDuration < 2000) throw new InputError('--lease-duration must be at least 2s');
  if ((flags.prometheus || flags.webhookConfiguration) && !flags.serviceHost) {
    throw new InputError(
      '--prometheus and --webhook-configuration need --service-host, the name that reaches the operator',
    );
  }
  const logger = createLogger();
  const settings: OperatorSettings = {
    ...flags,
    leaseSeconds: Math.round(flags.leaseDuration / 1000),
    figuresEveryMs: flags.statusInterval,
    template: parseRouterTemplate(flags.routerImage, flags.routerTemplate),
    redis: currentRedisOptions(flags, logger),
    prometheus: prometheusOptionsFrom(flags),
    logger,
  };
  return runUntilSignalled(() => startOperator(settings));
}
