import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { resolvePolicy } from '../../crds/resolve';
import { backendSpec } from '../../crds/schema/backend';
import { policySpec } from '../../crds/schema/combinations';
import { InputError } from '../../errors/input-error';
import { seededRandom } from '../../predictors/numerics/random';
import { createLogger } from '../../router-sidecar/runtime/logger';
import type { RunningRouter } from '../../router-sidecar/runtime/router-options';
import { startRouter } from '../../router-sidecar/runtime/start-router';
import { JUDGE, MODELS, REFERENCE, RELATIVE_FLOOR, startModels } from '../demo/scenario';
import { describeStage, type Stage, STAGE_HEADING, summarise } from '../demo/summary';
import { sendTraffic } from '../demo/traffic';
import { parsePort } from '../input/number-flags';
import { stopOnSignal } from '../shutdown';

interface Flags {
  httpPort?: number;
  exit?: boolean;
}

/** Short at first, where most changes. */
const STAGES = [20, 80, 400, 500, 1000, 1000, 2000];
/** A router hears of a new fitted policy four times a second, and these models answer far faster than real ones. */
const PAUSE_MS = 500;
const USUAL_PORT = 8080;

export function define(command: Command): void {
  command
    .option('--http-port <port>', `the port to stay up on (default: ${USUAL_PORT}, or a free one)`, parsePort)
    .option('--exit', 'stop after the report')
    .action(demo);
}

async function demo(flags: Flags): Promise<void> {
  const models = await startModels();
  const router = await listen(flags.httpPort);
  const stop = async (): Promise<void> => {
    await router.stop();
    await Promise.all(models.map((model) => model.close()));
  };

  const backends = [...MODELS, JUDGE].map(({ name, usdPerMillionTokens: usd }, index) => ({
    metadata: { name, namespace: 'demo', labels: { role: index < MODELS.length ? 'answer' : 'grade' } },
    spec: backendSpec.parse({
      model: name,
      url: models[index].url,
      engine: 'external',
      price: { inputPerMillionTokens: usd, outputPerMillionTokens: usd },
    }),
  }));
  const spec = policySpec.parse({
    backendSelector: { matchLabels: { role: 'answer' } },
    objective: { qualityFloor: { relative: RELATIVE_FLOOR, reference: REFERENCE.name } },
    learning: { judge: { backend: JUDGE.name }, audition: {} },
  });
  const { config, secrets } = resolvePolicy(
    { metadata: { name: 'demo', namespace: 'demo' }, spec },
    { backends, endpointsOf: () => [], secret: () => undefined },
  );
  await router.apply(config, secrets);

  const url = `http://127.0.0.1:${router.ports.http}/v1`;
  console.log(`Three simulated models and a simulated judge are up. The router knows their prices and nothing else.
The judge errs as a real one did: it passes ${100 * JUDGE.profile.passesWrong}% of wrong answers.
The router gets made-up prompts and no feedback, and must keep ${100 * RELATIVE_FLOOR}% of the quality of "${REFERENCE.name}" at the least cost.
Figures are shares of "${REFERENCE.name}" alone. Cost includes learning. The blend is the cheapest fixed mix of
models that reaches the same quality without reading the prompt.
`);
  console.log(`\n${summarise(await teach(router, url), router.status().servedQuality!)}`);
  if (flags.exit) return stop();

  stopOnSignal(stop);
  console.log(`
The router is still up; Ctrl-C stops it. The x-signalbox-backend header names its choice:

  curl -i ${url}/chat/completions -H 'content-type: application/json' \\
    -d '{"model": "auto", "messages": [{"role": "user", "content": "Prove that 2^n + 1 is composite for infinitely many integers n."}]}'

Send the same body to ${url}/explain to see why. The status page: http://127.0.0.1:${router.ports.admin}/`);
}

async function teach(router: RunningRouter, url: string): Promise<Stage[]> {
  const random = seededRandom(7);
  const stages: Stage[] = [];
  let [sent, learnedUsd] = [0, 0];
  console.log(STAGE_HEADING);
  // Nothing is auditioned before the first training run, which says who is worth it.
  while (router.status().teaching!.auditionShare === 0 && router.status().troubles.length === 0) await sleep(50);
  for (const count of STAGES) {
    const answered = await sendTraffic(url, sent, count, random);
    const { phase } = router.status().teaching!;
    await sleep(PAUSE_MS);
    const { learningUsd } = router.status().teaching!;
    stages.push({ answered, phase, learningUsd: learningUsd - learnedUsd });
    [sent, learnedUsd] = [sent + count, learningUsd];
    console.log(describeStage(stages.at(-1)!, sent));
  }
  return stages;
}

async function listen(wanted: number | undefined): Promise<RunningRouter> {
  const start = (httpPort: number): Promise<RunningRouter> =>
    startRouter({ host: '127.0.0.1', httpPort, grpcPort: 0, adminPort: 0, logger: createLogger('warn') });
  return start(wanted ?? USUAL_PORT).catch((error: unknown) => {
    if (wanted !== undefined || !(error instanceof InputError)) throw error;
    return start(0);
  });
}
