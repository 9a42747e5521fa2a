// The CRDs on their own, and the operator with nothing but a KUBECONFIG.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEFINITIONS } from '../../crds/definitions';
import { API_VERSION } from '../../crds/resources';
import { structuralSchemaOf } from '../../crds/structural-schema';
import { parseBackend, parsePolicy } from '../../crds/validate';
import { renewCertificates } from '../../operator/certificates/issue';
import { hasCode } from '../../operator/kube/client';
import { type Kind, pathOf } from '../../operator/kube/objects';
import { packagePath } from '../../proto/package-path';
import {
  backendManifest,
  policyManifest,
  runSignalbox,
  scratchDir,
  stopAll,
  variantManifest,
  writeManifests,
} from '../harness';
import { Cluster } from '../harness/cluster/cluster';
import {
  answeredBy,
  conditionOf,
  modelManifests,
  modelPod,
  reaches,
  readyPod,
  secretManifest,
  serviceManifest,
  soon,
  storedBundle,
} from '../harness/cluster/scenario';
import { OPERATOR_HOST, presents } from '../harness/cluster/stream-client';
import { BASE_SPECS, variants, WRITTEN_SPECS } from './manifest-cases.fixture';

let cluster: Cluster;

beforeAll(async () => {
  cluster = await Cluster.start();
  await cluster.kubectl('apply', '-f', packagePath('crds'));
  await cluster.kubectl('wait', '--for=condition=Established', 'crd', '--all', '--timeout=100s');
}, 300_000);
afterAll(stopAll);

describe.each(DEFINITIONS)('$kind', ({ kind, spec: schema }) => {
  const manifest = (spec: unknown) =>
    JSON.parse(JSON.stringify({ apiVersion: API_VERSION, kind, metadata: { name: 'x' }, spec }));

  /** The spec with its defaults, or `refused`. */
  const byServer = (spec: unknown) =>
    cluster.client
      .call<any>('POST', `${pathOf(kind as Kind, 'default')}?dryRun=All&fieldValidation=Strict`, {
        body: manifest(spec),
      })
      .then(
        (object) => object.spec,
        (error) => (hasCode(error, 400, 422) ? 'refused' : Promise.reject(error)),
      );
  const bySchema = (spec: unknown) => {
    try {
      return (kind === 'LLMBackend' ? parseBackend : parsePolicy)(manifest(spec)).spec;
    } catch {
      return 'refused';
    }
  };

  it('has the same cross-field rules in the API server and in the schema', async () => {
    for (const [spec, valid] of WRITTEN_SPECS[kind]) {
      const verdicts = { server: (await byServer(spec)) !== 'refused', schema: bySchema(spec) !== 'refused' };
      expect({ spec, ...verdicts }).toEqual({ spec, server: valid, schema: valid });
    }
  });

  it('is accepted, refused and defaulted alike by both, at the limits of every field', async () => {
    const specs = variants(structuralSchemaOf(schema), BASE_SPECS[kind]);
    for (const spec of specs) expect({ spec, result: await byServer(spec) }).toEqual({ spec, result: bySchema(spec) });
    const refused = specs.filter((spec) => bySchema(spec) === 'refused').length;
    expect(Math.min(refused, specs.length - refused)).toBeGreaterThan(50);
  });
});

it('refuses a bad manifest with the name of the field', async () => {
  const policy = policyManifest({ objective: { qualityFloor: { target: 80 } } });
  await expect(cluster.apply('default', policy)).rejects.toThrow(
    /spec\.objective\.qualityFloor\.target.*less than or equal to 1/,
  );
});

it('accepts every example', async () => {
  const examples = readdirSync(packagePath('examples'), { recursive: true, encoding: 'utf8' })
    .map((file) => packagePath('examples', file))
    // The autoscaling suite, which has KEDA's CRDs, applies KEDA's example.
    .filter((file) => file.endsWith('.yaml') && /^apiVersion: (?!keda\.sh)/m.test(readFileSync(file, 'utf8')));
  const output = await cluster.kubectl('apply', '--dry-run=server', ...examples.map((file) => `--filename=${file}`));
  expect(output.match(/^routingpolicy/gm)?.length).toBeGreaterThan(8);
});

