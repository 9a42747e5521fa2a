import { testConfig } from './config.fixture';
import { policySpec } from './schema/combinations';
import { workloadFaults } from './workload-faults';

const router = { clientKeysSecretRef: { name: 'clients' } };
const named = (...workloads) => workloads.map((workload, at) => ({ name: 'abc'[at], ...workload }));
const faultsOf = (...workloads) =>
  workloadFaults(testConfig({ large: {} }, { router, aliases: ['gpt-*'], workloads: named(...workloads) }), [
    'web',
    'job',
  ]);

describe('workloads', () => {
  it.each([
    [[{ keys: ['web', 'wbe'] }], 'spec.workloads[0] ("a") names the unknown key "wbe"'],
    [[{ models: ['bulk'] }], 'can never match the model "bulk"'],
    [[{}, { keys: ['web'] }], '("b") can never match, because "a" comes first'],
    [[{ keys: ['web'] }, { keys: ['job'] }, { keys: ['job', 'web'] }], 'because "b", "a" comes first'],
    [[{ models: ['gpt-*'] }, { keys: ['web'], models: ['gpt-5*'] }], '("b") can never match'],
  ])('finds the fault in %j', (workloads, fault) => {
    expect(faultsOf(...workloads)).toEqual([expect.stringContaining(fault)]);
  });

  it.each([
    [[{ keys: ['web'], models: ['auto'] }, { keys: ['web'] }, {}]],
    [[{ models: ['gpt-5*'] }, { models: ['gpt-*'] }, { models: ['*'] }]],
    [[{ keys: ['web'] }, { keys: ['web', 'job'], models: ['lar*', 'chat'] }]],
  ])('finds none in %j', (workloads) => {
    expect(faultsOf(...workloads)).toEqual([]);
  });

  it.each([
    [{ workloads: named({ keys: ['web'] }) }, 'set router.clientKeysSecretRef'],
    [{ workloads: named({ qualityFloor: 0.9 }) }, 'set objective.qualityFloor.relative'],
    [{ workloads: named({ rateLimit: {} }) }, 'set requestsPerMinute, tokensPerMinute or both'],
    [{ workloads: [{ name: 'a' }, { name: 'a' }] }, 'a name of its own'],
    [{ workloads: [{ name: 'default', models: ['auto'] }] }, 'rename it'],
    [{ rollout: { share: 0.1 }, shadow: { backend: 'large' } }, 'not both'],
  ])('refuses %j with the reason', (spec, reason) => {
    const { error } = policySpec.safeParse({ backendSelector: {}, ...spec });
    expect(error?.issues.map(({ message }) => message)).toEqual([expect.stringContaining(reason)]);
  });
});
