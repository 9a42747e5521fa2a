import { dirname } from 'node:path';
import { dump } from 'js-yaml';
import { fuzz, jsonLines, useFiles } from '../input/files.fixture';
import { loadConfig, loadManifests, resolveFromFiles } from './load-manifests';
import { manifestWarnings } from './manifest-warnings';

const write = useFiles();
const inFolder = useFiles();
const apiVersion = 'signalbox.dev/v1alpha1';
const price = { inputPerMillionTokens: 1, outputPerMillionTokens: 2 };
const backend = (spec: object = { url: 'http://llama:8000/v1' }, metadata = {}) => ({
  apiVersion,
  kind: 'LLMBackend',
  metadata: { name: 'llama', ...metadata },
  spec: { model: 'llama', price, ...spec },
});
const policy = (spec = {}, metadata = {}) => ({
  apiVersion,
  kind: 'RoutingPolicy',
  metadata: { name: 'chat', ...metadata },
  spec: { backendSelector: {}, ...spec },
});
const yaml = (...objects: unknown[]) => objects.map((object) => dump(object, { noRefs: true })).join('---\n');
const load = (text: string, name?: string) => loadConfig([write(text, 'm.yaml')], name);

describe('the forms of a manifest', () => {
  const fromServer = (object: any) => ({
    ...object,
    metadata: {
      ...object.metadata,
      namespace: 'default',
      uid: 'u',
      creationTimestamp: '2025-01-01T00:00:00Z',
      managedFields: [{}],
    },
    status: { conditions: [] },
  });

  test.each([
    ['a List from kubectl', yaml({ apiVersion: 'v1', kind: 'List', items: [backend(), policy()].map(fromServer) })],
    ['a JSON array', JSON.stringify([backend(), policy()], null, '\t')],
    ['JSON objects one after another', jsonLines(backend(), policy())],
    ['empty documents and null fields', `---\n# nothing\n---\n${yaml(backend(), policy({ budget: null }))}---\n`],
    [
      "other projects' kinds",
      yaml(
        backend(),
        policy(),
        { apiVersion: 'apps/v1', kind: 'Deployment' },
        { apiVersion: 'mesh.example.com/v1', kind: 'RoutingPolicy' },
      ),
    ],
  ])('%s gives the same configuration', async (_, text) => {
    expect(await load(text)).toEqual(await load(yaml(backend(), policy())));
  });

  test('a folder gives its manifests and nothing else, once each', async () => {
    inFolder('not: [yaml', 'notes.txt');
    inFolder(JSON.stringify(policy()), 'policy.json');
    const file = inFolder(yaml(backend()), 'backend.YML');
    expect((await loadConfig([dirname(file), file])).config.backends).toHaveLength(1);
  });

  test('YAML is read as kubectl reads it', async () => {
    const text = `${yaml(backend(), policy())}  learning:\n    <<: {explorationShare: 0.2}\n    enabled: off\n`;
    expect((await load(text)).config.policy.learning).toMatchObject({ enabled: false, explorationShare: 0.2 });
  });
});

test.each([
  [{ ...backend(), kind: 'LLMBakend' }, 'LLMBakend "llama": kind: must be LLMBackend'],
  [{ ...policy(), apiVersion: 'signalbox.dev/v1' }, 'RoutingPolicy "chat": apiVersion: must be signalbox.dev/v1alpha1'],
  [{ ...policy(), apiVersion: 'v1' }, 'RoutingPolicy "chat": apiVersion: must be'],
  [{ ...policy(), apiVersion: undefined }, 'RoutingPolicy "chat": apiVersion: is required'],
  [
    policy({ budget: { usd: 1, whenspent: 'Reject' } }),
    'RoutingPolicy "chat": spec.budget.whenspent: unknown field (did you mean "whenSpent"?)',
  ],
  [policy({ latency: { maxWait: 30 } }), 'RoutingPolicy "chat": spec.latency.maxWait: must be text, not a number'],
  [
    policy({ objective: { qualityFloor: { target: 80 } } }),
    'RoutingPolicy "chat": spec.objective.qualityFloor.target: must be at most 1',
  ],
  [backend({}), 'LLMBackend "llama": spec: set exactly one of service, url'],
  [
    backend({ url: 'http://a', capabilities: ['json', 'x'] }),
    'LLMBackend "llama": spec.capabilities[1]: must be one of',
  ],
  [backend(undefined, { name: 'Llama_8B' }), 'LLMBackend "Llama_8B": metadata.name: must be lower-case'],
  [backend(undefined, { labels: { gpu: true } }), 'LLMBackend "llama": metadata.labels.gpu: must be text'],
  [backend(undefined, { lables: {} }), 'LLMBackend "llama": metadata.lables: unknown field'],
])('a fault names file, resource and field (%#)', async (object, message) => {
  await expect(load(JSON.stringify(object))).rejects.toThrow(`m.yaml: ${message}`);
});

test('all faults are reported at once, and a duplicate names both files', async () => {
  const [first, second] = [write(yaml(backend()), 'a.yaml'), write(yaml(backend(), policy({ x: 1 })), 'b.yaml')];
  await expect(loadManifests([first, second])).rejects.toThrow(/b.yaml.*already defined in .*a.yaml\n.*spec.x/);
});

