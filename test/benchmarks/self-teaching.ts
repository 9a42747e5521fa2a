// Simulated: a router that starts with no model and no feedback. The best backend is its reference, and its judge and
// reviewer cost as much. With --tune, only the training split is sent. SET is a folder of DIR.
// usage: self-teaching.js --data DIR [--tune] [--seeds N] [--first-seed N] [--each] [--in-order]
//   [--rate PER_SECOND] [--floor SHARE] [--confidence LEVEL] [--easy-controls] SET RUN...
// A RUN is JUDGE, JUDGE+people, JUDGE+REVIEWER or JUDGE+trusted, with names from DIR/judges/profiles.json; or halved or added.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readDataset } from '../../cli/datasets/read-dataset';
import { readPrices } from '../../cli/datasets/read-prices';
import { predictedInAdvance } from '../../cli/simulate/prepare-model';
import { readJudgeProfile } from '../../cli/simulate/judge-profile';
import { compareWith } from '../../cli/simulate/teaching-report';
import type { Example } from '../../predictors/training/dataset';
import type { Scenario, Served } from '../../cli/simulate/scenario';
import { lexicalEncoder } from '../../predictors/encoders/lexical/lexical-encoder';
import { seededRandom } from '../../predictors/numerics/random';
import { mean } from '../../predictors/numerics/vectors';
import { untrainedModel } from '../../predictors/untrained';
import { fixed } from '../../router-sidecar/telemetry/report/format';
import { RELATIVE, REQUESTS_PER_SECOND, SimulatedPool } from './simulated-pool';

/** A backend's share of traffic is read over this many requests. */
const WINDOW = 200;
const PEOPLE = { keySecretRef: { name: 'review', key: 'key' } };

type Part = (pool: SimulatedPool, seeds: number[]) => Promise<string>;

const CHANGES: Record<string, Part> = {
  async halved(pool, seeds) {
    const [backend, from] = [await busiest(pool), Math.floor(pool.examples.length / 2)];
    const [waits, qualities]: number[][] = [[], []];
    for (const seed of seeds) {
      const random = seededRandom(seed);
      const regrade: Scenario['regrade'] = (index, name, quality) =>
        index >= from && name === backend && random() < 0.5 ? 0 : quality;
      const { requests } = await pool.run(pool.selfTeaching(PEOPLE), seed, { regrade });
      const before = shareOf(backend, requests.slice(from - 5 * WINDOW, from));
      waits.push(waitFor(requests.slice(from), (window) => shareOf(backend, window) <= before / 2));
      qualities.push(pool.score(requests.slice(-Math.floor(from / 2))).quality);
    }
    return `${backend} lost half of its traffic after ${spread(waits)} requests; quality in the last quarter ${fixed(mean(qualities))}`;
  },

  async added(pool, seeds) {
    const [backend, index] = [await busiest(pool), Math.floor(pool.examples.length / 2)];
    const waits = [];
    for (const seed of seeds) {
      const { requests } = await pool.run(pool.selfTeaching(PEOPLE), seed, { latecomer: { backend, index } });
      waits.push(waitFor(requests.slice(index), (window) => shareOf(backend, window) >= 0.1));
    }
    return `${backend} had a tenth of the traffic after ${spread(waits)} requests`;
  },
};

function inThirds(policyOf: (pool: SimulatedPool) => object, scenario: Partial<Scenario>, showsEach: boolean): Part {
  return async (pool, seeds) => {
    const runs: Record<string, number>[] = [];
    for (const seed of seeds) {
      const { requests, status, config } = await pool.run(policyOf(pool), seed, scenario);
      const third = Math.floor(requests.length / 3);
      const [first, last, whole] = [requests.slice(0, third), requests.slice(-third), requests].map((part) =>
        pool.score(part),
      );
      const { value, low, high } = status.servedQuality!;
      const { byPeople = 0, byModel = 0 } = status.teaching!.reviews ?? {};
      const reference = config.backends.find(({ name }) => name === pool.best.name);
      runs.push({
        quality: last.quality,
        serving: last.serving,
        claimed: value,
        width: high - low,
        covered: Number(low <= last.quality && last.quality <= high),
        firstQuality: first.quality,
        lastCost: last.cost,
        wholeCost: whole.cost,
        auditions: status.teaching!.auditions,
        reviews: byPeople + byModel,
        breakEven: compareWith(reference, requests)?.breakEven ?? Infinity,
      });
      if (!showsEach) continue;
      const figures = Object.entries(runs.at(-1)!).map(([name, figure]) => `${name} ${fixed(figure)}`);
      const serving = status.teaching!.backends.filter(({ share }) => share > 0.01);
      console.log(
        `seed ${seed}:`,
        figures.join(', '),
        ...serving.map(({ name, share }) => `${name}=${fixed(share, 2)}`),
      );
    }
    const of = (name: string): number[] => runs.map((run) => run[name]);
    const means = Object.keys(runs[0])
      .slice(0, -1)
      .map((name) => `${name} ${fixed(mean(of(name)))}`);
    return `${means.join(', ')}; worst quality ${fixed(Math.min(...of('quality')))}; most reviews ${Math.max(...of('reviews'))}; broke even after ${spread(of('breakEven'))} requests`;
  };
}

