import { testConfig } from '../../crds/config.fixture';
import { ownShare } from './own-share';

it('divides every budget, and every limit down to one slot', () => {
  const config = testConfig(
    { wide: { maxConcurrency: 9 }, narrow: { maxConcurrency: 2 }, open: {}, low: { variantOf: 'wide' } },
    {
      budget: { usd: 100, per: '1h', perKey: { usd: 8, overrides: { red: 20 } } },
      router: { clientKeysSecretRef: { name: 'callers' } },
      objective: { qualityFloor: { relative: 0.97 } },
      learning: { judge: { backend: 'open' }, audition: { usd: 2 } },
    },
  );
  const before = JSON.stringify(config);
  const { policy, backends } = ownShare(config, 4);
  expect(policy.budget).toMatchObject({ usd: 25, per: '1h', perKey: { usd: 2, overrides: { red: 5 } } });
  expect(policy.learning.audition).toEqual({ ...config.policy.learning.audition, usd: 0.5 });
  expect(Object.fromEntries(backends.map(({ name, maxConcurrency }) => [name, maxConcurrency]))).toEqual({
    wide: 2,
    low: 2,
    narrow: 1,
  });
  expect(JSON.stringify(config)).toBe(before);
});

it("divides each replica and each workload's rate", () => {
  const capacity = { usdPerReplicaHour: 8, requestsPerReplica: 10, replicas: 3 };
  const config = testConfig(
    { own: { capacity } },
    { workloads: [{ name: 'batch', rateLimit: { requestsPerMinute: 60 } }] },
  );
  const { policy, backends } = ownShare(config, 4);
  expect(backends[0].capacity).toEqual({
    usdPerReplicaHour: 2,
    requestsPerReplica: 2.5,
    gpusPerReplica: 0.25,
    replicas: 3,
  });
  expect(policy.workloads?.[0].rateLimit).toEqual({ requestsPerMinute: 15 });
});

it('leaves a policy that promises nothing as it is', () => {
  const config = testConfig({ a: {} });
  expect(ownShare(config, 3)).toEqual(config);
});
