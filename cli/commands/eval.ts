import { type Command, Option } from 'commander';
import { readDataset } from '../datasets/read-dataset';
import { statedPrice } from '../../crds/capacity';
import { completeBackends, dataName } from '../../crds/complete-spec';
import { type PredictorKind, type Preset, PRESET_PREDICTORS, PRESETS } from '../../crds/presets';
import { InputError } from '../../errors/input-error';
import { restoreModel } from '../../predictors/model-file/load-model';
import { trainedKeys } from '../../predictors/model-file/trained-on';
import type { AskBackend } from '../../predictors/predictor';
import { namingSource } from '../../router-sidecar/runtime/models/read-model-file';
import { parseTags } from '../datasets/cells';
import { addGradeFlags, type GradeFlags } from '../datasets/data-flags';
import { readPrices } from '../datasets/read-prices';
import { displayNames } from '../datasets/read-prompts';
import { curveChart } from '../eval/curve-chart';
import { OBJECTIVE_NAMES, type ObjectiveName } from '../eval/dials';
import { evaluate, seenNotes, type StatedGoal } from '../eval/evaluate';
import type { Evaluation } from '../eval/evaluation';
import { completeData, predictAll } from '../eval/evaluation-set';
import { htmlReport } from '../eval/html-report';
import { terminalReport } from '../eval/terminal-report';
import { warnIdle } from '../idle-flags';
import { numberBetween, parseSeed, wholeNumberBetween } from '../input/number-flags';
import { loadManifests } from '../manifests/load-manifests';
import { ENCODER_FLAG, encoderFromFlag } from '../train/encoder-flag';
import { askLlmFrom, type LlmFlags } from '../train/llm-flags';
import { openModelFile } from '../train/open-model';
import { progressPrinter } from '../train/progress';
import { prepareToWrite, writeWhole } from '../train/write-whole';

const GOALS: (keyof StatedGoal)[] = ['quality', 'qualityShare', 'cost', 'costShare'];
const OUTPUTS = {
  json: (evaluation: Evaluation) => `${JSON.stringify(evaluation, null, 2)}\n`,
  html: htmlReport,
  svg: (evaluation: Evaluation) => `${curveChart(evaluation)}\n`,
  policyOut: ({ policies }: Evaluation) => policies[policies.length - 1].yaml,
};
type Output = keyof typeof OUTPUTS;

interface Flags extends StatedGoal, LlmFlags, GradeFlags, Partial<Record<Output, string>> {
  model: string;
  data: string[];
  prices?: string;
  train?: string[];
  holdOut?: string[];
  preset?: Preset;
  objective?: ObjectiveName;
  encoder?: string;
  requestsPerDay: number;
  bootstrap: number;
  seed: number;
}

export function define(command: Command): void {
  command
    .requiredOption('--model <file>', 'a file from "signalbox train"')
    .requiredOption('--data <files...>', 'graded prompts that the model was not trained on')
    .option('--prices <file>', "each model's price, or LiteLLM's price list")
    .option('-f, --file <paths...>', 'LLMBackend manifests, for their names and, without --prices, their prices')
    .option('--quality <0..1>', 'find the cheapest policy with this average quality', numberBetween(0, 1))
    .option(
      '--quality-share <share>',
      "find the cheapest policy with this share of the best model's quality (default: 97.25%)",
      numberBetween(0, 2),
    )
    .option('--cost <usd>', 'find the best policy within this cost for 1,000 requests', numberBetween(0, 1e9))
    .option(
      '--cost-share <share>',
      "find the best policy within this share of the best model's cost",
      numberBetween(0, 10),
    )
    .addOption(new Option('--preset <name>', "the policy's preset; by default, the model file's").choices(PRESETS))
    .addOption(new Option('--objective <name>', "by default, the preset's own").choices(OBJECTIVE_NAMES))
    .option(
      '--requests-per-day <n>',
      "your traffic, which sets a knapsack's budget",
      wholeNumberBetween(100, 1e10),
      10_000,
    )
    .option('--train <files...>', 'the training data, for its similarity to --data and for --hold-out')
    .option('--hold-out <tags...>', 'also train without these tags, and score the rows that have them')
    .addOption(new Option('--json [file]', 'write everything as JSON, by default in place of the table').preset('-'))
    .option('--html <file>', 'write a self-contained report')
    .option('--svg <file>', 'write the cost-quality curve')
    .option('--policy-out <file>', 'write the policy')
    .option(ENCODER_FLAG, "the sentence encoder's folder, if it is not the default one")
    .option('--llm <backend>', 'the LLMBackend to ask, for a predictor that needs one')
    .option('--bootstrap <n>', 'how many resamples to compute each interval from', wholeNumberBetween(20, 100_000), 500)
    .option('--seed <n>', 'the seed of the resamples and the random baseline', parseSeed, 1);
  addGradeFlags(command).action(run);
}

