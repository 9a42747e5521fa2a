// From `helm install` to routed answers, in each placement.
import { credentials, loadPackageDefinition } from '@grpc/grpc-js';
import OpenAI from 'openai';
import { OWNED_KINDS } from '../../operator/specs/owned-objects';
import { loadProto } from '../../proto/load';
import { packagePath } from '../../proto/package-path';
import { backendManifest, policyManifest, sleep, stopAll, variantManifest, writeManifests } from '../harness';
import { Cluster } from '../harness/cluster/cluster';
import { PROMETHEUS_URL, runPrometheus } from '../harness/cluster/prometheus-pod';
import {
  answeredBy,
  application,
  applicationPod,
  chat,
  inService,
  installChart,
  modelManifests,
  modelPod,
  operatorPods,
  operatorWrites,
  reaches,
  readyPod,
  secretManifest,
  serviceManifest,
  soon,
  storedBundle,
  SYSTEM,
} from '../harness/cluster/scenario';
import { ECHO_POD, ECHO_SERVICE } from './routing.fixture';

const price = (usd: number) => ({ spec: { price: { inputPerMillionTokens: usd, outputPerMillionTokens: usd } } });
const STEADY = { learning: { explorationShare: 0 } };

let cluster: Cluster;
let router: string;

const routerPods = (policy = 'chat') => cluster.list('Pod', 'shop', `signalbox.dev/router=${policy}-router`);
const identities = async () =>
  (await routerPods()).map(({ metadata, status }) => [metadata.uid, status.containerStatuses[0].restartCount]);
const statusOf = async (kind: 'LLMBackend' | 'RoutingPolicy', name: string) =>
  (await cluster.get(kind, 'shop', name)).status;
const allGoTo = (backend: string) =>
  soon(async () =>
    expect(await Promise.all([1, 2, 3, 4].map(() => answeredBy(router)))).toEqual(Array(4).fill(backend)),
  );

beforeAll(async () => {
  cluster = await Cluster.start();
  await cluster.createNamespace('shop');
  const notes = await installChart(cluster, {
    prometheus: { url: PROMETHEUS_URL, interval: '500ms', staleAfter: '10s' },
    operator: { statusInterval: '1s' },
  });
  expect(notes).toContain('kubectl get signalbox');
  const manifests = writeManifests([
    ...modelManifests('small', { price: 0.1, maxConcurrency: 64, expected: { quality: 0.7 } }, [
      '--concurrency=1',
      '--tokens-per-second=2000',
      '--output-tokens=16',
    ]),
    ...modelManifests('large', { price: 10, expected: { quality: 0.71 } }),
    policyManifest(STEADY),
  ]);
  await cluster.kubectl('-n', 'shop', 'apply', '-f', manifests);
  await runPrometheus(cluster, 'shop', ['small', 'large']);
  await cluster.kubectl('-n', 'shop', 'wait', '--for=condition=Ready', 'routingpolicy/chat', '--timeout=200s');
  await inService(cluster, 'shop/chat');
  router = await cluster.forward('chat-router.shop.svc', 8080);
}, 600_000);
afterAll(stopAll);

