// The figures behind the page's charts. They are kept in memory, and Prometheus has the longer record.
import type { ReplicaStatus } from '../../values/replica-status';
import type { ServedQuality } from '../../values/served-quality';
import type { Overview, Policy } from './overview';

const FIRST_INTERVAL_MS = 5000;
const MOST_POINTS = 720;
const KEPT_MS = 86_400_000;

/** One moment's figures, for all traffic or for one workload. What is unknown is left out. */
export interface Figures {
  quality?: number;
  low?: number;
  high?: number;
  floor?: number;
  bill?: number;
  baseline?: number;
  learning?: number;
  ready?: number;
  used?: number;
  wanted?: number;
}

interface Point {
  at: number;
  /** By workload, with all traffic under the empty name. */
  figures: Map<string, Figures>;
}

/** Up to a day of points. Each time it is full, it keeps every second one and takes them half as often. */
export class History {
  #points: Point[] = [];
  #intervalMs = FIRST_INTERVAL_MS;
  readonly #timer: NodeJS.Timeout;

  constructor(private readonly overview: () => Overview) {
    this.#timer = setInterval(() => this.#record(), FIRST_INTERVAL_MS).unref();
  }

  /** Oldest first. It ends with the present, so that a chart agrees with the text beside it. */
  of(workload = ''): (Figures & { at: number })[] {
    return [...this.#points, this.#now()].map(({ at, figures }) => ({ at, ...figures.get(workload) }));
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #record(): void {
    const now = Date.now();
    if (now - (this.#points.at(-1)?.at ?? 0) < this.#intervalMs - FIRST_INTERVAL_MS / 2) return;
    this.#points = [...this.#points.filter(({ at }) => at > now - KEPT_MS), this.#now()];
    if (this.#points.length <= MOST_POINTS) return;
    this.#points = this.#points.filter((_, index) => index % 2 === 0);
    this.#intervalMs *= 2;
  }

  #now(): Point {
    const { policy, workloads = [] } = this.overview();
    const figures = new Map<string, Figures>();
    if (policy) figures.set('', wholeFigures(policy));
    const qualities = new Map(Object.entries(policy?.status.workloadQuality ?? {}));
    for (const { workload, costUsd, baselineUsd } of workloads)
      figures.set(workload, { ...qualityFigures(qualities.get(workload)), bill: costUsd, baseline: baselineUsd });
    return { at: Date.now(), figures };
  }
}

function wholeFigures({ status, floor }: Policy): Figures {
  const { servedQuality, quality, teaching, spentUsd, baselineUsd, servers = [] } = status;
  const total = (of: (server: ReplicaStatus) => number | undefined): number | undefined =>
    servers.length > 0 && servers.every((server) => of(server) !== undefined)
      ? servers.reduce((sum, server) => sum + of(server)!, 0)
      : undefined;
  return {
    ...(teaching ? qualityFigures(servedQuality) : { quality: quality?.value, floor: floor?.target }),
    bill: spentUsd,
    baseline: baselineUsd,
    learning: teaching?.learningUsd,
    ready: total(({ readyReplicas }) => readyReplicas),
    used: total(({ usedReplicas }) => usedReplicas),
    wanted: total(({ desiredReplicas }) => desiredReplicas),
  };
}

function qualityFigures(served: ServedQuality | undefined): Figures {
  return served ? { quality: served.value, low: served.low, high: served.high, floor: served.floor } : {};
}
