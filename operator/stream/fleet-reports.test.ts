import { FleetReports } from './fleet-reports';
import { reporting } from './reports.fixture';

afterEach(() => jest.useRealTimers());

it('counts once, by its newest report, a router that moved to another replica', () => {
  const reports = new FleetReports();
  reports.setLocal({}, reporting('a', { revision: 2 }, 20));
  reports.setShared('follower', [reporting('a', { revision: 1 }, 10)]);
  expect(reports.routersOf('n/chat').map(({ report }) => report.revision)).toEqual([2]);
});

it("adds up a backend's requests over routers and policies, but not over namespaces", () => {
  const reports = new FleetReports();
  const busy = (queueDepth?: number) => ({ backends: [{ name: 'llama', inFlight: 2, queueDepth }] });
  const connection = {};
  reports.setLocal(connection, reporting('a', busy()));
  reports.setShared('follower', [reporting('b', busy(7), 1, 'n/other'), reporting('c', busy(9), 1, 'elsewhere/chat')]);
  expect(reports.figuresOf('n', 'llama')).toEqual({ inFlight: 4, queueDepth: 7 });
  reports.setLocal(connection);
  expect(reports.figuresOf('n', 'llama')).toEqual({ inFlight: 2, queueDepth: 7 });
});

it("takes one router's word for a backend's problem, unless it is only busy", () => {
  const reports = new FleetReports();
  const problemAfter = (pod: string, reason?: string) => {
    reports.setLocal(
      {},
      reporting(pod, { backends: [{ name: 'llama', inFlight: 0, problem: reason ? { reason } : null }] }),
    );
    return reports.figuresOf('n', 'llama')?.problem?.reason;
  };
  expect([
    problemAfter('a', 'Busy'),
    problemAfter('b', 'Failing'),
    problemAfter('c', 'KeyRefused'),
    problemAfter('d'),
  ]).toEqual([undefined, 'Failing', 'KeyRefused', 'KeyRefused']);
});

it("takes a repeat for no news, and forgets a silent replica's routers", () => {
  jest.useFakeTimers();
  const reports = new FleetReports();
  const changed = jest.fn();
  reports.onChange(changed);
  for (let repeat = 0; repeat < 3; repeat++) {
    reports.setShared('follower', [reporting('a')]);
    jest.advanceTimersByTime(5000);
  }
  expect([changed.mock.calls.length, reports.routersOf('n/chat').length]).toEqual([1, 1]);
  jest.advanceTimersByTime(5000);
  expect([changed.mock.calls.length, reports.routersOf('n/chat').length]).toEqual([2, 0]);
});
