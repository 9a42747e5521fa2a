import { ApiError } from './client';
import { WorkQueue } from './work-queue';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function queueOf(work: (key: string) => Promise<unknown>, concurrency = 2) {
  const started: [string, number][] = [];
  const origin = Date.now();
  const queue = new WorkQueue({
    concurrency,
    onError: () => undefined,
    work: async (key) => {
      started.push([key, Date.now() - origin]);
      await work(key);
    },
  });
  return { queue, started, keys: () => started.map(([key]) => key) };
}
const takes = (milliseconds: number) => () => new Promise((resolve) => setTimeout(resolve, milliseconds));

it('works once on a key that was added many times', async () => {
  const { queue, keys } = queueOf(takes(10));
  for (const key of 'aaba') queue.add(key);
  await jest.advanceTimersByTimeAsync(100);
  expect(keys()).toEqual(['a', 'b']);
});

it('works again on a key added while it ran, but only afterwards', async () => {
  const { queue, keys } = queueOf(takes(100));
  queue.add('a');
  await jest.advanceTimersByTimeAsync(10);
  queue.add('a');
  await jest.advanceTimersByTimeAsync(50);
  expect(keys()).toEqual(['a']);
  await jest.advanceTimersByTimeAsync(500);
  expect(keys()).toEqual(['a', 'a']);
});

it('runs no more keys at once than its concurrency', async () => {
  const { queue, keys } = queueOf(takes(100));
  for (const key of 'abc') queue.add(key);
  await jest.advanceTimersByTimeAsync(50);
  expect(keys()).toEqual(['a', 'b']);
});

it('backs off a failing key up to half a minute, and does not give up', async () => {
  const { queue, started } = queueOf(() => Promise.reject(new Error('down')));
  queue.add('a');
  await jest.advanceTimersByTimeAsync(300_000);
  const gaps = started.slice(1).map(([, at], index) => at - started[index][1]);
  expect(gaps[0]).toBeLessThan(110);
  expect(gaps[5]).toBeGreaterThan(2000);
  expect(gaps.at(-1)).toBeGreaterThan(20_000);
  expect(Math.max(...gaps)).toBeLessThan(30_010);
});

it('waits as long as an overloaded API server asks', async () => {
  const { queue, started } = queueOf(() => Promise.reject(new ApiError(429, 'too many requests', 8000)));
  queue.add('a');
  await jest.advanceTimersByTimeAsync(10_000);
  expect(started.map(([, at]) => Math.round(at / 1000))).toEqual([0, 8]);
});

it('lets the sooner of two delays win, and does nothing once stopped', async () => {
  const { queue, keys } = queueOf(takes(1));
  for (const delay of [5000, 100, 9000]) queue.addAfter('a', delay);
  queue.addAfter('b', 1000);
  await jest.advanceTimersByTimeAsync(200);
  queue.stop();
  await jest.advanceTimersByTimeAsync(10_000);
  expect(keys()).toEqual(['a']);
});
