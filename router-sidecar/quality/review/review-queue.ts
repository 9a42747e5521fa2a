// The pairs that wait for a person. This is the only place where the router stores the text of prompts and answers.
import { randomUUID } from 'node:crypto';
import type { Random } from '../../../predictors/numerics/random';
import { digest } from '../../state/digest';
import type { SharedState } from '../../state/shared-state';
import type { Store } from '../../state/store';
import { Refusal } from '../../values/refusal';
import { type Answer, finalAnswer, shortenAnswer, shortenTask, type Task } from '../judge/task';
import type { DrawnPair, ReviewGrades } from '../sample/review';

/** The lifetime spans a weekend. */
export const REVIEW_LIMITS = { pairs: 200, bytesPerPair: 64 * 1024, lifeMs: 3 * 86_400_000 };
const LONGEST_TEXT = 24_000;

/** The grades that each choice gives to answers A and B. */
export const CHOICES = { a: [1, 0], b: [0, 1], both: [1, 1], neither: [0, 0] } as const;

export type Choice = keyof typeof CHOICES;

/** What the judge made of the same pair. `tied` answers differ, and have about the same grade. */
export type JudgeView = 'same' | 'tied' | 'a' | 'b';

/** What a person sees. Nothing in it says which backend wrote which answer, or what the judge thought. */
export interface ShownPair extends Task {
  id: string;
  a: Answer;
  b: Answer;
}

interface StoredPair {
  shown: ShownPair;
  drawn: DrawnPair;
  isReferenceFirst: boolean;
}

interface Entry {
  slot: number;
  id: string;
  at: number;
}

const SLOTS = Array.from({ length: REVIEW_LIMITS.pairs }, (_, slot) => slot);

/**
 * The queue is a fixed set of slots in the store, so its size is bounded however many routers write. A slot has a short
 * note that names its pair, and a long one with the text. Each expires by itself, whether or not a router is running.
 */
export class ReviewQueue {
  constructor(
    private readonly prefix: string,
    private readonly state: Pick<SharedState, 'clock' | 'link'>,
    private readonly random: Random,
  ) {}

  /** A full queue gives up its oldest pair. False if the store is away. */
  async offer(drawn: DrawnPair, task: Task, answer: Answer, referenceAnswer: Answer): Promise<boolean> {
    const [id, isReferenceFirst] = [randomUUID(), this.random() < 0.5];
    const [a, b] = (isReferenceFirst ? [referenceAnswer, answer] : [answer, referenceAnswer]).map(finalAnswer);
    let text: string;
    let most = LONGEST_TEXT;
    do {
      const shown = { id, ...shortenTask(task, most), a: shortenAnswer(a, most), b: shortenAnswer(b, most) };
      text = JSON.stringify({ shown, drawn, isReferenceFirst } satisfies StoredPair);
      most = Math.floor(most / 2);
    } while (Buffer.byteLength(text) > REVIEW_LIMITS.bytesPerPair && most > 0);
    if (Buffer.byteLength(text) > REVIEW_LIMITS.bytesPerPair) return false;

    const isStored = await this.state.link.ask(async (store) => {
      const slot = this.#slotToFill(await this.#entries(store));
      await Promise.all([
        store.putNotes([this.#key('text', slot)], text, REVIEW_LIMITS.lifeMs),
        store.putNotes([this.#key('name', slot)], `${id} ${this.state.clock.wall()}`, REVIEW_LIMITS.lifeMs),
      ]);
      return true;
    });
    return isStored ?? false;
  }

  /**
   * Each reviewer has an order of their own. So two seldom get the same pair, and asking again does not bring an easier
   * one, which would bias the reviews.
   */
  async next(reviewer: string): Promise<{ pair?: ShownPair; waiting: number }> {
    const entries = await this.#ask((store) => this.#entries(store));
    const ranks = new Map(entries.map(({ id }) => [id, parseInt(digest(`${reviewer} ${id}`), 16)]));
    entries.sort((one, other) => ranks.get(one.id)! - ranks.get(other.id)!);
    for (const [skipped, entry] of entries.entries()) {
      const stored = await this.#read(entry);
      if (stored) return { pair: stored.shown, waiting: entries.length - skipped };
    }
    return { waiting: 0 };
  }

  /** Takes the pair out of the queue and erases its text. Of all routers, only the first to be told succeeds. */
  async choose(id: string, choice: Choice): Promise<{ drawn: DrawnPair; grades: ReviewGrades; judge: JudgeView }> {
    const entry = (await this.#ask((store) => this.#entries(store))).find((one) => one.id === id);
    const stored = entry && (await this.#read(entry));
    const isFirst = stored && (await this.#ask((store) => store.mark(this.#key('done', id), 0, REVIEW_LIMITS.lifeMs)));
    if (!entry || !stored || !isFirst)
      throw new Refusal('not_found', 'That pair is not waiting. Someone has reviewed it, or it has expired.');
    const keys = [this.#key('name', entry.slot), this.#key('text', entry.slot)];
    await this.state.link.ask((store) => store.putNotes(keys, '', 1));
    const [a, b] = CHOICES[choice];
    const grades = stored.isReferenceFirst ? { referenceQuality: a, quality: b } : { referenceQuality: b, quality: a };
    const [reference, other] = stored.isReferenceFirst ? (['a', 'b'] as const) : (['b', 'a'] as const);
    const views = { same: 'same', tied: 'tied', worse: reference, better: other } as const;
    return { drawn: stored.drawn, grades, judge: views[stored.drawn.relation] };
  }

  /** A free slot is picked at random, so that routers that write at the same moment seldom pick the same one. */
  #slotToFill(entries: Entry[]): number {
    const taken = new Set(entries.map(({ slot }) => slot));
    const free = SLOTS.filter((slot) => !taken.has(slot));
    if (free.length > 0) return free[Math.floor(this.random() * free.length)];
    return entries.reduce((oldest, entry) => (entry.at < oldest.at ? entry : oldest)).slot;
  }

  async #entries(store: Store): Promise<Entry[]> {
    const names = await store.getNotes(SLOTS.map((slot) => this.#key('name', slot)));
    return names.flatMap((name, slot) => {
      const [id, at] = name?.split(' ') ?? [];
      return id ? [{ slot, id, at: Number(at) }] : [];
    });
  }

  /** Undefined if the slot has since been emptied, or given to another pair. */
  async #read({ slot, id }: Entry): Promise<StoredPair | undefined> {
    const [text] = await this.#ask((store) => store.getNotes([this.#key('text', slot)]));
    const stored = text ? (JSON.parse(text) as StoredPair) : undefined;
    return stored?.shown.id === id ? stored : undefined;
  }

  async #ask<Reply>(call: (store: Store) => Promise<Reply>): Promise<Reply> {
    const reply = await this.state.link.ask(call);
    if (reply !== undefined) return reply;
    throw new Refusal('not_ready', 'Redis, which holds the pairs, is not answering. Try again soon.', {
      retryAfterMs: 1000,
    });
  }

  #key(part: 'name' | 'text' | 'done', which: number | string): string {
    return `${this.prefix}review-queue:1:${part}:${which}`;
  }
}
