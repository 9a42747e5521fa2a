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
const TRUSTING = { ...FLOOR, learning: { judge: { backend: 'large', trust: 'Full' }, audition: {} } };
const REQUESTS = 1200;

/** The first half of the prompts are easy. The large model gets one in five wrong, and the small one
 * says the same but on the hard ones. */
function run({ small, ...policy }: any, ...flags: string[]) {
  const random = seededRandom(1);
  const outcome = (isRight: boolean, conclusion: string) => ({
    quality: Number(isRight),
    conclusion,
    inputTokens: 50,
    outputTokens: 200,
  });
  const rows = Array.from({ length: REQUESTS }, (_, id) => {
    const isEasy = id < REQUESTS / 2;
    const outcomes = { small: outcome(isEasy && id % 5 > 0, isEasy ? 'a' : 'b'), large: outcome(id % 5 > 0, 'a') };
    return JSON.stringify({ id: `${id}`, prompt: promptOf(isEasy ? 'easy' : 'hard', random), outcomes });
  });
  const data = join(scratchDir(), 'data.jsonl');
  writeFileSync(data, rows.join('\n'));
  const url = 'http://127.0.0.1:1/v1';
  const backends = [backendManifest('small', { url, price: 0.5 }), backendManifest('large', { url, price: 10 })];
  if (small) backends[0].spec = { ...small, price: backends[0].spec.price };
  const manifests = writeManifests([...backends, policyManifest({ latency: { penaltyWeight: 0 }, ...policy })]);
  return runSignalbox(['simulate', '-f', manifests, '--data', data, '--feedback', '0', ...flags]);
}

const figures = async (policy: object, ...flags: string[]) =>
  JSON.parse((await run(policy, '--json', ...flags)).stdout) as SimulationReport;

describe('signalbox simulate, with auditions', () => {
  it('teaches three routers to tell easy prompts from hard, and counts what that cost', async () => {
    const page = join(scratchDir(), 'run.html');
    const report = await figures(TEACHING, '--routers', '3', '--judge-profile', 'perfect', '--out', page);
    const { timeline, reference, phases, teaching, learningUsd, judgeUsd } = report;
    expect(phases.map(({ phase }) => phase)).toEqual(['Auditioning', 'HandingOver', 'Watching']);
    expect(report.quality / reference!.quality).toBeGreaterThan(0.96);
    const lastCost = mean(timeline.slice(-3).map((step) => (step.costUsd + step.learningUsd) / step.requests));
    expect(lastCost).toBeLessThan((0.62 * reference!.costUsd) / REQUESTS);
    expect(reference!.breakEven).toBeLessThan(REQUESTS);

    expect(timeline.reduce((sum, step) => sum + step.learningUsd, 0)).toBeCloseTo(learningUsd, 9);
    expect(teaching!.learningUsd).toBeCloseTo(learningUsd, 2);
    // Each verdict reads the instructions, the prompt and two answers, and writes two grades.
    expect(judgeUsd).toBeGreaterThanOrEqual((teaching!.auditions * (300 + 50 + 2 * 200 + 32) * 10) / 1e6 - 1e-9);
    expect(readFileSync(page, 'utf8')).toContain('Self-teaching');
  });

  it("reads a variant's answers under its own name", async () => {
    const small = { variantOf: 'large', request: { body: { reasoning_effort: 'low' } } };
    const { teaching, best } = await figures({ ...TRUSTING, small }, '--judge-profile', 'perfect', '--requests', '200');
    expect(teaching!.backends.find(({ name }) => name === 'small')!.quality!.value).toBeLessThan(0.7);
    expect(best!.name).toBe('large');
  });

  it('sends prompts in order, to a judge that errs or is biased', async () => {
    const smallOf = async (...flags: string[]) => {
      const { teaching } = await figures(TRUSTING, '--in-order', '--requests', '200', ...flags);
      return teaching!.backends.find(({ name }) => name === 'small')!.quality!;
    };
    const [fair, biased, erring] = await Promise.all([
      smallOf('--judge-error', '0'),
      smallOf('--judge-bias', '100%'),
      smallOf('--judge-error', '30%'),
    ]);
    expect([fair.value, biased.value]).toEqual([expect.closeTo(1, 1), expect.closeTo(0.8, 1)]);
    expect(erring.high - erring.low).toBeGreaterThan(2 * (fair.high - fair.low));
  });

  it('has a lenient judge by default, which breaks the floor only if it is trusted, and people who review', async () => {
    const review = { keySecretRef: { name: 'review', key: 'key' } };
    const reviewed = { ...TEACHING, learning: { ...TEACHING.learning, review } };
    const profiles = join(scratchDir(), 'profiles.json');
    writeFileSync(profiles, JSON.stringify({ soft: { passesWrong: 1, failsRight: 0, merges: 0.2, splits: 0 } }));
    const [trusted, checked] = await Promise.all([
      figures(TRUSTING, '--judge-profile', `${profiles}#soft`),
      figures(reviewed, '--reviews', '20'),
    ]);
    const shareOf = ({ quality, reference }: SimulationReport) => quality / reference!.quality;
    expect(shareOf(trusted)).toBeLessThan(0.9);
    expect(shareOf(checked)).toBeGreaterThan(0.96);
    expect(checked.teaching).toMatchObject({ reviews: { byPeople: 20 } });
    expect(checked.teaching!.judge.controls!.missed).toBeGreaterThan(0);
    expect(checked.servedQuality!.low).toBeLessThan(shareOf(checked));
  });

  it.each([
    [FLOOR, ['--judge-error', '10%'], 'need a policy with learning.judge'],
    [TEACHING, ['--judge-profile', 'kind'], 'must be FILE#NAME, or one of lenient'],
    [TEACHING, ['--reviewer-profile', 'strong'], 'needs a policy with learning.review.backend'],
  ])('refuses a flag that it cannot follow: %#', async (policy, flags, message) => {
    const { code, stderr } = await run(policy, ...flags);
    expect([code !== 0, stderr]).toEqual([true, expect.stringContaining(message)]);
  });
});
