import type { ConnectedRouter, RouterReport } from '../../router-sidecar/operator-link/protocol';
import { splitKey } from '../kube/objects';

/**
 * A replica that stays quiet for this long is taken to be gone, with its routers. It is four of the repeats in
 * share-reports.ts.
 */
const SHARED_FOR_MS = 8000;

export interface BackendFigures {
  inFlight: number;
  queueDepth?: number;
  /** Why it does not serve, on the word of any one router, since an idle one has seen nothing. */
  problem?: { reason: string; message: string };
}

export type ReportingRouter = ConnectedRouter & { report: RouterReport };

/** The most telling first. A backend that is only busy is not at fault. */
const PROBLEMS = ['KeyRefused', 'NoCredit', 'ModelMissing', 'Failing'];

/** The latest word from each connected router: those on this replica and, at the leader, those on the others. */
export class FleetReports {
  readonly #byPolicy = new Map<string, Set<ReportingRouter>>();
  readonly #local = new Map<object, ReportingRouter>();
  readonly #shared = new Map<string, { routers: ReportingRouter[]; expiry: NodeJS.Timeout }>();
  readonly #figures = new Map<string, Map<string, BackendFigures>>();
  readonly #listeners = new Set<(policy: string) => void>();

  /** Returns a function that removes the listener. */
  onChange(listener: (policy: string) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Without a router, the connection has ended. */
  setLocal(connection: object, router?: ReportingRouter): void {
    const previous = this.#local.get(connection);
    if (router) this.#local.set(connection, router);
    else this.#local.delete(connection);
    this.#exchange(previous ? [previous] : [], router ? [router] : []);
  }

  setShared(replica: string, routers: ReportingRouter[]): void {
    const previous = this.#shared.get(replica);
    clearTimeout(previous?.expiry);
    this.#shared.delete(replica);
    if (routers.length > 0) {
      const expiry = setTimeout(() => this.setShared(replica, []), SHARED_FOR_MS).unref();
      this.#shared.set(replica, { routers, expiry });
    }
    this.#exchange(previous?.routers ?? [], routers);
  }

  local(): ReportingRouter[] {
    return [...this.#local.values()];
  }

  /** Newest first. A router that has just moved between replicas counts once. */
  routersOf(policy: string): ReportingRouter[] {
    const oldestFirst = [...(this.#byPolicy.get(policy) ?? [])].sort((a, b) => a.reportedAt - b.reportedAt);
    return [...new Map(oldestFirst.map((router) => [router.pod, router])).values()].sort(
      (a, b) => b.reportedAt - a.reportedAt,
    );
  }

  highestRevision(policy: string): number {
    let highest = 0;
    for (const { report } of this.#byPolicy.get(policy) ?? []) highest = Math.max(highest, report.revision);
    return highest;
  }

  /** Summed over every policy that uses the backend. */
  figuresOf(namespace: string, backend: string): BackendFigures | undefined {
    const figures = this.#figures.get(namespace) ?? this.#sumBackends(namespace);
    if (figures.size > 0) this.#figures.set(namespace, figures);
    return figures.get(backend);
  }

  /** Those of every policy. */
  reportsIn(namespace: string): RouterReport[] {
    const policies = [...this.#byPolicy.keys()].filter((policy) => policy.startsWith(`${namespace}/`));
    return policies.flatMap((policy) => this.routersOf(policy)).map(({ report }) => report);
  }

  #sumBackends(namespace: string): Map<string, BackendFigures> {
    const figures = new Map<string, BackendFigures>();
    for (const report of this.reportsIn(namespace)) {
      for (const { name, inFlight, queueDepth, problem } of report.backends) {
        const sum = figures.get(name);
        const told = PROBLEMS.map((reason) => [sum?.problem, problem].find((one) => one?.reason === reason));
        figures.set(name, {
          inFlight: (sum?.inFlight ?? 0) + inFlight,
          queueDepth: sum?.queueDepth ?? queueDepth,
          problem: told.find(Boolean) ?? undefined,
        });
      }
    }
    return figures;
  }

  #exchange(gone: ReportingRouter[], come: ReportingRouter[]): void {
    for (const router of gone) {
      const routers = this.#byPolicy.get(router.policy);
      if (routers?.delete(router) && routers.size === 0) this.#byPolicy.delete(router.policy);
    }
    for (const router of come)
      this.#byPolicy.set(router.policy, (this.#byPolicy.get(router.policy) ?? new Set()).add(router));

    // A replica repeats what it shared as a sign of life, which is no news.
    const news = new Map<string, string>();
    for (const { policy, pod, reportedAt } of [...gone, ...come]) {
      const identity = `${policy} ${pod} ${reportedAt}`;
      if (!news.delete(identity)) news.set(identity, policy);
    }
    for (const policy of new Set(news.values())) {
      this.#figures.delete(splitKey(policy).namespace);
      for (const listener of this.#listeners) listener(policy);
    }
  }
}