async function run(flags: Flags, command: Command): Promise<void> {
  const goals = GOALS.filter((name) => flags[name] !== undefined);
  if (goals.length > 1) throw new InputError('give only one of --quality, --quality-share, --cost and --cost-share');
  const outputs = (Object.keys(OUTPUTS) as Output[]).flatMap((name) =>
    flags[name] ? { name, path: flags[name] } : [],
  );
  for (const { path } of outputs) if (path !== '-') await prepareToWrite(path);

  const evaluation = await evaluateFiles(flags);
  for (const note of seenNotes(evaluation.seenRows)) console.error(`warning: ${note}`);
  if (command.getOptionValueSource('requestsPerDay') === 'cli' && evaluation.policies[0].objective !== 'knapsack') {
    warnIdle('--requests-per-day', 'unless the objective is knapsack');
  }
  if (flags.preset === 'arch-router') warnIdle('--preset arch-router', 'here, as a data set has no routes');
  for (const { name, path } of outputs) {
    if (path === '-') process.stdout.write(OUTPUTS[name](evaluation));
    else await writeWhole(path, Buffer.from(OUTPUTS[name](evaluation)));
  }
  if (!outputs.some(({ path }) => path === '-')) console.log(terminalReport(evaluation));
  if (goals.length > 0 && !evaluation.policies.some(({ reached }) => reached)) {
    console.error('error: no policy reaches the stated goal on this data');
    process.exitCode = 1;
  }
}

async function evaluateFiles(flags: Flags): Promise<Evaluation> {
  const { file } = await openModelFile(flags.model);
  const backends = flags.file ? completeBackends((await loadManifests(flags.file)).backends) : [];
  if (!flags.prices && backends.length === 0) throw new InputError('give --prices, or LLMBackend manifests with -f');
  const prices = flags.prices
    ? await readPrices(flags.prices)
    : Object.fromEntries(backends.map((backend) => [dataName(backend), statedPrice(backend)]));
  const askLlm = flags.llm ? await askLlmFrom(flags) : undefined;
  if (file.kind === 'llm-classifier' && !askLlm) throw new InputError('llm-classifier asks an LLM: give --llm and -f');
  const ask: AskBackend | undefined = askLlm && ((_, body) => askLlm(body));
  const reading = { scale: flags.scale, score: flags.score, models: Object.keys(prices) };
  const { notes, ...data } = completeData(await readDataset(flags.data, reading), prices, file.models);
  const training = flags.train ? await readDataset(flags.train, reading) : undefined;

  const encoder = await encoderFromFlag(flags.encoder ?? file.encoder.kind);
  try {
    const progress = progressPrinter();
    const classifierBackend = flags.llm;
    const model = await namingSource(flags.model, () => restoreModel(file, { encoder, ask, classifierBackend }));
    const options = {
      ...flags,
      ...{ notes, training, ask, askLlm, classifierBackend },
      data: displayNames(flags.data),
      trainedKeys: trainedKeys(file),
      modelPath: flags.model,
      holdOut: flags.holdOut && parseTags(flags.holdOut),
      preset: presetOf(flags.preset, file.kind),
      backendNames: new Map(backends.map((backend) => [dataName(backend), backend.name])),
    };
    return await evaluate(await predictAll(data, model, progress), options, progress);
  } finally {
    await encoder.close();
  }
}

/** arch-router narrows the backends by routes, which a data set does not have; among them it is the default. */
function presetOf(stated: Preset | undefined, kind: PredictorKind): Preset | undefined {
  const preset = stated ?? PRESETS.find((name) => (PRESET_PREDICTORS[name] as readonly string[]).includes(kind));
  return preset === 'arch-router' ? undefined : preset;
}
