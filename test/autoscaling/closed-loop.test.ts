// From callers, through two routers, Redis, the operator and Prometheus, to an autoscaler and back to ready pods.
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { packagePath } from '../../proto/package-path';
import { policyManifest, sleep, stopAll, writeManifests } from '../harness';
import { makeCertificate, type TestCertificate } from '../harness/certificates';
import { Cluster } from '../harness/cluster/cluster';
import { runPrometheus } from '../harness/cluster/prometheus-pod';
import { chat, inService, installChart, isReady, modelPod, operatorPods } from '../harness/cluster/scenario';
import { serviceManifest, SYSTEM } from '../harness/cluster/scenario';
import { eventually } from '../support/eventually';
import { autoscalingFlags, registerAdapter } from './external-metrics';
import { startKeda } from './keda';

const NAME = 'llama-70b';
const SLOTS = 4;
const TOKENS = 20;

let cluster: Cluster;
let certificate: TestCertificate;
let prometheus: string;

const example = (file: string) => load(readFileSync(packagePath('examples/autoscaling', file), 'utf8')) as any;
const apply = (namespace: string, ...objects: object[]) =>
  cluster.kubectl('-n', namespace, 'apply', '-f', writeManifests(objects));

/** A simulated model that takes 2 s over an answer and, like vLLM, drops its streams when it is told to stop. */
function poolManifests() {
  const { metadata, spec } = modelPod(NAME, [`--output-tokens=${TOKENS}`, '--tokens-per-second=10']);
  Object.assign(spec.containers[0], { lifecycle: { preStop: { sleep: { seconds: 10 } } } });
  const capacity = {
    usdPerReplicaHour: 6,
    requestsPerReplica: SLOTS,
    autoscaling: { min: 0, max: 3, startup: '10s' },
  };
  return [
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata: { name: NAME },
      spec: { selector: { matchLabels: metadata.labels }, template: { metadata: { labels: metadata.labels }, spec } },
    },
    serviceManifest(NAME, 80, 8000),
    {
      apiVersion: 'signalbox.dev/v1alpha1',
      kind: 'LLMBackend',
      metadata: { name: NAME },
      spec: { model: NAME, service: { name: NAME, port: 80 }, capacity },
    },
    policyManifest({ latency: { maxWait: '2m' }, router: { replicas: 2 } }),
  ];
}

const AUTOSCALERS = {
  async hpa(namespace: string) {
    const [{ metricsQuery }] = (load(example('prometheus-adapter.yaml').data['config.yaml']) as any).externalRules;
    const args = ['7444', certificate.certFile, certificate.keyFile, prometheus, metricsQuery];
    await cluster.node('runScript', 'dist/test/autoscaling/adapter-stand-in.js', args, 'stand-in.log');
    await registerAdapter(cluster, 'stand-in', 7444);
    await apply(namespace, example('hpa.yaml'));
  },
  async keda(namespace: string) {
    await startKeda(cluster, certificate);
    const scaledObject = example('keda.yaml');
    const { metadata } = scaledObject.spec.triggers[0];
    Object.assign(metadata, { serverAddress: prometheus, query: metadata.query.replace('default', namespace) });
    await apply(namespace, scaledObject);
    await cluster.kubectl('-n', namespace, 'wait', '--for=condition=Ready', `scaledobject/${NAME}`, '--timeout=2m');
  },
};

beforeAll(async () => {
  certificate = await makeCertificate();
  cluster = await Cluster.start(autoscalingFlags(certificate));
  await installChart(cluster, { operator: { replicas: 1, statusInterval: '1s' } });
  const operators = (await operatorPods(cluster)).map(({ metadata }) => metadata.name);
  await runPrometheus(cluster, SYSTEM, operators, 9464);
  prometheus = `http://${(await cluster.get('Service', 'monitoring', 'prometheus')).spec.clusterIP}:9090`;
});
afterAll(stopAll);

describe.each(['hpa', 'keda'] as const)('with the %s example', (namespace) => {
  let router: string;
  const lost: string[] = [];

  const podsReach = (holds: (ready: number, all: number) => boolean) =>
    eventually(
      async () => {
        const pods = await cluster.list('Pod', namespace, `app=${NAME}`);
        const ready = pods.filter(isReady).length;
        if (holds(ready, pods.length)) return;
        const scaler = await cluster.kubectl('-n', namespace, 'describe', 'hpa');
        throw new Error(`${ready} of ${pods.length} pods are ready\n${scaler}\n${cluster.logs('keda-').slice(-2000)}`);
      },
      { timeoutMs: 240_000, intervalMs: 2000 },
    );

  async function stream() {
    const answer = await chat(router, { stream: true })
      .then((response) => response.text(), String)
      .catch(String);
    if (!/"finish_reason":"(stop|length)"/.test(answer) || !answer.includes('[DONE]')) lost.push(answer.slice(-300));
  }

  function callers(count: number) {
    let isOn = true;
    const done = Array.from({ length: count }, async (_, caller) => {
      await sleep(200 * caller);
      while (isOn && lost.length === 0) await stream();
    });
    return () => ((isOn = false), Promise.all(done));
  }

  beforeAll(async () => {
    await cluster.createNamespace(namespace);
    await apply(namespace, ...poolManifests());
    await inService(cluster, `${namespace}/chat`);
    router = await cluster.forward(`chat-router.${namespace}.svc`, 8080);
    await AUTOSCALERS[namespace](namespace);
  });
  afterAll(() => cluster.kubectl('-n', namespace, 'delete', 'hpa,routingpolicy,deployment', '--all', '--wait=false'));

  it('adds replicas as load rises, and gives them back while streams are open', async () => {
    const [stopOne, stopRest] = [callers(1), callers(3 * SLOTS - 1)];
    await podsReach((ready) => ready === 3);
    await stopRest();
    await podsReach((_, all) => all === 1);
    await stopOne();
    expect(lost).toEqual([]);
  });

  it('reaches no replicas once load stops', () => podsReach((_, all) => all === 0));

  it('wakes the pool for one request, which waits for it', async () => {
    expect(await cluster.list('Pod', namespace, `app=${NAME}`)).toEqual([]);
    await stream();
    expect(lost).toEqual([]);
  });
});
