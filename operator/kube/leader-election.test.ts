import { pino } from 'pino';
import { ApiError } from './client';
import { LeaderElection } from './leader-election';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function contest() {
  let lease: any;
  const cutOff = new Set<string>();
  const [a, b] = ['a', 'b'].map((identity) => {
    const reach = () => (cutOff.has(identity) ? Promise.reject(new Error('unreachable')) : Promise.resolve());
    const call = async (_method: string, _path: string, { body }: any) => {
      await reach();
      const version = lease?.metadata.resourceVersion;
      if (body.metadata.resourceVersion !== version) throw new ApiError(409, 'conflict');
      return (lease = { ...body, metadata: { ...body.metadata, resourceVersion: String(Number(version ?? 0) + 1) } });
    };
    const client: any = { find: () => reach().then(() => lease), call };
    const logger = pino({ level: 'silent' });
    return new LeaderElection({
      client,
      namespace: 'n',
      name: 'lease',
      identity,
      address: `${identity}:1`,
      leaseSeconds: 15,
      logger,
      onChange: () => undefined,
    });
  });
  return { a, b, cutOff };
}

it('elects one of two that start together, keeps it, and tells the other where it is', async () => {
  const { a, b } = contest();
  await jest.advanceTimersByTimeAsync(120_000);
  expect([a.leading, b.leading, b.leaderAddress]).toEqual([true, false, 'a:1']);
});

it('has a cut-off leader step down before the other takes over', async () => {
  const { a, b, cutOff } = contest();
  await jest.advanceTimersByTimeAsync(5000);
  cutOff.add('a');
  const states = new Set<string>();
  for (let step = 0; step < 200; step++) {
    states.add(`${a.leading} ${b.leading}`);
    await jest.advanceTimersByTimeAsync(100);
  }
  expect([...states]).toEqual(['true false', 'false false', 'false true']);

  cutOff.clear();
  await jest.advanceTimersByTimeAsync(30_000);
  expect([a.leading, b.leading]).toEqual([false, true]);
});

it('hands over at once when the leader stops', async () => {
  const { a, b } = contest();
  await jest.advanceTimersByTimeAsync(5000);
  await a.stop();
  await jest.advanceTimersByTimeAsync(2100);
  expect([a.leading, b.leading]).toEqual([false, true]);
});
