import type { Random } from '../../predictors/numerics/random';
import type { AskBackend } from '../../predictors/predictor';
import { Admission } from '../admit/admission';
import { RetryBudget } from '../admit/retry-budget';
import { Backends } from '../backends/backends';
import { Conversations } from '../filter/conversations';
import type { RunTraining } from '../quality/fit/training-job';
import { Trainer } from '../quality/fit/trainer';
import { Judge } from '../quality/judge/judge';
import { Ledger } from '../ledger/ledger';
import { Reports } from '../ledger/reports';
import { Notes } from '../state/notes';
import { Once } from '../state/once';
import { SharedState } from '../state/shared-state';
import type { Store } from '../state/store';
import type { Clock } from '../values/clock';
import type { BackendCaller } from '../values/background-request';
import type { CoreObserver } from '../values/observer';
import { Auditions } from '../quality/auditions/auditions';
import { BackgroundRequests } from './background-requests';
import type { Policy } from './policy';
import { Seals } from './seals';

const WARNING_INTERVAL_MS = 60_000;

export interface CoreOptions {
  clock: Clock;
  random: Random;
  /** The caller closes it, after the core. */
  store: Store;
  /** How the judge is reached. */
  ask?: AskBackend;
  /** A core needs both to teach itself. Without them it still follows a fitted policy that is stored. */
  caller?: BackendCaller;
  train?: RunTraining;
  observer?: CoreObserver;
  nodeName?: string;
}

/** The parts of a router that outlive its configurations. */
export class Services {
  readonly clock: Clock;
  readonly random: Random;
  readonly observer: CoreObserver;
  readonly nodeName: string | undefined;
  readonly state: SharedState;
  readonly targets: Backends;
  readonly ledger: Ledger;
  readonly reports: Reports;
  readonly admission: Admission;
  readonly retries = new RetryBudget();
  readonly notes: Notes;
  readonly conversations: Conversations;
  readonly seals: Seals;
  readonly once: Once;
  readonly judge: Judge | undefined;
  readonly backgroundRequests: BackgroundRequests;
  readonly auditions: Auditions;
  readonly #train: RunTraining | undefined;
  readonly #warnedAt = new Map<string, number>();

  constructor(
    { clock, random, store, ask, caller, train, observer = {}, nodeName }: CoreOptions,
    current: () => Policy | undefined,
  ) {
    [this.clock, this.random, this.observer, this.nodeName] = [clock, random, observer, nodeName];
    const state = (this.state = new SharedState(store, clock, observer));
    this.once = new Once(state);
    this.targets = new Backends(state.pools, clock);
    this.ledger = new Ledger(state);
    this.reports = new Reports(state, this.once);
    this.admission = new Admission(this.ledger, state, random);
    this.notes = new Notes(state);
    this.conversations = new Conversations(this.notes);
    this.seals = new Seals(state);
    this.judge = ask && new Judge(ask);
    this.backgroundRequests = new BackgroundRequests(this, current);
    this.auditions = new Auditions(this, caller);
    this.#train = train;
  }

  /** The same trainer as before, while the policy and its model are the same. */
  trainerFor(prefix: string, stamp: string, before: Trainer | undefined): Trainer {
    const isSame = before?.prefix === prefix && before.stamp === stamp;
    return isSame ? before : new Trainer(prefix, stamp, this.state, this.observer, this.#train);
  }

  /** For what can go wrong on every request: each message is passed on at most once a minute. */
  warn(message: string, details?: Record<string, unknown>): void {
    if (this.clock.now() - (this.#warnedAt.get(message) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    this.#warnedAt.set(message, this.clock.now());
    this.observer.warn?.(message, details);
  }
}
