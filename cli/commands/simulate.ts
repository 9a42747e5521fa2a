import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { readDataset } from '../datasets/read-dataset';
import { parseDuration } from '../../crds/duration';
import type { RouterConfig } from '../../crds/router-config';
import { InputError, messageOf } from '../../errors/input-error';
import { seededRandom } from '../../predictors/numerics/random';
import type { RoutingModel } from '../../predictors/predictor';
import type { Example } from '../../predictors/training/dataset';
import type { RouteMatch, RouteMatcher } from '../../router-sidecar/filter/route-matcher';
import { createRouteMatcher } from '../../router-sidecar/filter/routes/create-route-matcher';
import { ModelProvider } from '../../router-sidecar/runtime/models/model-provider';
import { addGradeFlags, type GradeFlags } from '../datasets/data-flags';
import { displayNames } from '../datasets/read-prompts';
import { numberBetween, wholeNumberBetween } from '../input/number-flags';
import { warnOfIdleEncoder } from '../manifests/idle-encoder';
import { loadConfig } from '../manifests/load-manifests';
import { MAX_ARRIVALS, MAX_SPAN_MS, poissonArrivals, readArrivals } from '../simulate/arrivals';
import { addCurves, capacitiesOf } from '../simulate/capacity';
import { predictedInAdvance } from '../simulate/prepare-model';
import { billOf } from '../simulate/replicas/bill';
import { compressed, compressionOf } from '../simulate/replicas/compression';
import { readShape, shapedArrivals } from '../simulate/replicas/traffic-shape';
import { htmlReport, reportOf, terminalReport } from '../simulate/report';
import type { Scenario } from '../simulate/scenario';
import { simulate } from '../simulate/simulation';
import { JUDGE_PROFILES, readJudgeProfile } from '../simulate/judge-profile';
import { DEFAULT_REVIEWS } from '../simulate/virtual-people';
import { dataName } from '../../crds/complete-spec';

interface Flags extends GradeFlags {
  file: string[];
  policy?: string;
  data: string[];
  trace?: string;
  shape?: string;
  compress?: number;
  curve?: string[];
  speed: number;
  rate: number;
  requests?: number;
  inOrder?: boolean;
  capacity?: string[];
  routers: number;
  feedback: number;
  judgeProfile?: string;
  reviewerProfile?: string;
  reviews?: number;
  judgeError?: number;
  judgeBias?: number;
  scrape: string;
  late?: string;
  seed: number;
  encoderDir?: string;
  out?: string;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .requiredOption('-f, --file <paths...>', 'manifest files or folders')
    .option('--policy <name>', 'the RoutingPolicy, when there are several')
    .requiredOption('--data <files...>', "graded prompts, with an outcome for each backend's model")
    .option('--trace <file>', 'arrival times: JSON Lines or CSV with timestampMs, or with timestamp as a date')
    .addOption(
      new Option('--shape <file>', 'random arrivals that follow a CSV with the columns minute and requests').conflicts([
        'trace',
        'speed',
        'rate',
        'requests',
      ]),
    )
    .option(
      '--compress <factor>',
      'run the shape this many times shorter, at the same requests a second (default: as little as fits)',
      numberBetween(1, 1000),
    )
    .option('--speed <factor>', 'play the trace this many times faster', numberBetween(1e-3, 1e6), 1)
    .option('--rate <number>', 'requests a second, at random, when there is no trace', numberBetween(1e-3, 1e6), 5)
    .option(
      '--requests <number>',
      'how many to send (default: the whole trace, or each prompt once)',
      wholeNumberBetween(1, MAX_ARRIVALS),
    )
    .option('--in-order', "send the prompts in the file's order, not shuffled")
    .option('--capacity <flags...>', 'what a backend can do, as NAME=[PODSx]SLOTS[@TOKENS_PER_SECOND]')
    .option('--curve <flags...>', 'how a backend slows down as its batch fills, as NAME=FILE#MODEL')
    .option(
      '--routers <number>',
      'how many routers to simulate; they share their state',
      wholeNumberBetween(1, 2000),
      1,
    )
    .option('--feedback <share>', 'the share of answers that get feedback', numberBetween(0, 1), 1)
    .option(
      '--judge-profile <file#name>',
      'how the judge errs: a profile in a JSON file, or lenient (the default), strong or perfect',
    )
    .option('--reviewer-profile <file#name>', 'how the reviewing model errs, in the same form as --judge-profile')
    .option(
      '--reviews <number>',
      `how many pairs people review, if the policy has a review key; they are always right (default: ${DEFAULT_REVIEWS})`,
      wholeNumberBetween(0, 1e6),
    )
    .option(
      '--judge-error <share>',
      "the share of the judge's grades that are flipped; without a profile it errs in no other way",
      numberBetween(0, 1),
    )
    .option(
      '--judge-bias <share>',
      "the share of its own model's wrong answers that the judge takes to be right",
      numberBetween(0, 1),
    )
    .option('--scrape <duration>', 'how often queues are scraped; 0s for never', '15s')
    .option('--late <duration>', "when an answer counts as late (default: the policy's maxWait)")
    .option('--seed <number>', 'the same seed gives the same run', wholeNumberBetween(0, 1e9), 1)
    .option(
      '--encoder-dir <folder>',
      'the sentence encoder, for a policy that uses one',
      process.env.SIGNALBOX_ENCODER_DIR,
    )
    .option('--out <file>', 'write an HTML page that plots quality, spend and waits')
    .option('--json', 'print the figures as JSON');
  addGradeFlags(command).action(run);
}