describe('a Deployment of routers', () => {
  it('answers the official OpenAI client, streaming and not', async () => {
    await allGoTo('small');
    const openai = new OpenAI({ baseURL: `http://${router}/v1`, apiKey: 'none', maxRetries: 0 });
    const request = { model: 'auto', messages: [{ role: 'user' as const, content: 'Hello' }] };
    const { content } = (await openai.chat.completions.create(request)).choices[0].message;
    let streamed = '';
    for await (const chunk of await openai.chat.completions.create({ ...request, stream: true }))
      streamed += chunk.choices[0]?.delta.content ?? '';
    expect(content).toMatch(/\w/);
    expect(streamed).toBe(content);
  });

  it('answers a gRPC client', async () => {
    const { Router } = (loadPackageDefinition(loadProto('signalbox/v1/router.proto')) as any).signalbox.v1;
    const client = new Router(await cluster.forward('chat-router.shop.svc', 9002), credentials.createInsecure());
    const replies = await client.Generate({ prompt: 'Hello' }).toArray();
    client.close();
    expect(replies[0].backend).toBe('small');
    expect(replies.map(({ text }: any) => text).join('')).toMatch(/\w/);
  });

  it('moves the traffic when a price changes, with no restart', async () => {
    const before = await identities();
    await cluster.patch('LLMBackend', 'shop', 'small', price(1000));
    await allGoTo('large');
    await cluster.patch('LLMBackend', 'shop', 'small', price(0.1));
    await allGoTo('small');
    expect(await identities()).toEqual(before);
  });

  it('keeps serving the last good spec after a mistyped selector, and says so', async () => {
    await cluster.patch('RoutingPolicy', 'shop', 'chat', {
      spec: { backendSelector: { matchLabels: { pool: 'caht' } } },
    });
    const { message } = await reaches(cluster, 'RoutingPolicy', 'shop/chat', 'Ready', 'NoBackendMatches');
    expect(message).toMatch(/spec.backendSelector.*last good spec keeps serving/);
    expect(await answeredBy(router)).toBe('small');

    await cluster.patch('RoutingPolicy', 'shop', 'chat', { spec: { backendSelector: { matchLabels: null } } });
    await inService(cluster, 'shop/chat');
  });

  it('answers a bad request with the name of the field', async () => {
    const response = await chat(router, { messages: 'Hello' });
    expect([response.status, ((await response.json()) as any).error.message]).toEqual([
      400,
      expect.stringContaining('messages'),
    ]);
  });

  it('tells the story in kubectl get', async () => {
    await reaches(cluster, 'RoutingPolicy', 'shop/chat', 'MetricsFresh', 'AsExpected');
    await reaches(cluster, 'RoutingPolicy', 'shop/chat', 'StateShared', 'AsExpected');
    await soon(async () => {
      const response = await chat(router);
      await response.text();
      const body = JSON.stringify({ decision: response.headers.get('x-signalbox-decision'), quality: 0.75 });
      await (
        await fetch(`http://${router}/v1/feedback`, {
          method: 'POST',
          body,
          headers: { 'content-type': 'application/json' },
        })
      ).text();
      expect((await statusOf('RoutingPolicy', 'chat')).quality).toBeGreaterThan(0.7);
    });
    await soon(async () => {
      const table = (await cluster.kubectl('-n', 'shop', 'get', 'signalbox')).replace(/ +/g, ' ');
      expect(table).toContain('NAME MODEL READY PODS QUEUE IN-FLIGHT LIMIT AGE');
      expect(table).toContain('/small small True 1 0 0 64 ');
      expect(table).toContain('NAME MODE READY REASON ROUTERS QUALITY SPENT-USD SAVING LEARNING AGE');
      expect(table).toMatch(/\/chat Deployment True Serving 2\/2 0\.7\d* [\d.e-]+ -?\d+% /);
    });
  });

  it('hears, through the operator, of a queue that other callers built up', async () => {
    const model = await cluster.forward('small.shop.svc', 80);
    let busy = true;
    const outsiders = Array.from({ length: 12 }, async () => {
      while (busy) await answeredBy(model, { model: 'small' });
    });
    await soon(async () => (await statusOf('LLMBackend', 'small')).queueDepth >= 3).finally(() => (busy = false));
    await Promise.all(outsiders);
    await soon(async () => expect((await statusOf('LLMBackend', 'small')).queueDepth).toBe(0));
  });

  it('writes nothing at rest', async () => {
    await soon(async () => {
      const before = operatorWrites(cluster).length;
      await sleep(6000);
      expect(operatorWrites(cluster).slice(before)).toEqual([]);
    });
  });

  it('reports a spent budget, an unreachable floor and a backend without metrics', async () => {
    const spec = { objective: { qualityFloor: { target: 0.99 } }, router: { replicas: 1 } };
    await cluster.createNamespace('strained');
    await cluster.apply(
      'strained',
      ...modelManifests('unscraped', { engine: 'vllm', expected: { quality: 0.3 } }),
      policyManifest({ ...spec, budget: { usd: 0, whenSpent: 'Cheapest' } }),
    );
    await inService(cluster, 'strained/chat');
    const address = await cluster.forward('chat-router.strained.svc', 8080);
    await soon(async () => {
      await Promise.all(Array.from({ length: 20 }, () => answeredBy(address)));
      const { conditions } = (await cluster.get('RoutingPolicy', 'strained', 'chat')).status;
      const troubles = conditions.filter(({ status }: any) => status === 'False').map(({ type }: any) => type);
      expect(troubles.sort()).toEqual(['BudgetAvailable', 'FloorReachable', 'MetricsFresh']);
    });
  });

  it('scales with kubectl scale', async () => {
    await cluster.kubectl('-n', 'shop', 'scale', 'routingpolicy/chat', '--replicas=3');
    await soon(async () =>
      expect(await statusOf('RoutingPolicy', 'chat')).toMatchObject({ routers: '3/3', replicas: 3 }),
    );
  });
});

