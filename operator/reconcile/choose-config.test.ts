import { parseBackend, parsePolicy } from '../../crds/validate';
import { backendManifest, policyManifest } from '../../test/support/manifests';
import { chooseConfig } from './choose-config';

const metadata = { namespace: 'default', name: 'chat' };
const TLS = { router: { tlsSecretRef: { name: 'tls' } } };
const MISTYPED = { backendSelector: { matchLabels: { pool: 'typo' } } };

function choose(spec: object | undefined, { backends = ['a'], secret, stored }: any = {}) {
  const surroundings = {
    backends: backends.map((name: string) => parseBackend(backendManifest(name, { url: 'http://model/v1' }))),
    endpointsOf: () => [],
    secret: () => secret,
  };
  return chooseConfig(
    metadata,
    spec ? { resource: parsePolicy(policyManifest(spec)) } : { fault: 'spec.x: bad' },
    surroundings,
    stored,
  );
}

it.each([
  [MISTYPED, 'NoBackendMatches'],
  [undefined, 'InvalidSpec'],
])('serves the last good spec, with the backends of today, in place of a bad one (%#)', (spec, reason) => {
  const { resolution, faults } = choose(spec, { backends: ['b'], stored: choose({}).resolution });
  expect(resolution?.config.backends.map(({ name }) => name)).toEqual(['b']);
  expect(faults).toEqual([{ reason, message: expect.stringContaining('last good spec') }]);
});

describe('a self-teaching policy', () => {
  const taught = (backend: string, reference = 'a') => ({
    objective: { qualityFloor: { relative: 0.97, reference } },
    learning: { judge: { backend }, audition: {} },
  });
  const stored = choose(taught('judge'), { backends: ['a', 'judge'] }).resolution;

  it.each([taught('jugde'), taught('judge', 'typo')])('keeps its last good spec after a misspelt name (%#)', (spec) => {
    const { resolution, faults } = choose(spec, { backends: ['a', 'judge'], stored });
    expect(resolution?.config).toEqual(stored?.config);
    expect(faults).toEqual([{ reason: 'BackendMissing', message: expect.stringContaining('last good spec') }]);
  });

  it('goes on taking changes while its judge is deleted', () => {
    const { resolution, faults } = choose({ ...taught('judge'), budget: { usd: 5 } }, { stored });
    expect([resolution?.config.policy.budget?.usd, faults[0].reason]).toEqual([5, 'BackendMissing']);
  });
});

it('stops routing to the last backend once it is deleted', () => {
  expect(choose({}, { backends: [], stored: choose({}).resolution }).resolution?.config.backends).toEqual([]);
});

it('never stores a policy that asks for TLS without a certificate', () => {
  expect(choose(TLS)).toMatchObject({ resolution: undefined, faults: [{ reason: 'SecretMissing' }] });
  const stored = choose(TLS, { secret: { 'tls.crt': 'cert', 'tls.key': 'key' } }).resolution;
  expect(choose(TLS, { stored }).resolution?.secrets.tls).toEqual({ cert: 'cert', key: 'key' });
});
