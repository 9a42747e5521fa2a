import type { Random } from '../../predictors/numerics/random';
import { Admission } from '../admit/admission';
import { RetryBudget } from '../admit/retry-budget';
import { Backends } from '../backends/backends';
import { Conversations } from '../filter/conversations';
import { Ledger } from '../ledger/ledger';
import { Reports } from '../ledger/reports';
import type { RunTraining } from '../quality/fit/training-job';
import type { QualityHost } from '../quality/host';
import { Replicas } from '../replicas/replicas';
import { Notes } from '../state/notes';
import { Once } from '../state/once';
import { SharedState } from '../state/shared-state';
import type { Store } from '../state/store';
import type { BackendCaller } from '../values/background-request';
import type { Clock } from '../values/clock';
import type { CoreObserver } from '../values/observer';
import { BackgroundRequests, type Decider } from './background-requests';
import { Seals } from './seals';

const WARNING_INTERVAL_MS = 60_000;

export interface CoreOptions {
  clock: Clock;
  random: Random;
  /** The caller closes it, after the core. */
  store: Store;

  /** A core needs both to teach itself, and the first to ask a judge. Without them it still follows a fitted policy that is stored. */
  caller?: BackendCaller;
  train?: RunTraining;
  observer?: CoreObserver;
  nodeName?: string;
}

/** The parts of a router that outlive its configurations. */
export class Services implements QualityHost {
  readonly clock: Clock;
  readonly random: Random;
  readonly observer: CoreObserver;
  readonly nodeName: string | undefined;
  readonly state: SharedState;
  readonly targets: Backends;
  readonly ledger: Ledger;
  readonly replicas: Replicas;
  readonly reports: Reports;
  readonly admission: Admission;
  readonly retries = new RetryBudget();
  readonly notes: Notes;
  readonly conversations: Conversations;
  readonly seals: Seals;
  readonly once: Once;

  readonly backgroundRequests: BackgroundRequests;
  readonly train: RunTraining | undefined;
  readonly #warnedAt = new Map<string, number>();

  constructor({ clock, random, store, caller, train, observer = {}, nodeName }: CoreOptions, core: Decider) {
    [this.clock, this.random, this.observer, this.nodeName] = [clock, random, observer, nodeName];
    const state = (this.state = new SharedState(store, clock, observer));
    this.once = new Once(state);
    this.targets = new Backends(state.pools, clock);
    this.ledger = new Ledger(state);
    this.replicas = new Replicas(state, this.ledger);
    this.reports = new Reports(state, this.once);
    this.admission = new Admission(this.ledger, state, random);
    this.notes = new Notes(state);
    this.conversations = new Conversations(this.notes);
    this.seals = new Seals(state);
    this.backgroundRequests = new BackgroundRequests(caller, core, this.admission, clock);
    this.train = train;
  }

  /** For what can go wrong on every request: each message is passed on at most once a minute. */
  warn(message: string, details?: Record<string, unknown>): void {
    if (this.clock.now() - (this.#warnedAt.get(message) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    this.#warnedAt.set(message, this.clock.now());
    this.observer.warn?.(message, details);
  }
}