describe('the operator with no flags and no chart', () => {
  const policyReaches = (key: string, reason: string) => reaches(cluster, 'RoutingPolicy', key, 'Ready', reason);

  beforeAll(() => cluster.node('runSignalbox', ['operator']));

  it('runs routers that answer from their stored configuration', async () => {
    await cluster.createNamespace('bare');
    await cluster.apply('bare', ...modelManifests('small'));
    await reaches(cluster, 'LLMBackend', 'bare/small', 'Ready', 'EndpointsReady');
    await cluster.apply('bare', policyManifest({ router: { replicas: 1 } }));
    await policyReaches('bare/chat', 'Serving');

    const router = await cluster.forward('chat-router.bare.svc', 8080);
    await soon(async () => expect(await answeredBy(router)).toBe('small'));
    expect(conditionOf(await cluster.get('RoutingPolicy', 'bare', 'chat'), 'RoutersInSync').reason).toBe('NoStream');
  });

  it('names the cause and the fix at each step towards a working backend', async () => {
    const namespace = await cluster.createNamespace('steps');
    const backendSays = async (reason: string) =>
      (await reaches(cluster, 'LLMBackend', 'steps/llama', 'Ready', reason)).message;
    const backend = (port: number) =>
      backendManifest('llama', { service: { name: 'llama', port }, apiKeySecretRef: { name: 'key', key: 'token' } });

    await cluster.apply(namespace, policyManifest({ router: { replicas: 0 } }));
    expect((await policyReaches('steps/chat', 'NoBackendMatches')).message).toMatch(/spec.backendSelector.*label one/);
    await cluster.apply(namespace, backend(81));
    expect((await policyReaches('steps/chat', 'SecretMissing')).message).toMatch(/Secret "key".*signalbox.dev\/secret/);
    await cluster.apply(namespace, secretManifest('key', { token: 'abc' }));
    expect(await backendSays('ServiceMissing')).toMatch(/Service "llama" does not exist/);
    await cluster.apply(namespace, serviceManifest('llama', 80, 8000));
    expect(await backendSays('PortMissing')).toMatch(/no port 81: use one of \[80\]/);
    await cluster.apply(namespace, backend(80));
    expect(await backendSays('NoReadyPods')).toMatch(/selector/);
    await policyReaches('steps/chat', 'NoReadyBackend');

    await soon(async () => {
      const warnings = (await cluster.list('Event', namespace))
        .filter(({ type }) => type === 'Warning')
        .map(({ reason }) => reason);
      expect(warnings).toEqual(expect.arrayContaining(['NoBackendMatches', 'SecretMissing', 'PortMissing']));
    });
  });

  it('keeps the nulls in request.body, or else request.remove, through every way of applying a variant', async () => {
    const namespace = await cluster.createNamespace('nulls');
    await cluster.apply(
      namespace,
      backendManifest('parent', { url: 'http://127.0.0.1:1/v1' }),
      policyManifest({ router: { replicas: 0 } }),
    );
    const chart = scratchDir();
    mkdirSync(join(chart, 'templates'));
    writeFileSync(join(chart, 'Chart.yaml'), JSON.stringify({ apiVersion: 'v2', name: 'variant', version: '1.0.0' }));
    const kubectl =
      (...args: string[]) =>
      (manifest: object) =>
        cluster.kubectl('-n', namespace, ...args, '-f', writeManifests([manifest]));
    const helm =
      (...flags: string[]) =>
      (manifest: any) => {
        writeManifests([manifest], join(chart, 'templates', 'variant.yaml'));
        return cluster.helm('upgrade', '--install', '-n', namespace, manifest.metadata.name, chart, ...flags);
      };
    const bodies = [
      { temperature: null },
      { temperature: null, seed: 1, reasoning: { effort: null } },
      { seed: 1, top_p: null },
    ];
    const removals = [{ remove: ['temperature'] }, { body: { seed: 1 }, remove: ['temperature', 'reasoning.effort'] }];
    const patches = bodies.map((body) => ({ body }));
    const ways: Record<string, [(manifest: object) => Promise<unknown>, object[]]> = {
      create: [kubectl('create'), patches.slice(0, 1)],
      apply: [kubectl('apply'), patches],
      'server-side': [kubectl('apply', '--server-side'), patches],
      helm: [helm(), patches],
      // As Helm 3 does, this upgrades by a merge patch, which cannot carry a null.
      'helm-client-side': [helm('--server-side=false'), removals],
    };
    for (const [name, [apply, requests]] of Object.entries(ways)) {
      for (const [step, request] of requests.entries()) {
        await apply(variantManifest(name, 'parent', { request }));
        await soon(async () => {
          const { backends } = (await storedBundle(cluster, namespace)).config;
          expect([name, backends.find((backend: any) => backend.name === name).request]).toEqual([name, patches[step]]);
        });
      }
    }
  });

  it('repairs what is edited, unlabelled or deleted by hand', async () => {
    const namespace = await cluster.createNamespace('drift');
    await cluster.apply(
      namespace,
      backendManifest('a', { url: 'http://127.0.0.1:1/v1' }),
      policyManifest({ router: { replicas: 0 } }),
    );
    await policyReaches('drift/chat', 'ScaledToZero');
    const { config } = await storedBundle(cluster, namespace);

    await cluster.patch('Service', namespace, 'chat-router', { spec: { selector: { extra: 'label' } } });
    await cluster.patch('Secret', namespace, 'chat-router', { stringData: { bundle: 'garbage' } });
    await cluster.patch('ConfigMap', namespace, 'chat-router', { metadata: { labels: null } });
    await cluster.delete('PodDisruptionBudget', namespace, 'chat-router');
    await cluster.kubectl('-n', namespace, 'set', 'image', 'deployment/chat-router', 'signalbox-router=other');

    await soon(async () => {
      const get = (kind: Kind) => cluster.get(kind, namespace, 'chat-router');
      expect((await get('Service')).spec.selector).toEqual({ 'signalbox.dev/router': 'chat-router' });
      expect((await storedBundle(cluster, namespace)).config).toEqual(config);
      expect((await get('ConfigMap')).metadata.labels['signalbox.dev/router']).toBe('chat-router');
      expect((await get('PodDisruptionBudget')).spec.maxUnavailable).toBe(1);
      expect((await get('Deployment')).spec.template.spec.containers[0].image).toMatch(/^signalbox:/);
      expect((await cluster.list('Event', namespace)).map(({ reason }) => reason)).toContain('DriftRepaired');
    });
  });

  it("never takes over someone else's object", async () => {
    const namespace = await cluster.createNamespace('clash');
    await cluster.apply(
      namespace,
      secretManifest('chat-router', { mine: 'precious' }, {}),
      policyManifest({ router: { replicas: 0 } }),
    );
    expect((await policyReaches('clash/chat', 'NameConflict')).message).toMatch(/Secret "chat-router" exists/);
    expect(Object.keys((await cluster.get('Secret', namespace, 'chat-router')).data)).toEqual(['mine']);

    await cluster.delete('Secret', namespace, 'chat-router');
    await policyReaches('clash/chat', 'NoBackendMatches');
  });

  it('serves a policy whose name no Service could have', async () => {
    const name = `7.${'long-'.repeat(30)}name`;
    await cluster.apply('drift', policyManifest({ router: { replicas: 0 } }, name));
    await policyReaches(`drift/${name}`, 'ScaledToZero');
  });
});