it('serves the example for simulated models as it stands', async () => {
  await cluster.kubectl(
    '-n',
    await cluster.createNamespace('example'),
    'apply',
    '-f',
    packagePath('examples/simulated'),
  );
  await inService(cluster, 'example/chat');
  const address = await cluster.forward('chat-router.example.svc', 8080);
  await soon(async () => expect(['small', 'medium', 'large']).toContain(await answeredBy(address)));
  await cluster.kubectl('-n', 'example', 'delete', '--wait=false', '-f', packagePath('examples/simulated'));
});

describe('variants', () => {
  const namespace = 'variants';
  let address: string;
  let operator: string | undefined;
  const pooled = (name: string, variantOf: string, spec?: object) => ({
    ...variantManifest(name, variantOf, spec),
    metadata: { name, labels: { pool: 'chat' } },
  });
  const parent = backendManifest('oss', {
    service: { name: 'echo', port: 80 },
    engine: 'external',
    maxConcurrency: 2,
    apiKeySecretRef: { name: 'key', key: 'token' },
    apiKeyHeader: 'api-key',
  });
  const backendSays = async (name: string, reason: string) =>
    (await reaches(cluster, 'LLMBackend', `variants/${name}`, 'Ready', reason)).message;
  const desiredReplicas = async () => {
    const [{ status }] = await operatorPods(cluster);
    operator ??= await cluster.forward(status.podIP, 9464);
    const metrics = await (await fetch(`http://${operator}/metrics`)).text();
    return metrics.match(/(?<=^signalbox_backend_desired_replicas).*/gm) ?? [];
  };
  const received = async (model: string) => {
    const reply: any = await (await chat(address, { model, temperature: 1, reasoning_effort: 'high' })).json();
    return JSON.parse(reply.choices[0].message.content);
  };

  beforeAll(async () => {
    await cluster.createNamespace(namespace);
    const request = { body: { reasoning_effort: 'low', temperature: null }, headers: { 'x-tier': 'flex' } };
    const file = writeManifests([
      ECHO_POD,
      secretManifest('key', { token: 'first' }),
      pooled('low', 'oss', { request }),
      pooled('lora', 'oss', { model: 'sql' }),
      policyManifest({ backendSelector: { matchLabels: { pool: 'chat' } }, router: { replicas: 1 } }),
    ]);
    await cluster.kubectl('-n', namespace, 'apply', '-f', file);
  });

  it('follow a parent that the policy does not select, as it, its Service and its key come and change', async () => {
    expect(await backendSays('low', 'InvalidVariant')).toMatch(/"oss", which does not exist/);
    await cluster.apply(namespace, parent);
    expect(await backendSays('low', 'ServiceMissing')).toMatch(/LLMBackend "oss".*Service "echo"/);
    await cluster.apply(namespace, ECHO_SERVICE);
    await backendSays('low', 'EndpointsReady');
    await inService(cluster, 'variants/chat');
    address = await cluster.forward('chat-router.variants.svc', 8080);

    const { body, headers } = await soon(() => received('low'));
    expect(body).toEqual({ model: 'oss', messages: expect.any(Array), reasoning_effort: 'low' });
    expect([headers['api-key'], headers['x-tier'], headers.authorization]).toEqual(['first', 'flex', undefined]);
    await cluster.apply(namespace, secretManifest('key', { token: 'second' }));
    await soon(async () =>
      expect(await received('lora')).toMatchObject({
        body: { model: 'sql', temperature: 1 },
        headers: { 'api-key': 'second' },
      }),
    );
    const table = await cluster.kubectl('-n', namespace, 'get', 'llmbackends', '-o', 'wide');
    expect(table).toMatch(/^low +oss +True +1 .* 2 +EndpointsReady +oss /m);
  });

  it("share their server's slots", async () => {
    const replies = await Promise.all(Array.from({ length: 12 }, (_, at) => received(at % 2 ? 'low' : 'lora')));
    expect(Math.max(...replies.map(({ peak }) => peak))).toBe(2);
  });

  it('count towards the replicas that the operator asks for their parent', async () => {
    const capacity = { usdPerReplicaHour: 2, requestsPerReplica: 2, autoscaling: { min: 0, max: 3, startup: '10s' } };
    await cluster.patch('LLMBackend', namespace, 'oss', { spec: { price: null, maxConcurrency: null, capacity } });
    let busy = true;
    const callers = Array.from({ length: 12 }, async () => {
      while (busy) await answeredBy(address, { model: 'low' });
    });
    await soon(async () => {
      expect(await desiredReplicas()).toEqual(['{backend="oss",backend_namespace="variants"} 3']);
      const { status } = await cluster.get('LLMBackend', namespace, 'oss');
      expect(status).toMatchObject({ concurrencyLimit: 2, replicas: { ready: 1, desired: 3 } });
    }).finally(() => (busy = false));
    await Promise.all(callers);
    const { servers, spentUsd } = (await cluster.get('RoutingPolicy', namespace, 'chat')).status;
    expect([servers.length, servers[0].billedUsd > 0, spentUsd > 0]).toEqual([1, true, true]);
  });

  it('name a chain, a circle and a forbidden header in their status, while the others serve', async () => {
    const keyed = pooled('keyed', 'oss', { request: { headers: { 'Api-Key': 'mine' } } });
    await cluster.apply(namespace, pooled('chained', 'low'), pooled('yin', 'yang'), pooled('yang', 'yin'), keyed);
    expect(await backendSays('chained', 'InvalidVariant')).toMatch(/itself a variant/);
    await soon(async () => expect(await backendSays('yin', 'InvalidVariant')).toMatch(/circle/));
    expect(await backendSays('keyed', 'InvalidRequest')).toMatch(/would replace the key/);
    await reaches(cluster, 'RoutingPolicy', 'variants/chat', 'Configured', 'InvalidVariant');
    expect(['low', 'lora']).toContain(await answeredBy(address));
  });

  it('leave the replicas wanted unknown, and not zero, once no router reports', async () => {
    await cluster.delete('RoutingPolicy', namespace, 'chat');
    await soon(async () => expect(await desiredReplicas()).toEqual([]));
  });
});

