import { seededRandom } from '../../predictors/numerics/random';
import { type Kind, kindOf, promptOf as madeUpPrompt } from '../quality/fit/made-up.fixture';
import { runTraining } from '../quality/fit/run-training';
import { digest } from '../state/digest';
import type { Failure, Outcome } from '../values/decision';
import type { BackendCaller, BackgroundRequest } from '../values/background-request';
import type { RouteRequest } from '../values/request';
import { request, TestFleet, USAGE } from './fleet.fixture';

export const POOL = { cheap: { price: 0.1 }, dear: { price: 10 } };
export const SELF_TEACHING = {
  objective: { qualityFloor: { relative: 0.97, reference: 'dear' } },
  learning: { judge: { backend: 'judge' }, audition: {} },
};

const easy = (index: number) => `Say hello to guest number ${index}, please`;
const hard = (index: number) => `Prove that the integral of f_${index}(x) = x^${index} converges, by induction on n`;
export const promptOf = (index: number) => (index % 3 === 0 ? hard : easy)(index);

/** The chance of a right answer, by kind of prompt. Hard stands for any kind that is left out. */
export type Skill = Partial<Record<Kind, number>> & { hard: number };
export type Shown = { id: string; text: string }[];

/** Gives each answer the group and the grade that this makes of the quality it states. A control states none. */
export const verdictBy =
  (opinionOf: (quality: number, isControl: boolean) => { group: unknown; grade: number }) => (answers: Shown) =>
    JSON.stringify(
      Object.fromEntries(answers.map(({ id, text }) => [id, opinionOf(parseFloat(text) || 0, !/^\d/.test(text))])),
    );
export const fairly = verdictBy((quality, isControl) => ({
  group: isControl ? 'control' : `${quality}`,
  grade: 10 * quality,
}));

/**
 * The one simulated world for tests of self-teaching: real routers, whose background requests go to simulated backends.
 * The judge and any reviewer are outside the pool.
 */
export class School {
  readonly fleet: TestFleet;
  /** The background requests that were sent, and the results of the auditions. */
  readonly backgroundRequests: { backend: string; text: string; result?: string }[] = [];
  readonly results: string[] = [];
  readonly trains: number[] = [];
  backgroundMs = 50;
  apartMs = 100;
  qualityOf = (backend: string, text: string) => Number(backend === 'dear' || text.startsWith('Say'));
  verdictOf = fairly;
  reviewOf = fairly;
  /** Made-up prompts of these kinds are sent, once `teach` has given the backends skills. */
  kinds: Kind[] = [];
  /** By backend, where it is not `USAGE`'s. */
  outputTokens: Record<string, number> = {};
  hanging: string | undefined;
  readonly #random = seededRandom(1);
  failing: string | undefined;
  failure: Failure = { kind: 'busy', retryAfterMs: 60_000 };
  #sent = 0;

  private constructor(backends: object, policy: object) {
    this.fleet = new TestFleet({ judge: { price: 0.5 }, ...backends }, { ...SELF_TEACHING, ...policy });
    const config = this.fleet.config.bind(this.fleet);
    this.fleet.config = (name) => {
      const made = config(name);
      return {
        ...made,
        backends: made.backends.map((one) => ({ ...one, selected: !['judge', 'reviewer'].includes(one.name) })),
      };
    };
  }

  static async open(backends: object = POOL, policy: object = {}, routers = 1) {
    const school = new School(backends, policy);
    for (let count = 0; count < routers; count++) await school.addRouter();
    await school.fleet.clock.advance(1000);
    return school;
  }

