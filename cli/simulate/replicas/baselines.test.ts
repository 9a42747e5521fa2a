import { seededRandom } from '../../../predictors/numerics/random';
import { baselinesOf } from './baselines';
import { Deployment } from './deployment';
import { answerMs } from './serving-curve';
import { shapedArrivals } from './traffic-shape';

const usage = { inputTokens: 100, outputTokens: 100 };

/** Two hours of ten-second answers, evenly spaced: one replica's worth, but four replicas' in the second half hour. */
function steppedPool() {
  const requests = [];
  for (let atMs = 0; atMs < 7_200_000; atMs += atMs >= 1_800_000 && atMs < 3_600_000 ? 1250 : 5000)
    requests.push({ atMs, usage, overflowUsd: 0.01 });
  const terms = { usdPerReplicaHour: 3.6, requestsPerReplica: 2, startupMs: 60_000, spanMs: 7_200_000 };
  return { ...terms, requests, answerMs: () => 10_000 };
}

it('prices each way of scaling as it comes out by hand', () => {
  const [peak, fixed, utilization, hindsight] = baselinesOf(steppedPool(), true, 1);
  expect([peak.setting, peak.billedUsd]).toEqual(['4 replicas', expect.closeTo(4 * 2 * 3.6, 1)]);
  expect([fixed.setting, fixed.billedUsd]).toEqual(['1 replica', expect.closeTo(2 * 3.6 + 1080 * 0.01, 1)]);
  expect(hindsight.replicaHours).toBeCloseTo(2 + 3 * 0.5 + 3 / 60, 2);
  expect(utilization.billedUsd).toBeGreaterThan(hindsight.billedUsd);
  expect(utilization.billedUsd).toBeLessThan(peak.billedUsd);
});

it('bills a pod from its creation until its last answer ends', () => {
  const deployment = new Deployment(0, 100);
  deployment.scale(1, 1000);
  expect([deployment.ready(1099).length, deployment.ready(1100).length]).toEqual([0, 1]);
  deployment.current[0].busyUntil = 2500;
  deployment.scale(0, 2000);
  expect(deployment.replicaMs(0, 9000)).toBe(1500);
});

it('keeps the requests a second when a shape is compressed', () => {
  const arrivals = shapedArrivals([60_000, 0, 6000], 10, seededRandom(1));
  const perSecond = [0, 1, 2].map((minute) => arrivals.filter((at) => Math.floor(at / 6000) === minute).length / 6);
  expect([perSecond[0] / 1000, perSecond[1], perSecond[2] / 100]).toEqual([
    expect.closeTo(1, 1),
    0,
    expect.closeTo(1, 0),
  ]);
});

it('slows an answer by the context and the prompts of its batch', () => {
  const curve = { baseMs: 10, perSequenceMs: 0.1, perKiloTokenMs: 2, prefillTokensPerSecond: 10_000 };
  expect(answerMs(curve, 20, usage)).toBeCloseTo(100 * (10 + 20 * (0.1 + 0.3 + 0.1)));
});
