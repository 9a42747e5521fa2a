// Runs `simulate` in this process, over every model of a data set, as the command would with its defaults.
// Models that are named MODEL@EFFORT become variants on one server.
import { poissonArrivals } from '../../cli/simulate/arrivals';
import { capacitiesOf } from '../../cli/simulate/capacity';
import type { Scenario, Served, SimulationResult } from '../../cli/simulate/scenario';
import { simulate } from '../../cli/simulate/simulation';
import { singleBackends } from '../../cli/simulate/summary';
import { testConfig } from '../../crds/config.fixture';
import type { RouterConfig } from '../../crds/router-config';
import { seededRandom } from '../../predictors/numerics/random';
import { mean } from '../../predictors/numerics/vectors';
import type { RoutingModel } from '../../predictors/predictor';
import type { Example, Prices } from '../../predictors/training/dataset';

export const RELATIVE = 0.9725;
/** The backend that variants are variants of. */
const SERVER = 'server';
/** The pace of a team's traffic; and a faster one, with backends as much faster, which takes less time to simulate. */
export const REQUESTS_PER_SECOND = 5;
const QUICKENING = 10;

export class SimulatedPool {
  /** The backend with the best average quality, and its averages over all the prompts. */
  readonly best: { name: string; quality: number; cost: number };
  readonly #backends: { name: string; model: string; price: Prices[string]; variantOf?: string }[];

  constructor(
    prices: Prices,
    readonly examples: Example[],
    private readonly model: RoutingModel,
    private readonly isQuick = false,
    private readonly perSecond = REQUESTS_PER_SECOND,
  ) {
    this.#backends = Object.entries(prices).map(([recorded, price], index) => {
      const [model, effort] = recorded.split('@');
      if (!effort) return { name: `b${index}`, model, price };
      for (const { outcomes } of examples) outcomes[effort] = outcomes[recorded];
      return { name: effort, model, price, variantOf: SERVER, request: { body: { reasoning_effort: effort } } };
    });
    this.best = singleBackends(this.#backends, examples).reduce((a, b) => (b.quality > a.quality ? b : a));
  }

  get relativeFloor(): object {
    return { objective: { qualityFloor: { relative: RELATIVE, reference: this.best.name } } };
  }

  /** The judge and any reviewer cost as much as the reference. */
  selfTeaching(review?: object, floor: object = {}, trust?: string): object {
    const qualityFloor = { relative: RELATIVE, reference: this.best.name, ...floor };

    return { objective: { qualityFloor }, learning: { judge: { backend: 'judge', trust }, audition: {}, review } };
  }

  /** Sends each prompt once, with no feedback unless the scenario says so. */
  async run(
    policy: object,
    seed: number,
    scenario: Partial<Scenario> = {},
  ): Promise<SimulationResult & { config: RouterConfig }> {
    const { examples, model } = this;
    const pace = this.isQuick ? QUICKENING : 1;
    const specs = Object.fromEntries(this.#backends.map(({ name, ...spec }) => [name, spec]));
    const grader = { price: specs[this.best.name].price };
    const graders = 'learning' in policy && { judge: grader, reviewer: grader };
    const server = this.#backends[0].variantOf && { [SERVER]: {} };
    const made = testConfig(
      { ...specs, ...graders, ...server },
      { latency: { penaltyWeight: 0, maxWait: '10m' }, ...policy },
    );
    const config = { ...made, backends: made.backends.map((one) => ({ ...one, selected: one.name in specs })) };
    const arrivalsMs = poissonArrivals(examples.length, pace * this.perSecond, seededRandom(~seed));
    const capacities = capacitiesOf(config.backends, []);
    for (const capacity of capacities.values()) {
      capacity.tokensPerSecond *= pace;
      capacity.firstTokenMs /= pace;
    }
    const usual = {
      config,
      model,
      examples,
      arrivalsMs,
      capacities,
      routers: 1,
      feedbackShare: 0,
      scrapeMs: 15_000,
      seed,
    };
    return { ...(await simulate({ ...usual, ...scenario })), config };
  }

  /** As shares of the best backend's on the same prompts. The cost includes learning. */
  score(requests: Served[]): { quality: number; cost: number; serving: number } {
    const best = singleBackends(
      this.#backends,
      requests.map(({ example }) => example),
    ).find(({ name }) => name === this.best.name)!;
    const serving = mean(requests.map(({ costUsd }) => costUsd)) / best.cost;
    const learning = mean(requests.map(({ learningUsd }) => learningUsd)) / best.cost;
    return { quality: mean(requests.map(({ quality }) => quality)) / best.quality, cost: serving + learning, serving };
  }
}