  addRouter(train = async (job) => runTraining(job)) {
    const router = this.fleet.routers.length;
    const caller: BackendCaller = {
      replay: (asked) => this.#background(asked, (backend) => this.#answer(backend, asked.text)),
      question: (name, { messages }) => {
        const text = messages[1].content;
        return this.#background(request({ text }), () =>
          (name === 'reviewer' ? this.reviewOf : this.verdictOf)(JSON.parse(text).answers),
        );
      },
    };
    return this.fleet.addRouter({
      caller,
      train: (job) => (this.trains.push(router), train(job)),
      observer: {
        auditioned: (result) => this.results.push(result),
        warn: (message) => this.fleet.warnings.push(message),
      },
    });
  }

  /** Makes each backend right by chance, on easy and hard prompts. Skills may be changed later. All goes quickly,
   * since a router's watch on its traffic takes most of a test's time otherwise. */
  teach(skills: Record<string, Skill>) {
    [this.kinds, this.apartMs, this.backgroundMs] = [['easy', 'hard'], 10, 2];
    this.qualityOf = (backend, text) => {
      const chance = parseInt(digest(`${backend} ${text}`), 16) / 2 ** 32;
      return Number(chance < (skills[backend][kindOf(text)] ?? skills[backend].hard));
    };
    return this;
  }

  summary(name: string) {
    return this.teaching().backends.find((backend) => backend.name === name)!;
  }

  get servedQuality() {
    return this.fleet.core.status().servedQuality!;
  }

  teaching(router = 0) {
    return this.fleet.routers[router].status().teaching!;
  }

  sentTo(backend: string) {
    return this.backgroundRequests.filter((background) => background.backend === backend);
  }

  async ask(fields: Partial<RouteRequest> = {}, router = 0) {
    const kind = this.kinds[Math.floor(this.#random() * this.kinds.length)];
    const asked = request({
      text: kind ? madeUpPrompt(kind, this.#random) : promptOf(this.#sent++),
      source: { body: {} },
      ...fields,
    });
    const decision = await this.fleet.routers[router].decide(asked);
    const backend = decision.backend.name;
    decision.settle({ result: 'completed', usage: this.#usageOf(backend), answer: this.#answer(backend, asked.text) });
    return { id: decision.id, backend, quality: this.qualityOf(backend, asked.text) };
  }

  /** Requests go to each of these routers in turn. */
  async run(
    count: number,
    fields: Partial<RouteRequest> = {},
    routers = [...this.fleet.routers.keys()],
    apartMs = this.apartMs,
  ) {
    const served: Awaited<ReturnType<School['ask']>>[] = [];
    for (let index = 0; index < count; index++) {
      served.push(await this.ask(fields, routers[index % routers.length]));
      await this.fleet.clock.advance(apartMs);
    }
    await this.fleet.clock.advance(1000);
    return served;
  }

  #answer(backend: string, text: string) {
    return `${this.qualityOf(backend, text)} in ${backend.length} words, says the ${backend.charCodeAt(0)}th`;
  }

  #usageOf(backend: string) {
    return { ...USAGE, outputTokens: this.outputTokens[backend] ?? USAGE.outputTokens };
  }

  #background(asked: RouteRequest, answerOf: (backend: string) => string): BackgroundRequest {
    const run: BackgroundRequest['run'] = (decision, cancellation) =>
      new Promise((resolve) => {
        const sent: School['backgroundRequests'][number] = { backend: decision.backend.name, text: asked.text };
        this.backgroundRequests.push(sent);
        const end = (outcome: Outcome) => {
          cancelTimer();
          cancellation.onCancel = undefined;
          if (outcome.result === 'failed') void decision.failOver(this.failure);
          decision.settle(outcome);
          sent.result = outcome.result;
          resolve(outcome);
        };
        const cancelTimer = this.fleet.clock.after(this.hanging === sent.backend ? 3_600_000 : this.backgroundMs, () =>
          end({
            result: this.failing === sent.backend ? 'failed' : 'completed',
            usage: this.#usageOf(sent.backend),
            answer: answerOf(sent.backend),
          }),
        );
        cancellation.onCancel = () => end({ result: 'cancelled', usage: { inputTokens: 100, outputTokens: 0 } });
      });
    return { request: asked, run };
  }
}
