import { setMaxListeners } from 'node:events';
import { type Command, Option } from 'commander';
import { dataName } from '../../crds/complete-spec';
import type { BackendConfig } from '../../crds/router-config';
import { InputError } from '../../errors/input-error';
import { dollars } from '../../router-sidecar/telemetry/report/format';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';
import { BackendClient } from '../collect/backend-client';
import { type BackendChoice, chooseBackends } from '../collect/choose-backends';
import { collect, type Collection, type Tally } from '../collect/collect';
import { gradable, GRADING_METHODS, type GradingMethod } from '../collect/graders';
import { Journal } from '../collect/journal';
import { SpendCap } from '../collect/spend-cap';
import { summaryTable } from '../collect/summary';
import { displayNames, readQuestions } from '../datasets/read-prompts';
import { numberBetween, wholeNumberBetween } from '../input/number-flags';
import { ENCODER_FLAG, encoderFromFlag } from '../train/encoder-flag';
import { progressPrinter } from '../train/progress';
import { prepareToWrite, writeWhole } from '../train/write-whole';

const INTERRUPTED = 130;
const MOST_FAILURES_SHOWN = 10;

interface Flags extends BackendChoice {
  data: string[];
  out: string;
  pricesOut?: string;
  grade?: GradingMethod[];
  encoder: string;
  concurrency: number;
  maxSpend?: number;
  maxTokens: number;
  temperature?: number;
  limit?: number;
}

export function define(command: Command): void {
  const grade =
    'how to grade; the first method gives the quality, and others are only recorded (default: exact, or judge with --judge)';
  command
    .requiredOption('-f, --file <paths...>', 'manifests with the LLMBackends to ask')
    .requiredOption('--data <files...>', 'prompts, with a "reference" for the graders that compare')
    .requiredOption('--out <file>', 'the data set to write; run again to resume')
    .option('--prices-out <file>', 'also write the prices, for train and eval')
    .option('--policy <name>', 'ask the backends that this policy selects')
    .option('--backend <names...>', 'ask only these backends')
    .addOption(new Option('--grade <methods...>', grade).choices(GRADING_METHODS))
    .option('--judge <backend>', "the LLMBackend that grades; by default the policy's judge")
    .option(ENCODER_FLAG, 'what --grade similarity compares', 'lexical')
    .option(
      '--concurrency <n>',
      'calls at once to each backend, within its maxConcurrency',
      wholeNumberBetween(1, 4096),
      4,
    )
    .option(
      '--max-spend <usd>',
      'a cap on what the whole output file costs, earlier runs included',
      numberBetween(0, 1e9),
    )
    .option('--max-tokens <n>', 'the longest answer', wholeNumberBetween(1, 1e7), 2048)
    .option('--temperature <t>', "by default, each server's own", numberBetween(0, 2))
    .option('--limit <n>', 'use only the first prompts', wholeNumberBetween(1, 1e9))
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const methods = [...new Set<GradingMethod>(flags.grade ?? [flags.judge ? 'judge' : 'exact'])];
  const backends = await chooseBackends(flags, methods.includes('judge'));
  const first = (await readQuestions(flags.data)).slice(0, flags.limit);
  const questions = gradable(first, methods, displayNames(flags.data));
  await prepareToWrite(flags.out);
  if (flags.pricesOut) await writePrices(flags.pricesOut, backends.answering);
  const journal = await Journal.open(flags.out, questions);
  const encoder = await encoderFromFlag(flags.encoder);

  const interruption = new AbortController();
  const { signal } = interruption;
  setMaxListeners(0, signal);
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interruption.abort());
  const cap = new SpendCap(flags.maxSpend, journal.spentUsd);
  const connect = (backend: BackendConfig): BackendClient =>
    new BackendClient(backend, backends.resolution, { concurrency: flags.concurrency, cap, signal });
  const clients = backends.answering.map(connect);
  // A judge that also answers shares one limit between its two jobs.
  const judge =
    backends.judge && (clients.find(({ backend }) => backend === backends.judge) ?? connect(backends.judge));

  const progress = progressPrinter();
  const collection: Collection = {
    ...{ questions, clients, journal, methods, encoder, judge, signal },
    rubric: backends.rubric,
    maxTokens: flags.maxTokens,
    temperature: flags.temperature,
    capped: flags.maxSpend !== undefined,
    onProgress: ({ graded, total }) => progress('answers graded', graded, total),
  };
  try {
    const tally = await collect(collection);
    journal.compact();
    console.log(terminalTable(summaryTable(collection)));
    console.log(
      `\n${tally.graded} of ${tally.total} answers are graded in ${flags.out}, for ${dollars(cap.spentUsd)}.`,
    );
    if (signal.aborted) {
      console.error('Interrupted. Run the same command to resume.');
      process.exitCode = INTERRUPTED;
    } else reportShortfall(tally);
  } finally {
    await Promise.all([...clients, judge, encoder].map((open) => open?.close()));
  }
}

async function writePrices(path: string, backends: BackendConfig[]): Promise<void> {
  const prices = Object.fromEntries(backends.map((backend) => [dataName(backend), backend.price]));
  await prepareToWrite(path);
  await writeWhole(path, Buffer.from(`${JSON.stringify(prices, null, 2)}\n`));
}

/** Stopping at the cap is what was asked for, while a failed call is an error. */
function reportShortfall({ failures, capReached }: Tally): void {
  if (capReached) console.error('Stopped at the spend cap: another call could pass it. Raise --max-spend to resume.');
  if (failures.size === 0) return;
  const lines = [...failures].slice(0, MOST_FAILURES_SHOWN).map(([message, count]) => `  ${count} x ${message}`);
  throw new InputError(['some calls failed. Run the same command to try them again.', ...lines].join('\n'));
}