const shareOf = (name: string, requests: Served[]): number =>
  mean(requests.map(({ backend }) => Number(backend === name)));

/** The backend, other than the reference, that serves most in an undisturbed run. */
async function busiest(pool: SimulatedPool): Promise<string> {
  const { requests, config } = await pool.run(pool.selfTeaching(PEOPLE), 0);
  const others = config.backends.map(({ name }) => name).filter((name) => name !== pool.best.name);
  return others.reduce((a, b) => (shareOf(b, requests) > shareOf(a, requests) ? b : a));
}

/** The requests up to the end of the first window that passes. */
function waitFor(requests: Served[], passes: (window: Served[]) => boolean): number {
  for (let end = WINDOW; end <= requests.length; end += 10) if (passes(requests.slice(end - WINDOW, end))) return end;
  return Infinity;
}

function spread(counts: number[]): string {
  const sorted = counts.toSorted((a, b) => a - b).map((count) => (count < Infinity ? count : 'never'));
  return `${sorted[Math.floor(sorted.length / 2)]} (median; ${sorted[0]} to ${sorted.at(-1)})`;
}

async function main(): Promise<void> {
  const options = {
    data: { type: 'string' },
    seeds: { type: 'string', default: '10' },
    tune: { type: 'boolean' },
    each: { type: 'boolean' },
    'first-seed': { type: 'string', default: '1' },
    'in-order': { type: 'boolean' },
    'easy-controls': { type: 'boolean' },
    rate: { type: 'string', default: String(REQUESTS_PER_SECOND) },
    floor: { type: 'string', default: String(RELATIVE) },
    confidence: { type: 'string' },
  } as const;
  const {
    values,
    positionals: [set, ...chosen],
  } = parseArgs({ options, allowPositionals: true });
  if (!values.data || !set || chosen.length === 0) throw new Error('pass --data DIR, a set, and what to run');
  const folder = join(values.data, set);
  const splits = values.tune ? ['train'] : ['train', 'test'];
  const examples = (await Promise.all(splits.map((split) => readDataset(join(folder, `${split}.jsonl`))))).flat();
  const prices = await readPrices(join(folder, 'prices.json'));
  addConclusions(examples, Object.keys(prices), join(folder, 'conclusions.json'));
  const model = await predictedInAdvance(
    untrainedModel(lexicalEncoder),
    examples.map(({ prompt }) => prompt),
  );
  const pool = new SimulatedPool(prices, examples, model, !values['in-order'], Number(values.rate));
  const seeds = Array.from({ length: Number(values.seeds) }, (_, index) => index + Number(values['first-seed']));
  const profiles = join(values.data, 'judges', 'profiles.json');
  const floor = { relative: Number(values.floor), confidence: Number(values.confidence) || undefined };
  const partOf = async (name: string): Promise<Part> => {
    if (Object.hasOwn(CHANGES, name)) return CHANGES[name];
    const [judge, helper] = name.split('+');
    const profile = await readJudgeProfile(`${profiles}#${judge}`, 'the judge');
    if (values['easy-controls']) profile.mergesControls = 0;
    const isModel = helper !== undefined && helper !== 'people' && helper !== 'trusted';
    const reviewerProfile = isModel ? await readJudgeProfile(`${profiles}#${helper}`, 'the reviewer') : undefined;
    const review = isModel ? { backend: 'reviewer' } : helper === 'people' ? PEOPLE : undefined;
    const scenario = { judgeFaults: { profile }, reviewerProfile, inOrder: values['in-order'] };
    const trust = helper === 'trusted' ? 'Full' : undefined;
    return inThirds((pool) => pool.selfTeaching(review, floor, trust), scenario, values.each === true);
  };
  for (const name of chosen) console.log(`${set}, ${name}: ${await (await partOf(name))(pool, seeds)}`);
}

/** The file, where a set has one, gives a letter for each model's choice on each prompt, or `-` for none. */
function addConclusions(examples: Example[], models: string[], file: string): void {
  if (!existsSync(file)) return;
  const chosen = JSON.parse(readFileSync(file, 'utf8')) as Record<string, string>;
  for (const { id, outcomes } of examples)
    models.forEach((model, at) => (outcomes[model].conclusion = chosen[id][at].replace('-', '') || undefined));
}

void main();
