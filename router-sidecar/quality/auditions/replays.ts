import type { Backend } from '../../backends/backend';
import type { Trouble } from '../../values/status';
import type { QualityHost } from '../host';
import type { Audition, Performance } from './audition';

/** Once the reference has answered, a contender has this long: the greater of a time, and a multiple of the reference's. */
const PATIENCE = { leastMs: 20_000, ofReference: 5 };
/** A contender that ran out of time this often in a row is left out for a while. */
const BENCH = { timeouts: 3, ms: 120_000 };

/** Gathers the answers of an audition, without letting one backend that hangs hold up the rest. */
export class Replays {
  /** By backend name. */
  readonly #late = new Map<string, { timeouts: number; until: number }>();

  constructor(private readonly host: QualityHost) {}

  mayAsk({ config }: Backend): boolean {
    return (this.#late.get(config.name)?.until ?? 0) <= this.host.clock.now();
  }

  troubleAmong(backends: Backend[]): Trouble | undefined {
    const names = backends.filter((backend) => !this.mayAsk(backend)).map(({ config }) => config.name);
    const message = `Auditions go on without ${names.join(', ')}, whose answers do not come in time. Check the server.`;
    return names.length > 0 ? { type: 'Learning', reason: 'ContenderTooSlow', message } : undefined;
  }

  /** The reference's answer comes first. Without it the others would teach nothing. */
  async gather({ plan, teaching, served, others }: Audition): Promise<Performance[] | 'no_room' | 'too_few_answers'> {
    const { backgroundRequests, clock } = this.host;
    const { reference, candidates } = teaching;
    const [replay, startedAt] = [backgroundRequests.caller!.replay(plan.request), clock.now()];
    const pending = new Map<Backend, () => void>();
    const answers = new Map<Backend, Promise<Performance | undefined>>([[served.backend, Promise.resolve(served)]]);
    for (const backend of others) {
      const started = await backgroundRequests.start(replay, backend.config.name, plan, 0);
      if (!started && backend === reference) return 'no_room';
      if (!started) continue;
      pending.set(backend, () => started.cancel());
      const answer = started.outcome.then(({ result, answer: text = '', toolCalls, usage: { outputTokens } }) => {
        if (pending.delete(backend) && result === 'completed') this.#late.delete(backend.config.name);
        const isUsable = result === 'completed' && started.backend.stateKey === backend.stateKey;
        return isUsable ? { backend, text, toolCalls, outputTokens } : undefined;
      });
      answers.set(backend, answer);
    }

    const first = await answers.get(reference);
    const referenceMs = served.backend === reference ? served.tookMs : clock.now() - startedAt;
    const waitMs = first ? Math.max(PATIENCE.leastMs, PATIENCE.ofReference * (referenceMs ?? 0)) : 0;
    const stopTimer = clock.after(waitMs, () => {
      for (const [backend, cancel] of pending) {
        if (first) this.#timedOut(backend);
        cancel();
      }
    });
    const all = await Promise.all(answers.values()).finally(stopTimer);
    const rest = all.filter(
      (answer) => answer !== undefined && answer !== first && candidates.includes(answer.backend),
    );
    return first && rest.length > 0 ? [first, ...(rest as Performance[])] : 'too_few_answers';
  }

  #timedOut({ config: { name } }: Backend): void {
    const timeouts = (this.#late.get(name)?.timeouts ?? 0) + 1;
    this.#late.set(name, { timeouts, until: timeouts >= BENCH.timeouts ? this.host.clock.now() + BENCH.ms : 0 });
  }
}
