import { objectiveOf } from '../../crds/presets';
import { costUsd } from '../../crds/price';
import { type Random, seededRandom, shuffled } from '../../predictors/numerics/random';
import type { Example } from '../../predictors/training/dataset';
import { runTraining } from '../../router-sidecar/quality/fit/run-training';
import { createRoutingCore } from '../../router-sidecar/routing/create-core';
import type { RoutingCore } from '../../router-sidecar/routing/routing-core';
import { referenceOf } from '../../router-sidecar/select/objectives/quality-floor/reference';
import { MemoryStore } from '../../router-sidecar/state/memory/memory-store';
import type { Store } from '../../router-sidecar/state/store';
import type { BackgroundRequest } from '../../router-sidecar/values/background-request';
import type { Decision, Outcome, Usage } from '../../router-sidecar/values/decision';
import { Refusal } from '../../router-sidecar/values/refusal';
import type { Cancellation, RouteRequest } from '../../router-sidecar/values/request';
import { VirtualClock } from '../../router-sidecar/values/virtual-clock';
import { HPA } from './replicas/baselines';
import { VirtualAutoscaler } from './replicas/virtual-autoscaler';
import type { Scenario, Served, SimulationResult } from './scenario';
import { VirtualBackends } from './virtual-backends';
import { type Grader, VirtualAnswers, VirtualJudge } from './virtual-judge';
import { JUDGE_PROFILES } from './judge-profile';
import { VirtualPeople } from './virtual-people';
import { dataName } from '../../crds/complete-spec';

/** Runs the real routing core against simulated backends, on a virtual clock. */
export function simulate(scenario: Scenario): Promise<SimulationResult> {
  return new Simulation(scenario).run();
}

class Simulation {
  /** It starts at the Unix epoch, and so at the start of a budget period. */
  readonly #clock = new VirtualClock();
  readonly #backends: VirtualBackends;
  readonly #answers = new VirtualAnswers();
  readonly #judge: VirtualJudge;
  readonly #reviewer: VirtualJudge;
  readonly #routers: RoutingCore[];
  readonly #random: Random;
  readonly #result: Omit<SimulationResult, 'status' | 'deployments'> = { requests: [], judgeUsd: 0, phases: [] };

  constructor(private readonly scenario: Scenario) {
    const { config, capacities, routers, seed, judgeFaults, reviewerProfile } = scenario;
    const store = new MemoryStore(this.#clock);

    this.#random = seededRandom(seed);
    this.#backends = new VirtualBackends(config, capacities, this.#clock);
    this.#judge = this.#grader('judge', judgeFaults ?? { profile: JUDGE_PROFILES.lenient });
    this.#reviewer = this.#grader('reviewer', { profile: reviewerProfile ?? JUDGE_PROFILES.lenient });
    this.#routers = Array.from({ length: routers }, (_, index) =>
      this.#startRouter(store, seededRandom(seed * 100_003 + index + 1)),
    );
  }

