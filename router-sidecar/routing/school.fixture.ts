import { runTraining } from '../quality/fit/run-training';
import type { Outcome } from '../values/decision';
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

/** A fleet whose background requests go to simulated backends, with a judge outside the pool. Each answer states its quality. */
export class School {
  readonly fleet: TestFleet;
  /** The background requests that were sent, and the results of the auditions. */
  readonly backgroundRequests: { backend: string; text: string; result?: string }[] = [];
  readonly results: string[] = [];
  readonly trains: number[] = [];
  backgroundMs = 50;
  qualityOf = (backend: string, text: string) => Number(backend === 'dear' || text.startsWith('Say'));
  verdictOf = (answers: { id: string; text: string }[]) =>
    JSON.stringify(Object.fromEntries(answers.map(({ id, text }) => [id, 10 * parseFloat(text)])));
  failing: string | undefined;
  #sent = 0;

  private constructor(backends: object, policy: object) {
    this.fleet = new TestFleet({ judge: { price: 0.5 }, ...backends }, { ...SELF_TEACHING, ...policy });
    const config = this.fleet.config.bind(this.fleet);
    this.fleet.config = (name) => {
      const made = config(name);
      return { ...made, backends: made.backends.map((one) => ({ ...one, selected: one.name !== 'judge' })) };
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
      question: (_, { messages }) => {
        const text = messages[1].content;
        return this.#background(request({ text }), () => this.verdictOf(JSON.parse(text).answers));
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

  teaching(router = 0) {
    return this.fleet.routers[router].status().teaching!;
  }

  sentTo(backend: string) {
    return this.backgroundRequests.filter((background) => background.backend === backend);
  }

  async ask(fields: Partial<RouteRequest> = {}, router = 0) {
    const asked = request({ text: promptOf(this.#sent++), source: { body: {} }, ...fields });
    const decision = await this.fleet.routers[router].decide(asked);
    const backend = decision.backend.name;
    decision.settle({ result: 'completed', usage: USAGE, answer: this.#answer(backend, asked.text) });
    return { id: decision.id, backend, quality: this.qualityOf(backend, asked.text) };
  }

  /** Requests go to each of these routers in turn. */
  async run(
    count: number,
    fields: Partial<RouteRequest> = {},
    routers = [...this.fleet.routers.keys()],
    apartMs = 100,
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
    return `${this.qualityOf(backend, text)} in ${backend.length} words, says number ${backend.charCodeAt(0)}`;
  }

  #background(asked: RouteRequest, answerOf: (backend: string) => string): BackgroundRequest {
    const run: BackgroundRequest['run'] = (decision, cancellation) =>
      new Promise((resolve) => {
        const sent: School['backgroundRequests'][number] = { backend: decision.backend.name, text: asked.text };
        this.backgroundRequests.push(sent);
        const end = (outcome: Outcome) => {
          cancelTimer();
          cancellation.onCancel = undefined;
          if (outcome.result === 'failed') void decision.failOver({ kind: 'busy', retryAfterMs: 60_000 });
          decision.settle(outcome);
          sent.result = outcome.result;
          resolve(outcome);
        };
        const cancelTimer = this.fleet.clock.after(this.backgroundMs, () =>
          end({
            result: this.failing === sent.backend ? 'failed' : 'completed',
            usage: USAGE,
            answer: answerOf(sent.backend),
          }),
        );
        cancellation.onCancel = () => end({ result: 'cancelled', usage: { inputTokens: 100, outputTokens: 0 } });
      });
    return { request: asked, run };
  }
}
