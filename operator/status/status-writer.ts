import { isDeepStrictEqual } from 'node:util';
import type { Condition } from '../../crds/schema/status';
import type { CachedResource, RawResource } from '../cached-objects';
import { hasCode, type KubeClient } from '../kube/client';
import type { EventRecorder } from '../kube/event-recorder';
import { keyOf, pathOf, typeMeta } from '../kube/objects';
import { dated, type Finding, timestamp } from './conditions';

export interface Judgement<Status> {
  /** Written as soon as they change. */
  fields: Status;
  /** These move with every request, so a change in them alone waits its turn. */
  figures: Status;
  findings: Finding[];
}

interface WithConditions {
  conditions?: Condition[];
  lastUpdateTime?: string;
}

/** A status that has not changed is written again this often, so that one that nobody keeps is seen to be old. */
export const REWRITE_EVERY_MS = 300_000;

/** Passing states of every rollout, which are no cause for a warning. */
const ROUTINE_REASONS = ['Syncing', 'RoutersNotReady', 'RollingOut', 'Checking'];

export interface StatusWriterOptions<Status> {
  kind: 'LLMBackend' | 'RoutingPolicy';
  client: Pick<KubeClient, 'apply'>;
  events: Pick<EventRecorder, 'record'>;
  figuresEveryMs: number;
  onWritten(object: RawResource<Status>): void;
}

export class StatusWriter<Status extends WithConditions> {
  readonly #writtenAt = new Map<string, number>();

  constructor(private readonly options: StatusWriterOptions<Status>) {}

  /** Writes only a status that differs or has aged. If the difference must wait, resolves with the milliseconds to wait. */
  async write(
    { metadata, status: previous }: CachedResource<unknown, Status>,
    judgement: Judgement<Status>,
  ): Promise<number | undefined> {
    const { kind, client, figuresEveryMs } = this.options;
    const { namespace, name, uid, generation } = metadata;
    const now = new Date();
    const conditions = dated(judgement.findings, previous?.conditions, generation, now);
    const status = JSON.parse(
      JSON.stringify({ observedGeneration: generation, ...judgement.fields, ...judgement.figures, conditions }),
    ) as Status;
    const isFresh = now.getTime() - Date.parse(previous?.lastUpdateTime ?? '') < REWRITE_EVERY_MS;
    if (isFresh && isDeepStrictEqual(comparable(status, []), comparable(previous, []))) return undefined;
    const waitMs = (this.#writtenAt.get(keyOf(metadata)) ?? -Infinity) + figuresEveryMs - Date.now();
    const figures = Object.keys(judgement.figures);
    if (waitMs > 0 && isDeepStrictEqual(comparable(status, figures), comparable(previous, figures))) return waitMs;

    try {
      const body = {
        ...typeMeta(kind),
        metadata: { namespace, name, uid },
        status: { ...status, lastUpdateTime: timestamp(now) },
      };
      this.options.onWritten(await client.apply(`${pathOf(kind, namespace, name)}/status`, body));
    } catch (error) {
      if (hasCode(error, 404)) return undefined;
      throw error;
    }
    this.#writtenAt.set(keyOf(metadata), Date.now());
    for (const notice of transitions(previous?.conditions ?? [], conditions))
      this.options.events.record(kind, metadata, notice);
    return undefined;
  }

  forget(key: string): void {
    this.#writtenAt.delete(key);
  }
}

/** A measurement in a message, as in "95 s old", changes by itself. Digits in a name or a number in quotes do not. */
function comparable(status: WithConditions | undefined, ignored: string[]): unknown {
  const fields = Object.entries(status ?? {}).filter(
    ([field]) => field !== 'lastUpdateTime' && !ignored.includes(field),
  );
  const conditions = status?.conditions?.map((condition) => [
    condition.type,
    { ...condition, message: condition.message.replace(/(?<=[ $(])\d[\d.]*/g, '0') },
  ]);
  return { ...Object.fromEntries(fields), conditions: Object.fromEntries(conditions ?? []) };
}

function transitions(previous: Condition[], current: Condition[]): Parameters<EventRecorder['record']>[2][] {
  return current.flatMap(({ type, status, reason, message }) => {
    const before = previous.find((condition) => condition.type === type);
    if (before?.status === status && before.reason === reason) return [];
    const warning = status === 'False' && !ROUTINE_REASONS.includes(reason);
    const recovery =
      status === 'True' && before?.status === 'False' && (type === 'Ready' || !ROUTINE_REASONS.includes(before.reason));
    return warning || recovery ? [{ type: warning ? 'Warning' : 'Normal', reason, message }] : [];
  });
}