  async run(): Promise<SimulationResult> {
    const { examples, inOrder, arrivalsMs, scrapeMs, feedbackShare, latecomer } = this.scenario;
    const [clock, random, { requests }] = [this.#clock, this.#random, this.#result];
    await this.#configure(latecomer?.backend);
    if (scrapeMs > 0) this.#scrape();
    if (this.scenario.config.backends.some(({ capacity }) => capacity?.autoscaling))
      this.#autoscale(new VirtualAutoscaler(this.#backends.deployments));
    const people = new VirtualPeople(this.#answers, this.#routers[0], this.scenario);

    let [open, failure] = [0, undefined as Error | undefined];
    let deck: Example[] = [];
    for (const [index, atMs] of arrivalsMs.entries()) {
      await clock.advance(atMs - clock.now());
      if (index === latecomer?.index) await this.#configure();
      await people.catchUp(clock.now());
      if (deck.length === 0) deck = inOrder ? examples.toReversed() : shuffled(examples, random);
      requests.push({
        example: deck.pop()!,
        atMs: clock.now(),
        quality: 0,
        costUsd: 0,
        learningUsd: 0,
        queuedSeconds: 0,
        seconds: 0,
      });
      const router = this.#routers[Math.floor(random() * this.#routers.length)];
      open++;
      void this.#serve(router, index, random() < feedbackShare)
        .catch((error: Error) => (failure ??= error))
        .finally(() => open--);
    }
    await clock.advance(Math.max(0, (this.scenario.spanMs ?? 0) - clock.now()));
    while (open > 0) await clock.advance(1000);
    if (failure) throw failure;
    for (const router of this.#routers.toReversed()) await router.close();
    return {
      ...this.#result,
      reference: referenceIn(this.scenario),
      status: this.#routers[0].status(),
      deployments: this.#backends.deployments,
    };
  }

  #grader(role: Grader['role'], faults: Grader['faults']): VirtualJudge {
    const { config, seed } = this.scenario;
    const { judge, review } = config.policy.learning;
    const [model, reference] = [(role === 'judge' ? judge : review)?.backend, referenceIn(this.scenario)].map(
      (name) => {
        const backend = config.backends.find((one) => one.name === name);
        return backend && dataName(backend);
      },
    );
    const exampleOf = (index: number): Example => this.#result.requests[index].example;
    return new VirtualJudge(this.#answers, {
      role,
      faults,
      seed,
      model,
      reference,
      promptOf: (index) => exampleOf(index).id,
      ownQualityOn: (index) => exampleOf(index).outcomes[model ?? '']?.quality,
    });
  }

  #startRouter(store: Store, random: Random): RoutingCore {
    const { phases, requests } = this.#result;
    const trained = (): void => {
      const phase = core.status().teaching?.phase;
      if (phase && phase !== phases.at(-1)?.phase)
        phases.push({ phase, from: phases.length > 0 ? requests.length : 0 });
    };

    const core: RoutingCore = createRoutingCore({
      clock: this.#clock,
      random,
      store,
      caller: { replay: (request) => this.#replay(request), question: (name, body) => this.#question(name, body) },
      train: async (job) => runTraining(job),
      observer: { trained },
    });
    return core;
  }

  async #configure(absent?: string): Promise<void> {
    const { config } = this.#backends;
    const backends = config.backends.filter(({ name }) => name !== absent);
    for (const router of this.#routers)
      await router.configure({ ...config, backends }, this.scenario.model, this.scenario.routes);
  }

  #autoscale(autoscaler: VirtualAutoscaler): void {
    if (autoscaler.reconcile(this.#routers[0].status().servers ?? [], this.#clock.now())) void this.#configure();
    this.#clock.after(HPA.periodMs / (this.scenario.compression ?? 1), () => this.#autoscale(autoscaler));
  }

  #scrape(): void {
    const snapshot = this.#backends.scrape();
    for (const router of this.#routers) router.observeLoad(snapshot);
    this.#clock.after(this.scenario.scrapeMs, () => this.#scrape());
  }

  async #serve(router: RoutingCore, index: number, getsFeedback: boolean): Promise<void> {
    const { pin, answered, config } = this.scenario;
    const served = this.#result.requests[index];
    const { example } = served;
    const { inputTokens } = example.outcomes[dataName(config.backends.find(({ selected }) => selected)!)];
    const record = (ending: Partial<Served>): void =>
      void Object.assign(served, ending, { seconds: (this.#clock.now() - served.atMs) / 1000 });
    let decision: Decision;
    try {
      const request = { ...requestOf(example.prompt, inputTokens), source: { body: { index } } };
      decision = await router.decide({ ...request, pinned: pin?.(index, example) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return record({ refusal: error.code });
    }
    served.queuedSeconds = (this.#clock.now() - served.atMs) / 1000;
    const { quality, usd } = await this.#answer(decision, index);
    record({ backend: decision.backend.name, quality, costUsd: usd });
    answered?.(decision.backend.name);
    // Feedback later than the policy's window is refused, as it would be for real.
    if (getsFeedback) await router.feedback(decision.id, { quality }).catch(() => undefined);
  }

  #replay(request: RouteRequest): BackgroundRequest {
    const index = request.source!.body.index as number;
    const run: BackgroundRequest['run'] = async (decision, cancellation) => {
      const { outcome, usd } = await this.#answer(decision, index, cancellation);
      this.#result.requests[index].learningUsd += usd;
      return outcome;
    };
    return { request: requestOf(request.text, request.inputTokens), run };
  }

  #question(
    backend: string,
    body: Record<string, unknown>,
  ): {
    request: RouteRequest;
    run(decision: Decision, cancellation?: Cancellation): Promise<Outcome>;
  } {
    const isJudge = backend === this.scenario.config.policy.learning.judge?.backend;
    const { request: index, reply, usage } = (isJudge ? this.#judge : this.#reviewer).judge(body);
    const run = async (decision: Decision, cancellation?: Cancellation): Promise<Outcome> => {
      const { outcome, usd } = await this.#generate(decision, usage, reply, cancellation);
      this.#result.requests[index].learningUsd += usd;
      this.#result.judgeUsd += usd;
      return outcome;
    };
    return { request: requestOf('', usage.inputTokens), run };
  }

  /** A backend's recorded answer to the request of this index. */
  async #answer(
    decision: Decision,
    index: number,
    cancellation?: Cancellation,
  ): Promise<Generated & { quality: number }> {
    const [{ name }, model] = [decision.backend, dataName(decision.backend)];
    const {
      quality: recorded,
      conclusion,
      inputTokens,
      outputTokens,
    } = this.#result.requests[index].example.outcomes[model];
    const usage = { inputTokens, outputTokens };
    // An answer that the budget cut short is taken to be useless.
    const whole = outputTokens > (decision.outputCap ?? Infinity) ? 0 : recorded;
    const quality = this.scenario.regrade?.(index, name, whole) ?? whole;
    const answer = { request: index, model, quality, usage, conclusion: quality === recorded ? conclusion : undefined };
    const text = decision.wantsAnswer ? this.#answers.textOf(answer) : undefined;
    return { quality, ...(await this.#generate(decision, usage, text, cancellation)) };
  }

  async #generate(
    decision: Decision,
    { inputTokens, outputTokens: wanted }: Usage,
    answer?: string,
    cancellation?: Cancellation,
  ): Promise<Generated> {
    const outputTokens = await this.#backends.generate(
      decision,
      { inputTokens, outputTokens: Math.min(wanted, decision.outputCap ?? Infinity) },
      cancellation,
    );
    const usage = { inputTokens, outputTokens };
    const outcome: Outcome = cancellation?.cancelled
      ? { result: 'cancelled', usage }
      : { result: 'completed', usage, answer };
    decision.settle(outcome);
    return { outcome, usd: costUsd(decision.backend.price, inputTokens, outputTokens) };
  }
}

interface Generated {
  outcome: Outcome;
  usd: number;
}

function requestOf(text: string, inputTokens: number): RouteRequest {
  return { api: 'chat', text, turns: [{ role: 'user', text }], inputTokens, needs: [] };
}

function referenceIn({ config: { policy, backends }, model: { averages, predictor } }: Scenario): string | undefined {
  const floor = objectiveOf(policy).qualityFloor;
  if (floor?.relative === undefined) return undefined;
  return backends[referenceOf(floor.reference, backends, (model) => averages[predictor.models.indexOf(model)]?.quality)]
    .name;
}
