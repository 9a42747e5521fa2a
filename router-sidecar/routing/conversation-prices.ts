import { costUsd } from '../../crds/price';
import { DEFAULT_WORKLOAD } from '../../crds/schema/workloads';
import type { Backend } from '../backends/backend';
import type { OpenRecord, RecordShape, SharedRecord } from '../state/shared-record';
import type { Binding } from '../values/binding';
import type { Usage } from '../values/decision';
import type { Forecasts } from '../values/forecasts';
import type { RouteRequest } from '../values/request';
import { priceOf } from './price-of';

// The values below are set by judgement.
/** The number of replies, then their input tokens: in all, read from the cache, written to it, and written for an hour. */
const CACHE_SHAPE: RecordShape = { size: 5, maxWeight: 200, large: true };
/** The number of turns and of opening turns, then the input tokens of each. */
const TURNS_SHAPE: RecordShape = { size: 4, maxWeight: 2000, large: true };
/** What a later turn is assumed to find cached, until replies say. It is hopeful, so that a cache gets tried. */
const ASSUMED_HITS = 0.9;
/** OpenAI and Anthropic cache no prompt that is shorter. */
const SHORTEST_CACHED_TOKENS = 1024;

export interface ConversationTurn {
  request: RouteRequest;
  binding: Binding | undefined;
}

/** Prices requests with the prompt cache that each backend has been seen to give. Idle unless one has cache prices. */
export class ConversationPrices {
  /** By backend, for turns that find nothing of their conversation there, and for those that may. */
  readonly #caches: (Record<'first' | 'later', SharedRecord> | undefined)[];
  /** By workload, of the conversations that stay on one backend. */
  readonly #turns = new Map<string, SharedRecord>();

  constructor(
    private readonly backends: Backend[],
    workloads: string[],
    open: OpenRecord,
  ) {
    this.#caches = backends.map(({ config: { price, selected }, stateKey }) => {
      if (!selected || (price.cachedInputPerMillionTokens ?? price.cacheWritePerMillionTokens) === undefined)
        return undefined;
      const [first, later] = ['first', 'later'].map((turn) => open(`cache:${stateKey}:${turn}`, CACHE_SHAPE));
      return { first, later };
    });
    if (!this.#caches.some(Boolean)) return;
    for (const name of new Set([...workloads, DEFAULT_WORKLOAD]))
      this.#turns.set(name, open(`turns:${name}`, TURNS_SHAPE));
  }

  /** Takes this turn's expected cache use into each forecast cost. */
  discount(turn: ConversationTurn, forecasts: Forecasts): void {
    if (this.#turns.size === 0) return;
    const { inputTokens } = turn.request;
    for (const backend of this.backends) {
      if (!this.#caches[backend.index]) continue;
      const usd = this.#inputUsd(backend, inputTokens, isLaterAt(backend, turn));
      forecasts.costUsd[backend.index] += usd - costUsd(backend.config.price, inputTokens, 0);
    }
  }

  /** Where the choice will bind a conversation, the costs to choose by are those of its average turn. */
  toChooseBy(turn: ConversationTurn, forecasts: Forecasts): Forecasts {
    const turns = this.#turnsOf(turn.request);
    if (!turns?.weight || turn.binding) return forecasts;
    const { inputTokens } = turn.request;
    const [count, openings, tokens, openingTokens] = turns.values;
    const laterTurns = count - openings;
    if (laterTurns <= 0) return forecasts;
    const growth = (tokens - openingTokens) / laterTurns - (openings > 0 ? openingTokens / openings : inputTokens);
    // This opening counts too.
    const laterShare = laterTurns / (count + 1);
    const averageUsd = forecasts.costUsd.map((usd, index) => {
      const backend = this.backends[index];
      const now = this.#inputUsd(backend, inputTokens, isLaterAt(backend, turn));
      return usd + laterShare * (this.#inputUsd(backend, inputTokens + Math.max(0, growth), true) - now);
    });
    return { ...forecasts, costUsd: averageUsd };
  }

  learn(turn: ConversationTurn, backend: Backend, usage: Usage): void {
    const { inputTokens, cachedInputTokens = 0, cacheWriteTokens = 0, hourCacheWriteTokens = 0 } = usage;
    if (inputTokens === 0 || turn.request.internal) return;
    const record = this.#caches[backend.index]?.[isLaterAt(backend, turn) ? 'later' : 'first'];
    record?.add(Float64Array.of(1, inputTokens, cachedInputTokens, cacheWriteTokens, hourCacheWriteTokens));
    const opens = Number(!turn.binding);
    this.#turnsOf(turn.request)?.add(Float64Array.of(1, opens, inputTokens, opens * inputTokens));
  }

  /** What a turn would have used at another backend, had that one served the whole conversation. */
  usageAt(other: Backend | undefined, served: Backend, turn: ConversationTurn, usage: Usage): Usage {
    return !other || other === served ? usage : this.#expected(other, usage, isLater(turn));
  }

  #turnsOf({ workload, continues, needs }: RouteRequest): SharedRecord | undefined {
    return continues || needs.includes('tools') ? this.#turns.get(workload?.name ?? DEFAULT_WORKLOAD) : undefined;
  }

  #inputUsd(backend: Backend, inputTokens: number, later: boolean): number {
    return priceOf(backend.price, this.#expected(backend, { inputTokens, outputTokens: 0 }, later));
  }

  /** The backend's own replies, with a guess that weighs as one more: `usage`, or for a later turn the assumed hits. */
  #expected({ index }: Backend, usage: Usage, later: boolean): Usage {
    const record = this.#caches[index]?.[later ? 'later' : 'first'];
    if (!record) return usage;
    const { inputTokens, outputTokens } = usage;
    const isHopeful = later && inputTokens >= SHORTEST_CACHED_TOKENS && !usage.cachedInputTokens;
    const guess = isHopeful ? { inputTokens, outputTokens, cachedInputTokens: ASSUMED_HITS * inputTokens } : usage;
    const [, tokens, read, written, forAnHour] = record.values;
    if (tokens === 0) return guess;
    const blend = (seen: number, guessed = 0): number => (inputTokens * (seen + guessed)) / (tokens + inputTokens);
    return {
      inputTokens,
      outputTokens,
      cachedInputTokens: blend(read, guess.cachedInputTokens),
      cacheWriteTokens: blend(written, guess.cacheWriteTokens),
      hourCacheWriteTokens: blend(forAnHour, guess.hourCacheWriteTokens),
    };
  }
}

const isLater = ({ request, binding }: ConversationTurn): boolean =>
  binding !== undefined || request.turns.some(({ role }) => role === 'assistant');

/** Without a binding, the router cannot know which backend had the last turn, and the replies show how often it was this one. */
const isLaterAt = ({ config }: Backend, turn: ConversationTurn): boolean =>
  turn.binding ? turn.binding.backend === config.name : isLater(turn);
