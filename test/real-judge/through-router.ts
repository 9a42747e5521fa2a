// A real router teaches itself from a real judge. What it says of the quality served is set beside the truth.
import type { Overview } from '../../router-sidecar/telemetry/status-page/overview';
import type { CoreStatus } from '../../router-sidecar/values/status';
import { backendManifest, policyManifest, sleep, startServe } from '../harness';
import { ANSWERING, isRight, type Question } from './questions';
import { CONTEXT_WINDOW, type RealModel } from './real-model';

export interface Served {
  backend: string;
  isRight: boolean;
  isReferenceRight: boolean;
}

export type Models = Record<'large' | 'small' | 'judge', RealModel>;

export async function serveThroughRouter(
  models: Models,
  questions: Question[],
  floor: number,
): Promise<{ served: Served[]; status: CoreStatus }> {
  const backend = (name: keyof typeof models, price: number, labels = {}) => {
    const spec = { url: models[name].url, price, contextWindow: CONTEXT_WINDOW };
    return { ...backendManifest(name, spec), metadata: { name, labels } };
  };
  const pool = { pool: 'chat' };
  const router = await startServe({
    manifests: [
      backend('large', 12, pool),
      backend('small', 1, pool),
      backend('judge', 1),
      policyManifest({
        backendSelector: { matchLabels: pool },
        objective: { qualityFloor: { relative: floor, reference: 'large' } },
        latency: { penaltyWeight: 0 },
        learning: { judge: { backend: 'judge' }, audition: {} },
      }),
    ],
  });
  const status = async (): Promise<CoreStatus> =>
    ((await (await fetch(`${router.adminUrl}/status`)).json()) as Overview).policy!.status;

  const served: Served[] = [];
  for (const question of questions) {
    const { status: code, backend, text } = await router.chat(question.prompt, ANSWERING);
    if (code !== 200) throw new Error(`request ${served.length} got ${code}: ${text}`);
    const answer: string = JSON.parse(text).choices[0].message.content;
    await untilIdle(Object.values(models));
    const reference = backend === 'large' ? answer : await answerOf(models.large, question);
    served.push({ backend, isRight: isRight(question, answer), isReferenceRight: isRight(question, reference) });
    const { servedQuality, teaching } = await status();
    const { auditions, judge } = teaching!;
    console.error(JSON.stringify({ ...served.at(-1), answer, auditions, controls: judge.controls, servedQuality }));
  }
  return { served, status: await status() };
}

async function answerOf({ calls, complete }: RealModel, { prompt }: Question): Promise<string> {
  const auditioned = calls.find(({ asked }) => asked === prompt)?.reply;
  return (auditioned ?? (await complete({ ...ANSWERING, messages: [{ role: 'user', content: prompt }] }))).answer!;
}

/** Lets each audition end before the next request, so that one thread does all the work. */
async function untilIdle(models: RealModel[]): Promise<void> {
  for (let quiet = 0; quiet < 2;) {
    await sleep(400);
    quiet = models.some(({ openCalls }) => openCalls > 0) ? 0 : quiet + 1;
  }
}
