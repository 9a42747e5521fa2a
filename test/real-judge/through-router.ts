// A real router teaches itself from a real judge. What it says of the quality served is set beside the truth.
import type { Overview } from '../../router-sidecar/telemetry/status-page/overview';
import type { CoreStatus } from '../../router-sidecar/values/status';
import { backendManifest, policyManifest, sleep, startServe } from '../harness';
import { ANSWERING, isRight, knownQuestions } from './questions';
import { CONTEXT_WINDOW, type RealModel } from './real-model';

export interface Served {
  backend: string;
  isRight: boolean;
  isReferenceRight: boolean;
}

export interface RouterSettings {
  requests: number;
  floor: number;
}

export async function serveThroughRouter(
  models: Record<'large' | 'small' | 'judge', RealModel>,
  { requests, floor }: RouterSettings,
): Promise<{ served: Served[]; status: CoreStatus }> {
  const backend = (name: keyof typeof models, price: number, labels = {}) => {
    const spec = { url: models[name].url, price, contextWindow: CONTEXT_WINDOW, request: { body: { temperature: 0 } } };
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
  for (const question of knownQuestions(requests, 2)) {
    const { status: code, backend, text } = await router.chat(question.prompt, ANSWERING);
    if (code !== 200) throw new Error(`request ${served.length} got ${code}: ${text}`);
    const answer: string = JSON.parse(text).choices[0].message.content;
    await untilIdle(Object.values(models));
    const reference = backend === 'large' ? answer : await models.large.answer(question.prompt);
    served.push({ backend, isRight: isRight(question, answer), isReferenceRight: isRight(question, reference) });
    const { servedQuality, teaching } = await status();
    const { auditions, judge } = teaching!;
    console.error(JSON.stringify({ ...served.at(-1), answer, auditions, controls: judge.controls, servedQuality }));
  }
  return { served, status: await status() };
}

/** Lets each audition end before the next request, so that one thread does all the work. */
async function untilIdle(models: RealModel[]): Promise<void> {
  for (let quiet = 0; quiet < 2;) {
    await sleep(400);
    const busy = await Promise.all(models.map((model) => model.isBusy()));
    quiet = busy.includes(true) ? 0 : quiet + 1;
  }
}
