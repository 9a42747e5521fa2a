// Failures of the control plane, an upgrade and an uninstall, with requests flowing throughout.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSecret } from '../../operator/kube/objects';
import { policyManifest, sleep, stopAll } from '../harness';
import { watchAlerts } from '../harness/alerts';
import { Cluster } from '../harness/cluster/cluster';
import {
  answeredBy,
  application,
  applicationPod,
  CHART,
  chat,
  inService,
  installChart,
  isReady,
  modelManifests,
  modelPod,
  OPERATOR_PODS,
  operatorPods,
  reaches,
  readyPod,
  soon,
  storedBundle,
  SYSTEM,
} from '../harness/cluster/scenario';
import { podToken, presents, streamClient, watchPolicy } from '../harness/cluster/stream-client';

const VALUES = { operator: { leaseDuration: '6s' } };
const STEADY = { learning: { explorationShare: 0 } };

let cluster: Cluster;
let router: string;
let askSidecar: () => Promise<any>;
let alerts: Awaited<ReturnType<typeof watchAlerts>>;

const routerPods = () => cluster.list('Pod', 'shop', 'signalbox.dev/router');

/** The chart as it would be one release earlier, when a policy had no `router.resources`. */
function olderChart(): string {
  const chart = join(cluster.folder, 'older-chart');
  cpSync(CHART, chart, { recursive: true });
  const file = join(chart, 'templates/crds/routingpolicies.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^( +)resources:\n(\1 .*\n)+/m, ''));
  return chart;
}

async function withoutFailedRequests(disturb: () => Promise<unknown>): Promise<void> {
  const outcomes: unknown[] = [];
  let flowing = true;
  const traffic = (async () => {
    while (flowing) {
      // A new connection each time, as a Service spreads connections and not requests.
      outcomes.push(
        await answeredBy(router, {}, { connection: 'close' }).catch((error) => String(error.cause ?? error)),
      );
      outcomes.push(await askSidecar().then(({ backend, error }) => backend ?? error, String));
      await sleep(100);
    }
  })();
  await disturb().finally(() => (flowing = false));
  await traffic;
  expect(outcomes.length).toBeGreaterThan(4);
  expect(outcomes.filter((outcome) => outcome !== 'a' && outcome !== 'b')).toEqual([]);
}

async function makeCheapest(cheap: string): Promise<void> {
  for (const name of ['a', 'b']) {
    const usd = name === cheap ? 0.1 : 100;
    await cluster.patch('LLMBackend', 'shop', name, {
      spec: { price: { inputPerMillionTokens: usd, outputPerMillionTokens: usd } },
    });
  }
}

async function convergesOn(backend: string): Promise<void> {
  await soon(async () => expect([await answeredBy(router), (await askSidecar()).backend]).toEqual([backend, backend]));
  await inService(cluster, 'shop/chat');
}

beforeAll(async () => {
  cluster = await Cluster.start();
  await cluster.createNamespace('shop');
  await installChart(cluster, { ...VALUES, image: { tag: 'older' } }, olderChart());
  await cluster.apply(
    'shop',
    ...modelManifests('a', { price: 0.1 }),
    ...modelManifests('b', { price: 100 }),
    policyManifest(STEADY),
    policyManifest({ ...STEADY, router: { mode: 'Sidecar' } }, 'side'),
  );
  await soon(async () =>
    expect(
      (await storedBundle(cluster, 'shop', 'side')).config.backends.flatMap(({ endpoints }: any) => endpoints),
    ).toHaveLength(2),
  );
  await cluster.apply('shop', applicationPod('app', 'side'));
  askSidecar = await application(cluster, 'shop', 'app');
  router = await cluster.forward('chat-router.shop.svc', 8080);
  await convergesOn('a');
}, 600_000);
afterAll(stopAll);

it('counts a router in status though it is connected to a replica that does not lead', async () => {
  const [, follower] = await operatorPods(cluster);
  const { operator, revision } = await storedBundle(cluster, 'shop', 'side');
  const unscheduled = applicationPod('remote', 'side');
  await cluster.apply('shop', { ...unscheduled, spec: { ...unscheduled.spec, nodeSelector: { node: 'none' } } });
  const routers = async () => (await cluster.get('RoutingPolicy', 'shop', 'side')).status.routers;
  await soon(async () => expect(await routers()).toBe('1/2'));

  const client = streamClient(await cluster.forward(follower.status.podIP, 9444), operator.ca);
  const { call, first } = watchPolicy(
    client,
    await podToken(cluster, await cluster.get('Pod', 'shop', 'remote')),
    'side',
  );
  expect(await first).toMatchObject({ revision });
  call.write({ report: { revision } });
  await soon(async () => expect(await routers()).toBe('2/2'));
  call.cancel();
  client.close();
  await soon(async () => expect(await routers()).toBe('1/2'));
  await cluster.delete('Pod', 'shop', 'remote');
});

it('fails no request when the leader is killed, and takes in a change made meanwhile', async () => {
  const holder = async () => (await cluster.get('Lease', SYSTEM, 'signalbox')).spec.holderIdentity;
  const [[leader], before] = [await operatorPods(cluster), await holder()];
  await withoutFailedRequests(async () => {
    await cluster.node('signal', `${SYSTEM}/${leader.metadata.name}`, 'SIGKILL');
    await makeCheapest('b');
    await convergesOn('b');
  });
  expect(await holder()).not.toBe(before);
});

it('replaces a damaged certificate, which every replica then serves with no restart', async () => {
  const files = async () => decodeSecret((await cluster.get('Secret', SYSTEM, 'signalbox-tls')).data);
  const before = await files();
  await cluster.patch('Secret', SYSTEM, 'signalbox-tls', { stringData: { 'tls.crt': 'damaged' } });
  await soon(async () => (await files())['tls.crt'] !== 'damaged');
  const renewed = await files();
  expect(renewed['tls.key']).not.toBe(before['tls.key']);

  for (const { status } of await operatorPods(cluster)) {
    for (const port of [9443, 9444]) {
      const address = await cluster.forward(status.podIP, port);
      await soon(() => presents(address, before['ca.crt'], renewed['tls.crt']));
    }
  }
});

it('brings routers back in step when their Secret returns to an older revision, as after a restore', async () => {
  const bundle = await storedBundle(cluster, 'shop');
  await cluster.patch('Secret', 'shop', 'chat-router', {
    stringData: { bundle: JSON.stringify({ ...bundle, revision: 5 }) },
  });
  await soon(async () => (await storedBundle(cluster, 'shop')).revision > bundle.revision);
  await inService(cluster, 'shop/chat');
});

it('fails no request while the API server restarts, and takes in a change made straight after', async () => {
  await withoutFailedRequests(async () => {
    await cluster.node('killApiServer');
    await sleep(2000);
    await cluster.node('startApiServer');
    await soon(() => makeCheapest('a'));
    await convergesOn('a');
  });
}, 300_000);

it('alerts on a policy that has no router, and on no other', async () => {
  await cluster.apply('shop', policyManifest({ router: { replicas: 0 } }, 'empty'));
  const pods = [
    ...(await operatorPods(cluster)).map((pod) => [pod, 9464]),
    [await readyPod(cluster, 'shop', 'app'), 19464],
  ];
  alerts = await watchAlerts(await Promise.all(pods.map(([{ status }, port]) => cluster.forward(status.podIP, port))));
  await alerts.scraped();
  await soon(async () =>
    expect((await alerts.firing()).filter((name) => /Down|CutOff/.test(name))).toEqual(['SignalboxRoutersDown empty']),
  );
  await cluster.delete('RoutingPolicy', 'shop', 'empty');
});

it('with the operator gone, alerts, fails no request as routers and models are replaced, and then catches up', async () => {
  await withoutFailedRequests(async () => {
    await installChart(
      cluster,
      { operator: { ...VALUES.operator, replicas: 0 }, image: { tag: 'older' } },
      olderChart(),
    );
    await soon(async () => (await cluster.list('Pod', SYSTEM, OPERATOR_PODS)).length === 0);
    await soon(async () =>
      expect(await alerts.firing()).toEqual(
        expect.arrayContaining(['SignalboxOperatorDown', 'SignalboxRouterCutOff side']),
      ),
    );
    await alerts.process.kill();
    await makeCheapest('b');
    await cluster.apply('shop', applicationPod('missed', 'side'));

    // Both, so that failover cannot hide a backend whose pods are gone.
    await Promise.all(
      ['a', 'b'].map(async (name) => {
        await cluster.apply('shop', modelPod(`${name}-new`, [], name));
        await readyPod(cluster, 'shop', `${name}-new`);
        await soon(async () =>
          expect(JSON.stringify(await cluster.list('EndpointSlice', 'shop'))).toContain(`${name}-new`),
        );
        await cluster.delete('Pod', 'shop', name);
        await soon(async () => !(await cluster.get('Pod', 'shop', name)));
      }),
    );
    await soon(async () => expect([await answeredBy(router), (await askSidecar()).backend]).toEqual(['a', 'a']));

    const before = (await routerPods()).map(({ metadata }) => metadata.name);
    await cluster.delete('Pod', 'shop', before[0]);
    const fresh = await soon(
      async () => (await routerPods()).find((pod) => isReady(pod) && !before.includes(pod.metadata.name)) ?? false,
    );
    expect(await answeredBy(await cluster.forward(fresh.status.podIP, 8080))).toBe('a');

    await installChart(cluster, { ...VALUES, image: { tag: 'older' } }, olderChart());
    await convergesOn('b');
  });
}, 300_000);

it('names a pod that was created while the webhook was down, until it is recreated', async () => {
  const { message } = await reaches(cluster, 'RoutingPolicy', 'shop/side', 'PodsInjected', 'PodNotInjected');
  expect(message).toMatch(/no router: missed\..*recreate/);
  await cluster.kubectl('-n', 'shop', 'delete', 'pod', 'missed');
  await cluster.apply('shop', applicationPod('missed', 'side'));
  expect((await (await application(cluster, 'shop', 'missed'))()).backend).toBe('b');
  await reaches(cluster, 'RoutingPolicy', 'shop/side', 'PodsInjected', 'AllInjected');
});

it('upgrades to a chart with a new field while a stream is open: the field is accepted and the stream finishes', async () => {
  const withNewField = policyManifest({ ...STEADY, router: { resources: { requests: { cpu: '0.25' } } } });
  await expect(cluster.apply('shop', withNewField)).rejects.toThrow('spec.router.resources');
  const password = async () => (await cluster.get('Secret', SYSTEM, 'signalbox-redis')).data.password;
  const passwordBefore = await password();

  await cluster.apply(
    'shop',
    ...modelManifests('slow', { price: 1000, timeouts: { idle: '10m' } }, [
      '--tokens-per-second=10',
      '--output-tokens=30',
    ]),
  );
  await soon(async () => (await answeredBy(router, { model: 'slow', max_tokens: 1 })) === 'slow');
  await inService(cluster, 'shop/chat');
  const [old] = (await routerPods()).filter(isReady);
  const stream = await chat(await cluster.forward(old.status.podIP, 8080), { model: 'slow', stream: true });
  const reader = stream.body!.pipeThrough(new TextDecoderStream()).getReader();
  let text = (await reader.read()).value!;
  // The model is held still until its router has been told to stop, however long the rollout takes to get there.
  await cluster.node('signal', 'shop/slow', 'SIGSTOP');

  await withoutFailedRequests(async () => {
    await installChart(cluster, VALUES);
    await cluster.apply('shop', withNewField);
    const admin = await cluster.forward(old.status.podIP, 9464);
    await soon(async () => (await fetch(`http://${admin}/readyz`)).status === 503);
    await cluster.node('signal', 'shop/slow', 'SIGCONT');
    for (let part = await reader.read(); !part.done; part = await reader.read()) text += part.value;
    await cluster.kubectl('-n', 'shop', 'rollout', 'status', 'deployment/chat-router', '--timeout=100s');
  });

  expect(text).not.toContain('"error"');
  expect(text.trimEnd()).toMatch(/data: \[DONE\]$/);
  for (const { spec } of (await routerPods()).filter(isReady)) {
    expect(spec.containers[0]).toMatchObject({ image: 'signalbox:0.1.0', resources: { requests: { cpu: '250m' } } });
  }
  expect(await password()).toBe(passwordBefore);
  expect((await reaches(cluster, 'RoutingPolicy', 'shop/side', 'SidecarsCurrent', 'OldImage')).message).toMatch(
    /^restart app \(signalbox:older\), missed /,
  );
}, 400_000);

it('uninstalls, leaving the CRDs, the policies and their routers', async () => {
  await withoutFailedRequests(async () => {
    await cluster.helm('uninstall', 'signalbox', '--namespace', SYSTEM, '--wait');
    await soon(async () => (await cluster.list('Pod', SYSTEM)).length === 0);
  });
  expect(await cluster.list('MutatingWebhookConfiguration')).toEqual([]);
  expect(await cluster.list('Secret', SYSTEM)).toEqual([]);
  expect(await cluster.list('RoutingPolicy', 'shop')).toHaveLength(2);
  expect(await cluster.kubectl('-n', 'shop', 'get', 'routingpolicy', 'chat')).toMatch(
    / AGE +UPDATED\n.* \d+[ms]\w* +\d+[ms]\w*$/m,
  );
});
