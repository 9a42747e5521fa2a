import { type Command, Option } from 'commander';
import { readDataset } from '../datasets/read-dataset';
import { type SimulatedModelOptions, startSimulatedModel } from '../simulated-model/server';
import { InputError, messageOf } from '../../errors/input-error';
import type { Example } from '../../predictors/training/dataset';
import { createLogger } from '../../router-sidecar/runtime/logger';
import { numberBetween, parsePort, wholeNumberBetween } from '../input/number-flags';
import { stopOnSignal } from '../shutdown';
import { DEFAULT_MODEL, DEFAULT_OUTPUT_TOKENS } from '../simulated-model/answer';

interface Flags extends SimulatedModelOptions {
  model: string;
  data?: string;
  thinks?: boolean;
}

/** Made-up shares of the full length. Any other effort, or none stated, gives all of it. */
const LENGTH_AT_EFFORT = new Map<unknown, number>([
  ['medium', 0.5],
  ['low', 0.2],
]);

export function define(command: Command): void {
  command
    .option('--model <name>', 'the model name to serve; with --data, the model whose answers to replay', DEFAULT_MODEL)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', 'the port; 0 picks a free one', parsePort, 8000)
    .option('--concurrency <number>', 'requests answered at once; the rest queue', wholeNumberBetween(1, 1e6))
    .option('--tokens-per-second <number>', 'the speed of each request (default: instant)', numberBetween(0.001, 1e9))
    .option('--first-token-ms <number>', 'the pause before the first token', numberBetween(0, 3.6e6))
    .option('--output-tokens <number>', 'the length of an answer (default: 16)', wholeNumberBetween(1, 1e6))
    .option('--thinks', 'write half as much at a reasoning_effort of medium, and a fifth as much at low')
    .option(
      '--quality <number>',
      'the quality that each answer claims, for a simulated judge to read (default: 1)',
      numberBetween(0, 1),
    )
    .option('--context-window <tokens>', 'refuse longer requests', wholeNumberBetween(1, 1e9))
    .option('--data <file>', 'a data set whose recorded quality and lengths are replayed')
    .addOption(new Option('--api-key <key>', 'the key that callers must send').env('SIGNALBOX_SIMULATED_API_KEY'))
    .action(run);
}

async function run({ data, thinks, ...options }: Flags): Promise<void> {
  const examples = data ? await examplesFor(options.model, data) : undefined;
  if (thinks)
    options.behave = (_, body) => ({
      outputTokens:
        (options.outputTokens ?? DEFAULT_OUTPUT_TOKENS) * (LENGTH_AT_EFFORT.get(body.reasoning_effort) ?? 1),
    });
  const server = await startSimulatedModel({ ...options, examples }).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
  createLogger().info({ http: server.port, url: server.url, model: options.model }, 'listening');
  stopOnSignal(() => server.close());
}

async function examplesFor(model: string, path: string): Promise<Example[]> {
  const examples = await readDataset(path);
  const known = new Set(examples.flatMap(({ outcomes }) => Object.keys(outcomes)));
  if (!known.has(model)) throw new InputError(`${path} has no outcome for "${model}", only ${[...known].join(', ')}`);
  return examples;
}
