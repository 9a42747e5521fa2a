import { History } from './history';

it('keeps at most a day, in a bounded number of points, and ends with the present', () => {
  jest.useFakeTimers({ now: 1e12 });
  const overview = (): any => ({
    policy: { status: { spentUsd: Date.now(), baselineUsd: 0 } },
    workloads: [{ workload: 'chat', costUsd: 1, baselineUsd: 2 }],
  });
  const history = new History(overview);
  jest.advanceTimersByTime(3 * 86_400_000 + 1234);
  const points = history.of();
  expect(points.length).toBeGreaterThan(360);
  expect(points.length).toBeLessThanOrEqual(721);
  expect((Date.now() - points[0].at) / 86_400_000).toBeCloseTo(1, 1);
  expect(points.at(-1)).toEqual({ at: Date.now(), bill: Date.now(), baseline: 0 });
  expect(history.of('chat')[0]).toMatchObject({ bill: 1, baseline: 2 });
  history.close();
  jest.useRealTimers();
});