async function run(flags: Flags, command: Command): Promise<void> {
  const { config: stated, problems } = await loadConfig(flags.file, flags.policy);
  if (flags.compress && !flags.shape) throw new InputError('--compress shortens a traffic shape: give --shape');
  const shape = flags.shape === undefined ? undefined : await readShape(flags.shape);
  const compression = shape ? compressionOf(shape, flags.compress) : 1;
  const config = compressed(stated, compression);
  // No backend is called, so keys and addresses do not matter.
  const problem = problems.find(({ reason }) => !['SecretMissing', 'InvalidUrl', 'NeedsCluster'].includes(reason));
  if (problem) throw new InputError(problem.message);
  if (config.policy.predictor?.classifierBackend || config.policy.routes?.routerBackend) {
    throw new InputError(
      'a simulation cannot ask an LLM how to route: remove predictor.classifierBackend and routes.routerBackend',
    );
  }
  warnOfIdleEncoder(command, config);
  const capacities = capacitiesOf(config.backends, flags.capacity ?? []);
  await addCurves(capacities, config.backends, flags.curve ?? []);
  const scrapeMs = parseDuration(flags.scrape);
  if (scrapeMs > 0 && scrapeMs < 100) throw new InputError('--scrape must be 0s, or at least 100ms');
  const lateSeconds = parseDuration(flags.late ?? config.policy.latency.maxWait) / 1000 || 30;
  const examples = await readExamples(flags, config);
  const graders = await gradersOf(flags, config, examples);
  const arrivalsMs = shape
    ? shapedArrivals(shape, compression, seededRandom(~flags.seed))
    : await arrivalsOf(flags, examples.length);
  if (arrivalsMs.length === 0) throw new InputError('no request arrived: lower --compress, or use a busier shape');

  const provider = new ModelProvider({ encoderDir: flags.encoderDir, ask: unavailable, fetchStored: unavailable });
  try {
    const prompts = examples.map(({ prompt }) => prompt);
    const model = await predictedInAdvance(await provider.load(config.policy), prompts);
    const routes = await matchedInAdvance(config, model, prompts);
    const { routers, feedback: feedbackShare, seed } = flags;
    const scenario: Scenario = {
      config,
      model,
      routes,
      examples,
      inOrder: flags.inOrder,
      arrivalsMs,
      spanMs: shape && (shape.length * 60_000) / compression,
      compression,
      capacities,
      routers,
      feedbackShare,
      ...graders,
      scrapeMs,
      seed,
    };
    const result = await simulate(scenario);
    const report = { ...reportOf(config, result, lateSeconds), bill: billOf(scenario, result) };
    console.log(flags.json ? JSON.stringify(report) : terminalReport(report));
    if (flags.out === undefined) return;
    await writeFile(flags.out, htmlReport(report, config)).catch((error: unknown) => {
      throw new InputError(`--out: ${messageOf(error)}`);
    });
  } finally {
    await provider.close();
  }
}