it('serves a certificate that someone else issues and rotates', async () => {
  const flags = [
    '--external-certificate',
    `--service-host=${OPERATOR_HOST}`,
    '--name=managed',
    '--watch-namespaces=none',
  ];
  await cluster.node('runSignalbox', ['operator', ...flags]);
  const address = await cluster.forward('127.0.0.1', 9443);
  for (let issue = 0; issue < 2; issue++) {
    const { 'ca.key': _kept, ...files } = (await renewCertificates({}, OPERATOR_HOST, Date.now()))!;
    await cluster.apply('default', secretManifest('managed-tls', files, {}));
    expect(await soon(() => presents(address, files['ca.crt'], files['tls.crt']))).toBe(true);
  }
});

it("init finds a namespace's model servers, and writes resources that the API server takes", async () => {
  const namespace = await cluster.createNamespace('found');
  const twin = { ...serviceManifest('small', 81, 8000), metadata: { name: 'small-again' } };
  await cluster.apply(
    namespace,
    ...[modelPod('small', ['--context-window=4096']), serviceManifest('small', 80, 8000), twin],
    ...[modelPod('large'), serviceManifest('large', 8000, 8000), serviceManifest('website', 80, 8080)],
  );
  const out = join(cluster.folder, 'found.yaml');
  const args = ['init', '--namespace', namespace, '--price', 'small=1', '--price', 'large=9', '--out', out, '--force'];
  await Promise.all(['small', 'large'].map((name) => readyPod(cluster, namespace, name)));
  await soon(async () => {
    const { stdout, stderr } = await runSignalbox(args, { env: { KUBECONFIG: join(cluster.folder, 'kubeconfig') } });
    expect(stdout + stderr).toMatch(/small-again: left out, as it has the same pods.*website: left out.*Wrote/s);
  });
  await cluster.kubectl('apply', '-f', out);
  expect((await cluster.list('LLMBackend', namespace)).map(({ spec }) => spec)).toMatchObject([
    { model: 'large', service: { name: 'large', port: 8000 } },
    { model: 'small', service: { name: 'small', port: 80 }, contextWindow: 4096 },
  ]);
  expect((await cluster.get('RoutingPolicy', namespace, 'chat')).spec.objective.qualityFloor.reference).toBe('large');
});
