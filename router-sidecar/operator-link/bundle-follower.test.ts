import { pino } from 'pino';
import { testConfig } from '../../crds/config.fixture';
import { BundleFollower } from './bundle-follower';
import { testBundle } from './bundle.fixture';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function following(first = testBundle(1), sync = {}) {
  const apply = jest.fn((_config: any) => new Promise<void>((resolve) => setTimeout(resolve, 10)));
  const status = (): any => ({ backends: [], troubles: [], sync });
  return { apply, follower: new BundleFollower({ apply, status }, first, pino({ level: 'silent' })) };
}

it('skips to the newest of a burst, and never goes back to an older mounted copy', async () => {
  const { apply, follower } = following();
  for (const revision of [2, 4, 3]) follower.offer(testBundle(revision));
  await jest.advanceTimersByTimeAsync(100);
  follower.offer(testBundle(2));
  await jest.advanceTimersByTimeAsync(100);
  expect([follower.report().revision, apply.mock.calls.length]).toEqual([4, 2]);
});

it('reports a refusal beside the revision still served, and tries again', async () => {
  const { apply, follower } = following();
  await jest.advanceTimersByTimeAsync(100);
  apply.mockRejectedValueOnce(new Error('no such model'));
  follower.offer(testBundle(2));
  await jest.advanceTimersByTimeAsync(100);
  expect(follower.report()).toMatchObject({ revision: 1, rejectedRevision: 2, rejection: 'no such model' });
  await jest.advanceTimersByTimeAsync(2000);
  expect(follower.report()).toMatchObject({ revision: 2, rejectedRevision: 0 });
});

it('asks for a restart when its Redis settings are out of date', () => {
  const { follower } = following();
  follower.offer({ ...testBundle(2), redis: { url: 'redis://new' } });
  expect(follower.report().troubles).toMatchObject([{ type: 'StateShared', reason: 'RedisChanged' }]);
});

it('calls Services until it hears the operator, and again once the stream has stayed away', async () => {
  const first = { ...testBundle(1), operator: { address: 'operator:9444', ca: '' } };
  first.config.backends[0].fallback = { url: 'http://192.0.2.100:80/v1', address: '192.0.2.100:80' };
  const { apply, follower } = following(first);
  const after = async (ms: number) => {
    await jest.advanceTimersByTimeAsync(ms);
    return [apply.mock.lastCall![0].backends[0].endpoints[0].address, follower.linkTrouble?.type];
  };
  const [service, pod] = [
    ['192.0.2.100:80', 'OperatorReachable'],
    ['127.0.0.1:1', undefined],
  ];
  expect(await after(0)).toEqual(service);
  follower.streamChanged(true);
  expect(await after(100)).toEqual(pod);
  follower.streamChanged(false);
  expect(await after(500)).toEqual(pod);
  follower.streamChanged(true);
  expect(await after(10_000)).toEqual(pod);
  for (let attempt = 0; attempt < 3; attempt++) {
    follower.streamChanged(false);
    await after(1000);
  }
  expect(await after(0)).toEqual(service);
});

describe('a share of each promise', () => {
  const config = testConfig({ a: {} }, { budget: { usd: 12 }, router: { replicas: 2 } });
  const redis = { url: 'redis://redis' };

  async function appliedAfter(counts: number[], bundle: object, sync?: object) {
    const { apply, follower } = following({ ...testBundle(1), config, ...bundle }, sync);
    for (const count of counts) {
      follower.countRouters(count);
      await jest.advanceTimersByTimeAsync(100);
    }
    return apply.mock.calls.map(([{ policy }]) => [policy.budget.usd, policy.router.replicas]);
  }

  it("goes by the policy's replicas without Redis, and then by each new count, even one that comes mid-change", async () => {
    expect((await appliedAfter([4, 4, 3], {})).map(([usd]) => usd)).toEqual([6, 3, 4]);
  });

  it('is left to the ledger, with the count, while Redis has never answered', async () => {
    expect(await appliedAfter([5], { redis })).toEqual([
      [12, 2],
      [12, 5],
    ]);
  });

  it('is not set again for each new count once Redis has answered', async () => {
    expect(await appliedAfter([2, 5, 6], { redis }, { lastAt: 1 })).toEqual([
      [12, 2],
      [12, 2],
    ]);
  });
});