function unavailable(): Promise<never> {
  return Promise.reject(new InputError('a simulation reaches no server: give the model as a file:// URL'));
}

async function readExamples({ data, scale, score }: Flags, { backends, policy }: RouterConfig): Promise<Example[]> {
  const models = backends.filter(({ selected, name }) => selected || name === policy.shadow?.backend).map(dataName);
  const all = await readDataset(data, { models, scale, score });
  const complete = all.filter(({ outcomes }) => models.every((model) => Object.hasOwn(outcomes, model)));
  if (complete.length === 0) {
    const absent = models.filter((model) => !all.some(({ outcomes }) => Object.hasOwn(outcomes, model)));
    throw new InputError(
      `${displayNames(data)}: no prompt has an outcome for every backend's model${absent.length > 0 ? `; there is none for ${absent.join(', ')}` : ''}`,
    );
  }
  if (complete.length < all.length)
    console.error(`warning: ${all.length - complete.length} prompts lack some model's outcome, and are left out`);
  return complete;
}

async function gradersOf(
  { judgeProfile, reviewerProfile, reviews, judgeError: error, judgeBias: bias }: Flags,
  { backends, policy: { learning } }: RouterConfig,
  examples: Example[],
): Promise<Pick<Scenario, 'judgeFaults' | 'reviewerProfile' | 'reviews'>> {
  const judge = backends.find(({ name }) => name === learning.judge?.backend);
  if (!judge && (error || bias || judgeProfile))
    throw new InputError('--judge-profile, --judge-error and --judge-bias need a policy with learning.judge');
  if (judge && bias && !examples.some(({ outcomes }) => Object.hasOwn(outcomes, dataName(judge))))
    throw new InputError(
      `--judge-bias needs to know what the judge's model got wrong, and the data has no outcome for ${dataName(judge)}`,
    );
  if (reviewerProfile && !learning.review?.backend)
    throw new InputError('--reviewer-profile needs a policy with learning.review.backend');
  if (reviewerProfile && learning.review?.backend === judge?.name)
    throw new InputError(
      '--reviewer-profile needs a reviewer that is not the judge, since one backend errs in one way',
    );
  if (reviews !== undefined && !learning.review?.keySecretRef)
    throw new InputError('--reviews needs a policy with learning.review.keySecretRef');
  const usual = JUDGE_PROFILES[(error ?? bias) === undefined ? 'lenient' : 'perfect'];
  const profile = judgeProfile ? await readJudgeProfile(judgeProfile, '--judge-profile') : usual;
  return {
    judgeFaults: { profile, error, bias },
    reviewerProfile: reviewerProfile ? await readJudgeProfile(reviewerProfile, '--reviewer-profile') : undefined,
    reviews,
  };
}

async function arrivalsOf({ trace, speed, rate, requests, seed }: Flags, prompts: number): Promise<number[]> {
  const arrivals = trace
    ? (await readArrivals(trace)).slice(0, requests).map((at) => at / speed)
    : poissonArrivals(requests ?? prompts, rate, seededRandom(~seed));
  if (requests && arrivals.length < requests)
    console.error(`warning: the trace holds only ${arrivals.length} requests`);
  if (arrivals.at(-1)! > MAX_SPAN_MS)
    throw new InputError('the arrivals span more than 7 days: raise --speed or --rate, or lower --requests');
  return arrivals;
}

async function matchedInAdvance(
  { policy }: RouterConfig,
  { encoder }: RoutingModel,
  prompts: string[],
): Promise<RouteMatcher | undefined> {
  if (!policy.routes) return undefined;
  const matcher = await createRouteMatcher(policy.routes, encoder, unavailable);
  const matches = new Map<string, RouteMatch>();
  for (const text of prompts) matches.set(text, await matcher.match([{ role: 'user', text }]));
  return { match: async (turns) => matches.get(turns[0].text) ?? matcher.match(turns) };
}
