import { type Command, Option } from 'commander';
import { startLinkedRouter } from '../../router-sidecar/operator-link/start-linked-router';
import { createLogger } from '../../router-sidecar/runtime/logger';
import { tuneHeap } from '../../router-sidecar/runtime/tune-heap';
import { parsePort } from '../input/number-flags';
import { listenAddress, milliseconds, runUntilSignalled } from '../pod-process';

interface Flags {
  bundle: string;
  tokenFile: string;
  host: string;
  adminHost?: string;
  httpPort: number;
  grpcPort: number;
  adminPort: number;
  drain?: number;
  nodeName?: string;
  encoderDir?: string;
  decisionLog?: string;
}

export function define(command: Command): void {
  command
    .requiredOption('--bundle <file>', 'the configuration that the operator stored for the policy')
    .requiredOption('--token-file <file>', "the pod's token for the operator")
    .option('--host <address>', 'the address to listen on; * is all', listenAddress, '127.0.0.1')
    .option('--admin-host <address>', "the admin port's address, if not --host", listenAddress)
    .option('--http-port <number>', 'the OpenAI API', parsePort, 8080)
    .option('--grpc-port <number>', 'gRPC and ext_proc', parsePort, 9002)
    .option('--admin-port <number>', 'the status page, health checks and metrics', parsePort, 9464)
    .option('--drain <duration>', 'how long open requests may take to finish on SIGTERM', milliseconds)
    .addOption(new Option('--node-name <name>', 'prefer model pods on this node').env('SIGNALBOX_NODE_NAME'))
    .addOption(
      new Option('--encoder-dir <folder>', 'the folder that holds the sentence encoder').env('SIGNALBOX_ENCODER_DIR'),
    )
    .addOption(
      new Option('--decision-log <file>', 'for spec.decisionLog (default: standard output)').env(
        'SIGNALBOX_DECISION_LOG',
      ),
    )
    .action(({ bundle, drain, decisionLog, ...flags }: Flags) => {
      const logger = createLogger();
      const options = { ...flags, bundleFile: bundle, drainMs: drain, decisionLogPath: decisionLog, logger };
      return runUntilSignalled(() => startLinkedRouter(options)).then(tuneHeap);
    });
}