describe('a sidecar', () => {
  it('is injected into a pod that was created before its policy, which starts once the policy exists', async () => {
    await cluster.apply('shop', applicationPod('early', 'side'));
    await soon(() => expect(cluster.logs('shop_early')).toContain('Secret "side-router" not found'));
    await cluster.apply('shop', policyManifest({ ...STEADY, router: { mode: 'Sidecar' } }, 'side'));

    const ask = await application(cluster, 'shop', 'early');
    expect(await ask()).toEqual({ baseUrl: 'http://127.0.0.1:18080/v1', backend: 'small' });
    await soon(async () => expect((await statusOf('RoutingPolicy', 'side')).routers).toBe('1/1'));
  });

  it('is a native sidecar that other pods cannot call', async () => {
    const { spec, status } = await readyPod(cluster, 'shop', 'early');
    expect(spec.initContainers).toMatchObject([{ name: 'signalbox-router', restartPolicy: 'Always' }]);
    await expect(chat(await cluster.forward(status.podIP, 18080))).rejects.toThrow();
  });

  it("leaves the application's own setting alone, even one from a ConfigMap", async () => {
    const own = 'http://chat-router.shop.svc:8080/v1';
    await cluster.apply(
      'shop',
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'own' }, data: { OPENAI_BASE_URL: own } },
      applicationPod('opinionated', 'side', { envFrom: [{ configMapRef: { name: 'own' } }] }),
    );
    expect((await (await application(cluster, 'shop', 'opinionated'))()).baseUrl).toBe(own);
  });
});

