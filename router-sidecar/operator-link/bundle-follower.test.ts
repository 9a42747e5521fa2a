import { pino } from 'pino';
import { BundleFollower } from './bundle-follower';
import { testBundle } from './bundle.fixture';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function following() {
  const apply = jest.fn(() => new Promise<void>((resolve) => setTimeout(resolve, 10)));
  const status = (): any => ({ backends: [], troubles: [] });
  return { apply, follower: new BundleFollower({ apply, status }, testBundle(1), pino({ level: 'silent' })) };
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
