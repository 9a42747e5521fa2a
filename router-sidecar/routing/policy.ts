import { statedPrice } from '../../crds/capacity';
import { parseDuration } from '../../crds/duration';
import { objectiveOf } from '../../crds/presets';
import type { RouterConfig } from '../../crds/router-config';
import type { PolicySpec } from '../../crds/schema/policy';
import type { RoutingModel } from '../../predictors/predictor';
import type { Backend } from '../backends/backend';
import { serversOf } from '../backends/backends';
import type { Server } from '../backends/server';
import type { RouteMatcher } from '../filter/route-matcher';
import { Quality, type QualitySetup } from '../quality/quality';
import { bonusOf } from '../select/bonus';
import type { Objective } from '../select/objective';
import { createObjective } from '../select/objectives/create-objective';
import { referenceOf } from '../select/objectives/quality-floor/reference';
import { Selector } from '../select/selector';
import { Traffic } from '../select/traffic';
import { WaitEstimator } from '../select/waits';
import { policyPrefix } from '../state/keys';
import type { OpenRecord, SharedRecord } from '../state/shared-record';
import { ConversationPrices } from './conversation-prices';
import type { Services } from './services';
import { FirstTokenTargets } from './workloads/first-token-targets';
import { Rollout } from './workloads/rollout';

/** A report may come this long after the window for feedback, since it ends an answer that may itself be long. */
const REPORT_GRACE_MS = 3_600_000;

export interface Setup {
  config: RouterConfig;
  model: RoutingModel;
  routes: RouteMatcher | undefined;
  backendKeys: Record<string, string>;
  clientKeyNames: string[];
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
  readonly servers: Server[];
  readonly quality: Quality;
  readonly objective: Objective;
  readonly traffic: Traffic;
  readonly waits: WaitEstimator;
  readonly selector: Selector;
  readonly firstTokens: FirstTokenTargets;
  readonly conversationPrices: ConversationPrices;
  readonly rollout: Rollout | undefined;
  readonly maxWaitMs: number;
  readonly batchWindowMs: number;
  readonly feedbackWindowMs: number;
  readonly reportWindowMs: number;
  readonly #byName: Map<string, Backend>;
  readonly #made: { key: string; objective: Objective; records: SharedRecord[] };

  constructor(
    readonly setup: Setup,
    services: Services,
    previous: Policy | undefined,
  ) {
    const { config, model, routes, backendKeys } = setup;
    const { state } = services;
    const spec = (this.spec = config.policy);
    [this.config, this.model, this.routes, this.prefix] = [config, model, routes, policyPrefix(config.name)];
    const open: OpenRecord = (name, shape) =>
      this.records[this.records.push(state.record(this.prefix + name, shape)) - 1];

    this.targets = services.targets.prepare(config.backends, backendKeys, open);
    this.servers = serversOf(this.targets);
    this.records.push(...services.replicas.recordsOf(this.servers));
    this.selected = this.targets.filter((target) => target.config.selected);
    this.#byName = new Map(this.targets.map((target) => [target.config.name, target]));

    const objective = objectiveOf(spec);
    const trainedQuality = (name: string): number | undefined =>
      model.averages[model.predictor.models.indexOf(name)]?.quality;
    const { target, relative, reference: named } = objective.qualityFloor ?? {};
    const best: Backend | undefined = this.targets[referenceOf(named, config.backends, trainedQuality)];
    const reference = relative === undefined ? undefined : best;
    const qualitySetup: QualitySetup = {
      prefix: this.prefix,
      spec,
      model,
      backends: this.targets,
      reference,
      open,
      onGrade: (grade, forecast, replaces) => {
        this.traffic.graded(grade, replaces);
        if (!spec.shadow) this.objective.graded?.(replaces ?? forecast, grade);
      },
      isFloorOutOfReach: () => this.objective.outOfReach === true,
    };
    this.quality = new Quality(qualitySetup, services, previous?.quality);
    const { lengths, taught, experience } = this.quality;
    const { space } = lengths;

    // Some objectives calibrate themselves, and a pod that comes or goes must not start that again.
    const terms = this.targets.map(({ config, fingerprint }) => ({
      name: config.name,
      model: config.model,
      variantOf: config.variantOf,
      price: statedPrice(config),
      expected: config.expected,
      selected: config.selected,
      fingerprint: fingerprint.value,
    }));
    const key = JSON.stringify([this.prefix, objective, space, terms, Boolean(taught), spec.workloads]);
    if (previous && previous.#made.key === key && !taught) this.records.push(...(this.#made = previous.#made).records);
    else {
      const opened = this.records.length;

      const made = createObjective(objective, terms, {
        open,
        space,
        state,
        trainedQuality,
        taught,
        workloads: spec.workloads,
      });
      this.#made = { key, objective: made, records: this.records.slice(opened) };
    }
    this.objective = this.#made.objective;

    this.traffic = new Traffic(open);
    this.waits = new WaitEstimator(spec.latency, this.selected, (backend) => lengths.averageTokens(backend));
    const floors = new Map(spec.workloads?.map(({ name, qualityFloor }) => [name, qualityFloor]));
    const floorOn = (quality: Float64Array, workload = ''): number | undefined =>
      reference ? (floors.get(workload) ?? relative!) * quality[reference.index] : target;
    this.selector = new Selector(this.objective, this.traffic, experience, bonusOf(spec.preset), floorOn);

    this.firstTokens = new FirstTokenTargets(spec, this.targets, open);
    this.conversationPrices = new ConversationPrices(this.targets, spec.workloads?.map(({ name }) => name) ?? [], open);
    this.rollout = spec.rollout && best && new Rollout(spec.rollout.share, best, open);

    this.maxWaitMs = parseDuration(spec.latency.maxWait);
    this.batchWindowMs = spec.latency.batchWindow ? parseDuration(spec.latency.batchWindow) : 0;
    this.feedbackWindowMs = parseDuration(spec.learning.feedbackWindow);
    this.reportWindowMs = this.feedbackWindowMs + REPORT_GRACE_MS;
  }

  /** Whether the store has shown that some backend's state is kept under another fingerprint. */
  get isOutdated(): boolean {
    return this.targets.some(({ fingerprint }) => fingerprint.isOutdated);
  }

  target(name: string | undefined): Backend | undefined {
    return name === undefined ? undefined : this.#byName.get(name);
  }

  /** The target that a decision's id names, unless it has left or serves another model now. */
  targetOf(digest: string): Backend | undefined {
    return this.targets.find((target) => target.digest === digest);
  }
}
