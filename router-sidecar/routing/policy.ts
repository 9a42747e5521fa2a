import { parseDuration } from '../../crds/duration';
import { objectiveOf } from '../../crds/presets';
import type { RouterConfig } from '../../crds/router-config';
import type { PolicySpec } from '../../crds/schema/policy';
import type { RoutingModel } from '../../predictors/predictor';
import type { Backend } from '../backends/backend';
import type { RouteMatcher } from '../filter/route-matcher';
import { stampOf } from '../quality/sample/archive';
import { spaceOf } from '../quality/feedback/context';
import { Learner } from '../quality/feedback/learner';
import { SharedThumbs } from '../quality/feedback/shared-thumbs';
import { bonusOf } from '../select/bonus';
import type { Objective } from '../select/objective';
import { createObjective } from '../select/objectives/create-objective';
import { referenceOf } from '../select/objectives/quality-floor/reference';
import { Selector } from '../select/selector';
import { Traffic } from '../select/traffic';
import { WaitEstimator } from '../select/waits';
import { policyPrefix } from '../state/keys';
import type { OpenRecord, SharedRecord } from '../state/shared-record';
import type { Services } from './services';
import { Teaching } from '../quality/self-teaching';

/** A report may come this long after the window for feedback, since it ends an answer that may itself be long. */
const REPORT_GRACE_MS = 3_600_000;

export interface Setup {
  config: RouterConfig;
  model: RoutingModel;
  routes: RouteMatcher | undefined;
  backendKeys: Record<string, string>;
}

/** The steps, made ready for one configuration. Only the orchestrator sees it whole. */
export class Policy {
  readonly config: RouterConfig;
  readonly spec: PolicySpec;
  readonly model: RoutingModel;
  readonly routes: RouteMatcher | undefined;
  readonly prefix: string;
  readonly records: SharedRecord[] = [];
  readonly targets: Backend[];
  readonly selected: Backend[];
  readonly learner: Learner;
  readonly thumbs: SharedThumbs | undefined;
  readonly teaching: Teaching | undefined;
  readonly objective: Objective;
  readonly traffic: Traffic;
  readonly waits: WaitEstimator;
  readonly selector: Selector;
  readonly maxWaitMs: number;
  readonly batchWindowMs: number;
  readonly feedbackWindowMs: number;
  readonly reportWindowMs: number;
  readonly #byName: Map<string, Backend>;
  readonly #made: { key: string; objective: Objective; records: SharedRecord[] };

  constructor({ config, model, routes, backendKeys }: Setup, services: Services, previous: Policy | undefined) {
    const { state } = services;
    const spec = (this.spec = config.policy);
    [this.config, this.model, this.routes, this.prefix] = [config, model, routes, policyPrefix(config.name)];
    const open: OpenRecord = (name, shape) =>
      this.records[this.records.push(state.record(this.prefix + name, shape)) - 1];

    this.targets = services.targets.prepare(config.backends, backendKeys, open);
    this.selected = this.targets.filter((target) => target.config.selected);
    this.#byName = new Map(this.targets.map((target) => [target.config.name, target]));

    const [objective, space] = [objectiveOf(spec), spaceOf(model)];
    const trainedQuality = (name: string): number | undefined =>
      model.averages[model.predictor.models.indexOf(name)]?.quality;
    const { relative, reference: named } = objective.qualityFloor ?? {};
    const reference =
      relative === undefined ? undefined : this.targets[referenceOf(named, config.backends, trainedQuality)];
    const judge = this.target(spec.learning.judge?.backend);
    if (spec.learning.audition && relative !== undefined && reference?.config.selected && judge) {
      const trainer = services.trainerFor(this.prefix, stampOf(model), previous?.teaching?.trainer);
      this.teaching = new Teaching(trainer, this.selected, reference, judge, relative, spec.learning, open);
    }
    const { teaching } = this;

    // Some objectives calibrate themselves, and a pod that comes or goes must not start that again.
    const terms = config.backends.map(({ name, model, price, expected, selected }) => [
      name,
      model,
      price,
      expected,
      selected,
    ]);
    const key = JSON.stringify([this.prefix, objective, space, terms, Boolean(teaching)]);
    if (previous && previous.#made.key === key && !teaching)
      this.records.push(...(this.#made = previous.#made).records);
    else {
      const opened = this.records.length;
      const taughtPrice = teaching && ((chance: number) => teaching.forecaster.usdPerQuality(chance));
      const made = createObjective(objective, config.backends, { open, space, state, trainedQuality, taughtPrice });
      this.#made = { key, objective: made, records: this.records.slice(opened) };
    }
    this.objective = this.#made.objective;

    const guessByPrice = !this.objective.distrustsPrice;
    const learner = (this.learner = new Learner(config.backends, model, open, guessByPrice, reference?.index));
    const openBlock = (block: string, size: number): SharedRecord =>
      open(`thumbs:${space}:${block}`, { size, large: true });
    const usesThumbs = spec.preset === 'mixllm' && !teaching && this.targets.length > 0;
    this.thumbs = usesThumbs ? new SharedThumbs([...this.#byName.keys()], learner.size - 1, openBlock) : undefined;

    this.traffic = new Traffic(open);
    this.waits = new WaitEstimator(spec.latency, this.selected, (backend) => learner.averageTokens(backend));
    // In shadow mode no other backend would be tried, and auditions try them without risking an answer.
    const share = spec.learning.enabled && !spec.shadow && !teaching ? spec.learning.explorationShare : 0;
    const experience = {
      explorationShare: () => (share > 0 && learner.quality.hasEvidence ? share : 0),
      uncertainty: (backend: number, inputs: Float64Array) => learner.quality.uncertainty(backend, inputs),
      adjust: this.thumbs?.adjust.bind(this.thumbs),
    };
    this.selector = new Selector(this.objective, this.traffic, experience, bonusOf(spec.preset));

    this.maxWaitMs = parseDuration(spec.latency.maxWait);
    this.batchWindowMs = spec.latency.batchWindow ? parseDuration(spec.latency.batchWindow) : 0;
    this.feedbackWindowMs = parseDuration(spec.learning.feedbackWindow);
    this.reportWindowMs = this.feedbackWindowMs + REPORT_GRACE_MS;
  }

  target(name: string | undefined): Backend | undefined {
    return name === undefined ? undefined : this.#byName.get(name);
  }

  /** The target that a decision's id names, unless it has left or serves another model now. */
  targetOf(digest: string): Backend | undefined {
    return this.targets.find((target) => target.digest === digest);
  }
}
