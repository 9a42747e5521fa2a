import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SimulationReport } from '../../cli/simulate/report';
import { seededRandom } from '../../predictors/numerics/random';
import { mean } from '../../predictors/numerics/vectors';
import { promptOf } from '../../router-sidecar/quality/fit/made-up.fixture';
import { backendManifest, policyManifest, runSignalbox, scratchDir, stopAll, writeManifests } from '../harness';

afterAll(stopAll);

const FLOOR = { objective: { qualityFloor: { relative: 0.97, reference: 'large' } } };
const TEACHING = { ...FLOOR, learning: { judge: { backend: 'large' }, audition: {} } };
const REQUESTS = 1200;

/** The first half of the prompts are easy. The large model gets one in five wrong, and the small one all hard ones. */
function run(policy: object, ...flags: string[]) {
  const random = seededRandom(1);
  const outcome = (isRight: boolean) => ({ quality: Number(isRight), inputTokens: 50, outputTokens: 200 });
  const rows = Array.from({ length: REQUESTS }, (_, id) => {
    const isEasy = id < REQUESTS / 2;
    const outcomes = { small: outcome(isEasy && id % 5 > 0), large: outcome(id % 5 > 0) };
    return JSON.stringify({ id: `${id}`, prompt: promptOf(isEasy ? 'easy' : 'hard', random), outcomes });
  });
  const data = join(scratchDir(), 'data.jsonl');
  writeFileSync(data, rows.join('\n'));
  const url = 'http://127.0.0.1:1/v1';
  const backends = [backendManifest('small', { url, price: 0.5 }), backendManifest('large', { url, price: 10 })];
  const manifests = writeManifests([...backends, policyManifest({ latency: { penaltyWeight: 0 }, ...policy })]);
  return runSignalbox(['simulate', '-f', manifests, '--data', data, '--feedback', '0', ...flags]);
}

const figures = async (policy: object, ...flags: string[]) =>
  JSON.parse((await run(policy, '--json', ...flags)).stdout) as SimulationReport;

describe('signalbox simulate, with auditions', () => {
  it('teaches three routers to tell easy prompts from hard, and counts what that cost', async () => {
    const page = join(scratchDir(), 'run.html');
    const report = await figures(TEACHING, '--routers', '3', '--out', page);
    const { timeline, reference, phases, teaching, learningUsd, judgeUsd } = report;
    expect(phases.map(({ phase }) => phase)).toEqual(['Auditioning', 'HandingOver', 'Watching']);
    expect(report.quality / reference!.quality).toBeGreaterThan(0.96);
    const lastCost = mean(timeline.slice(-3).map((step) => (step.costUsd + step.learningUsd) / step.requests));
    expect(lastCost).toBeLessThan((0.62 * reference!.costUsd) / REQUESTS);
    expect(reference!.breakEven).toBeLessThan(REQUESTS);

    expect(timeline.reduce((sum, step) => sum + step.learningUsd, 0)).toBeCloseTo(learningUsd, 9);
    expect(teaching!.learningUsd).toBeCloseTo(learningUsd, 2);
    // Each verdict reads the instructions, the prompt and two answers, and writes two grades.
    expect(judgeUsd).toBeGreaterThanOrEqual((teaching!.auditions * (150 + 50 + 2 * 200 + 8) * 10) / 1e6 - 1e-9);
    expect(readFileSync(page, 'utf8')).toContain('Self-teaching');
  });

  it('sends prompts in order, to a judge that errs or is biased', async () => {
    const smallOf = async (...flags: string[]) => {
      const { teaching } = await figures(TEACHING, '--in-order', '--requests', '200', ...flags);
      return teaching!.backends.find(({ name }) => name === 'small')!.quality!;
    };
    const [fair, biased, erring] = await Promise.all([
      smallOf(),
      smallOf('--judge-bias', '100%'),
      smallOf('--judge-error', '30%'),
    ]);
    expect([fair.value, biased.value]).toEqual([expect.closeTo(1, 1), expect.closeTo(0.8, 1)]);
    expect(erring.high - erring.low).toBeGreaterThan(2 * (fair.high - fair.low));
  });

  it('refuses faults for a policy that has no judge', async () => {
    const { code, stderr } = await run(FLOOR, '--judge-error', '10%');
    expect([code !== 0, stderr]).toEqual([true, expect.stringContaining('need a policy with learning.judge')]);
  });
});