test('a syntax error gives its line without quoting it, since it may hold a key', async () => {
  const error = await load('kind: Secret\nstringData:\n  key: sk-secret: x\n').catch((thrown) => thrown);
  expect(error.message).toContain('line 3');
  expect(error.message).not.toContain('sk-secret');
});

test('aliases that multiply or loop are refused', async () => {
  const levels = Array.from(
    { length: 12 },
    (_, level) => `    a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]\n`,
  );
  await expect(load(`${yaml(policy())}  extra:\n    a0: &a0 x\n${levels.join('')}`)).rejects.toThrow('too large');
  await expect(load('&loop [*loop]')).rejects.toThrow('m.yaml');
});

test('one of several policies must be chosen, and it sees only its namespace', async () => {
  const text = yaml(backend(), policy(), policy({}, { namespace: 'other' }));
  await expect(load(text)).rejects.toThrow('Pass --policy with one of: default/chat, other/chat');
  expect((await load(text, 'other/chat')).problems).toMatchObject([{ reason: 'NoBackendMatches' }]);
});

describe('keys', () => {
  const keyed = [backend({ url: 'http://a', apiKeySecretRef: { name: 'open-ai', key: 'api.key' } }), policy()];
  const secret = (fields: object) => ({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'open-ai' }, ...fields });
  const resolve = async (env: Record<string, string>, ...more: object[]) => {
    const manifests = await loadManifests([write(yaml(...keyed, ...more))]);
    return { ...resolveFromFiles(manifests, manifests.policies[0], env), warnings: manifestWarnings(manifests, env) };
  };

  test('come from the environment, then stringData, then data', async () => {
    const data = { 'api.key': btoa('one\n') };
    const both = secret({ data, stringData: { 'api.key': 'two' } });
    expect((await resolve({}, secret({ data }))).secrets.backendKeys.llama).toBe('one');
    expect((await resolve({}, both)).secrets.backendKeys.llama).toBe('two');
    expect((await resolve({ SIGNALBOX_SECRET_OPEN_AI_API_KEY: 'three' }, both)).secrets.backendKeys.llama).toBe(
      'three',
    );
  });

  test('a missing one is a warning that names the variable, and so is a label that the cluster needs', async () => {
    expect((await resolve({})).warnings).toEqual([expect.stringContaining('SIGNALBOX_SECRET_OPEN_AI_API_KEY')]);
    expect((await resolve({}, secret({ stringData: { 'api.key': 'k' } }))).warnings).toEqual([
      expect.stringContaining('metadata.labels'),
    ]);
  });

  test('the review key comes the same way and stays out of the configuration, and the reviewer must exist', async () => {
    const review = { backend: 'absent', keySecretRef: { name: 'reviews', key: 'key' } };
    const learning = { judge: { backend: 'llama' }, audition: {}, review };
    const reviewed = policy({ objective: { qualityFloor: { relative: 0.9 } }, learning });
    const manifests = await loadManifests([write(yaml(backend(), reviewed))]);
    const resolved = (env = {}) => resolveFromFiles(manifests, manifests.policies[0], env);
    const { config, secrets } = resolved({ SIGNALBOX_SECRET_REVIEWS_KEY: 'private\n' });
    expect([secrets.reviewKey, JSON.stringify(config).includes('private')]).toEqual(['private', false]);
    expect(resolved().problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('SIGNALBOX_SECRET_REVIEWS_KEY'),
      expect.stringContaining('spec.learning.review.backend names LLMBackend "absent"'),
    ]);
  });

  test('plain text under data is refused without being shown', async () => {
    await expect(resolve({}, secret({ data: { 'api.key': 'sk-plain!' } }))).rejects.toThrow(
      /data.api.key: must be base64[^!]*$/,
    );
  });
});

describe('a service', () => {
  const served = [backend({ service: { name: 'llama', port: 80 } }), policy()];
  const slice = {
    apiVersion: 'discovery.k8s.io/v1',
    kind: 'EndpointSlice',
    metadata: { name: 'llama-x', labels: { 'kubernetes.io/service-name': 'llama' } },
    ports: [
      { name: 'metrics', port: 9000 },
      { name: 'http', port: 8000 },
    ],
    endpoints: [
      { addresses: ['10.0.0.1'], nodeName: 'n1', targetRef: { name: 'p1' } },
      { addresses: ['10.0.0.2'], conditions: { ready: false } },
      { addresses: ['fd00::3'] },
    ],
  };
  const service = {
    apiVersion: 'v1',
    kind: 'Service',
    metadata: { name: 'llama' },
    spec: { ports: [{ name: 'http', port: 80 }] },
  };

  test('resolves to its DNS name', async () => {
    expect((await load(yaml(...served))).config.backends[0].endpoints).toMatchObject([
      { address: 'llama.default.svc:80' },
    ]);
  });

  test('resolves to the ready pods of EndpointSlices in the files', async () => {
    expect((await load(yaml(...served, service, slice))).config.backends[0].endpoints).toEqual([
      { url: 'http://10.0.0.1:8000/v1', address: '10.0.0.1:8000', pod: 'p1', node: 'n1' },
      { url: 'http://[fd00::3]:8000/v1', address: '[fd00::3]:8000' },
    ]);
  });

  test('a damaged file is read or refused by name', () =>
    fuzz([yaml(...served, service, slice), jsonLines(...served)], write, (path) => loadConfig([path])));
});