describe('a NodeDaemon', () => {
  it('runs on the GPU node alone, asks for no GPU, and prefers the model pod there', async () => {
    const namespace = await cluster.createNamespace('gpus');
    const onGpuNode = {
      nodeSelector: { 'nvidia.com/gpu.present': 'true' },
      tolerations: [{ key: 'nvidia.com/gpu', operator: 'Exists' }],
    };
    await cluster.apply(
      namespace,
      modelPod('far', ['--output-tokens=5'], 'llama'),
      modelPod('near', ['--output-tokens=9'], 'llama', onGpuNode),
      serviceManifest('llama', 80, 8000),
      backendManifest('llama', { service: { name: 'llama', port: 80 } }),
      policyManifest({ router: { mode: 'NodeDaemon' } }),
    );
    await soon(async () =>
      expect((await storedBundle(cluster, namespace)).config.backends[0].endpoints).toHaveLength(2),
    );
    await inService(cluster, 'gpus/chat');

    const pods = await cluster.list('Pod', namespace, 'signalbox.dev/router');
    expect(pods.map(({ spec }) => spec.nodeName)).toEqual(['gpu-node']);
    expect(JSON.stringify(pods[0].spec.containers[0].resources)).not.toContain('gpu');
    expect((await cluster.get('Service', namespace, 'chat-router')).spec.trafficDistribution).toBe('PreferSameNode');
    const address = await cluster.forward('chat-router.gpus.svc', 8080);
    await soon(async () => {
      for (let count = 0; count < 8; count++)
        expect(((await (await chat(address)).json()) as any).usage.completion_tokens).toBe(9);
    });
  });

  it('is found by a labelled pod through its Service', async () => {
    await cluster.apply('gpus', applicationPod('app', 'chat'));
    const ask = await application(cluster, 'gpus', 'app');
    expect(await ask()).toEqual({ baseUrl: 'http://chat-router.gpus.svc:8080/v1', backend: 'llama' });
  });

  it('gives way to a Deployment when the mode changes', async () => {
    await cluster.patch('RoutingPolicy', 'gpus', 'chat', { spec: { router: { mode: 'Deployment', replicas: 1 } } });
    await soon(async () => !(await cluster.get('DaemonSet', 'gpus', 'chat-router')));
    expect((await cluster.get('Deployment', 'gpus', 'chat-router')).status.readyReplicas).toBe(1);
  });
});

it('removes everything that a deleted policy owned', async () => {
  const owned = async () =>
    (
      await Promise.all(
        [...OWNED_KINDS, 'Pod' as const].map((kind) => cluster.list(kind, 'shop', 'signalbox.dev/router=chat-router')),
      )
    ).flat();
  expect((await owned()).length).toBeGreaterThanOrEqual(7);
  await cluster.kubectl('-n', 'shop', 'delete', 'routingpolicy', 'chat');
  await soon(async () => expect(await owned()).toEqual([]));
});

it("did all that with only the chart's RBAC, and no operator pod restarted", async () => {
  expect(cluster.requests().filter(({ code }) => code === 403)).toEqual([]);
  const restarts = (await cluster.list('Pod', SYSTEM)).map(({ status }) => status.containerStatuses[0].restartCount);
  expect(restarts).toEqual([0, 0, 0]);
});
