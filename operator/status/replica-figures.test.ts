import { testConfig } from '../../crds/config.fixture';
import { reporting } from '../stream/reports.fixture';
import { desiredReplicas, serverFigures } from './replica-figures';

const capacity = {
  usdPerReplicaHour: 2,
  requestsPerReplica: 8,
  replicas: 4,
  autoscaling: { min: 0, max: 10, startup: '4m' },
};
const report = (desired: number | undefined, isSettled: boolean, more: object = {}) => ({
  name: 'own',
  readyReplicas: 4,
  usedReplicas: 1,
  desiredReplicas: desired,
  isSettled,
  observedSeconds: 0,
  gpuHours: 3,
  billedUsd: 6,
  ...more,
});

it.each([
  ['is unknown with no router', [], undefined],
  ['is unknown, not zero, when no router knows', [report(undefined, false)], undefined],
  ['is zero when a settled router says so', [report(0, true), report(undefined, false)], 0],
  ['is the highest of the settled routers', [report(2, true), report(3, true)], 3],
  ['is not held up by a router that has just started', [report(1, true), report(4, false)], 1],
  ['rises for a router that has lost Redis and needs more', [report(1, true), report(6, false)], 6],
  ['stays at the ready replicas while Redis is down', [report(4, false), report(4, false)], 4],
  ['is never above the maximum', [report(4e9, true)], 10],
])('the count of replicas wanted %s', (_name, reports, expected) => {
  expect(desiredReplicas(reports, capacity)).toBe(expected);
});

it('counts a bill once under Redis, adds up its parts without, and trusts the longest watch', () => {
  const config = testConfig({ own: { capacity }, low: { variantOf: 'own' }, api: {} });
  const routers = [
    report(2, true, { neededReplicas: 1, observedSeconds: 60 }),
    report(2, true, { neededReplicas: 3, observedSeconds: 7200, usedReplicas: 2 }),
  ].map((server) => reporting('pod', { servers: [server, { ...server, name: 'api' }] }).report);
  const replicas = { ready: 4, used: 1.5, desired: 2, needed: 3, observedHours: 2 };
  expect(serverFigures(routers, config, true)).toEqual([{ name: 'own', replicas, gpuHours: 3, billedUsd: 6 }]);
  expect(serverFigures(routers, config, false)).toMatchObject([{ gpuHours: 6, billedUsd: 12 }]);
});
