// Two tenants, a third with no model of its own, and a namespace that the operator is not told about.
import { status as grpcStatus } from '@grpc/grpc-js';
import { Redis } from 'ioredis';
import { decodeSecret } from '../../operator/kube/objects';
import { CONFIG_SERVICE } from '../../router-sidecar/operator-link/protocol';
import { backendManifest, eventually, policyManifest, stopAll, writeManifests } from '../harness';
import { Cluster } from '../harness/cluster/cluster';
import {
  answeredBy,
  application,
  applicationPod,
  chat,
  conditionOf,
  inService,
  installChart,
  modelManifests,
  modelPod,
  operatorPods,
  reaches,
  readyPod,
  secretManifest,
  serviceManifest,
  soon,
  storedBundle,
  SYSTEM,
} from '../harness/cluster/scenario';
import { callMetadata, OPERATOR_HOST, podToken, streamClient, watchPolicy } from '../harness/cluster/stream-client';

const VALUES = { watchNamespaces: ['red', 'blue', 'green'], operator: { statusInterval: '1s' } };
const BLUE_MODEL = 'http://open.blue.svc/v1';
const ONE_ROUTER = { router: { replicas: 1 } };
const NO_ROUTERS = { router: { replicas: 0 } };

let cluster: Cluster;
let redisAddress: string;

const routerPod = async (namespace: string) =>
  (await cluster.list('Pod', namespace, 'signalbox.dev/router=chat-router'))[0];

const statusOf = async (namespace: string, policy: string) =>
  (await cluster.get('RoutingPolicy', namespace, policy)).status;

async function warning(namespace: string, name: string, reason: string): Promise<string> {
  const matches = (event: any) => event.involvedObject.name === name && event.reason === reason;
  return (await soon(async () => (await cluster.list('Event', namespace)).find(matches) ?? false)).message;
}

async function withRedis<T>(
  login: { username?: string; password?: string },
  use: (redis: Redis) => Promise<T>,
): Promise<T> {
  const { username, password } = login;
  const redis = new Redis(`redis://${redisAddress}`, {
    username,
    password,
    enableReadyCheck: false,
    disableClientInfo: true,
    retryStrategy: () => null,
  });
  return use(redis.on('error', () => undefined)).finally(() => redis.disconnect());
}

async function adminLogin() {
  return decodeSecret((await cluster.get('Secret', SYSTEM, 'signalbox-redis')).data);
}

async function may(
  account: string,
  namespace: string,
  verb: string,
  group: string,
  resource: string,
): Promise<boolean> {
  const spec = { user: `system:serviceaccount:${account}`, resourceAttributes: { namespace, verb, group, resource } };
  return (
    await cluster.client.call<any>('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { body: { spec } })
  ).status.allowed;
}

beforeAll(async () => {
  cluster = await Cluster.start();
  for (const namespace of [...VALUES.watchNamespaces, 'unwatched']) await cluster.createNamespace(namespace);
  await installChart(cluster, VALUES);
  const keyed = modelManifests('keyed', { apiKeySecretRef: { name: 'key', key: 'token' } }, ['--api-key=right']);
  await cluster.apply('red', secretManifest('key', { token: 'right' }), ...keyed, policyManifest(ONE_ROUTER));
  await cluster.apply(
    'blue',
    ...modelManifests('open'),
    policyManifest(ONE_ROUTER),
    policyManifest(NO_ROUTERS, 'other'),
  );
  await cluster.apply('unwatched', policyManifest(NO_ROUTERS));
  for (const key of ['red/chat', 'blue/chat']) await inService(cluster, key);
  redisAddress = await cluster.forward(`signalbox-redis.${SYSTEM}.svc`, 6379);
}, 600_000);
afterAll(stopAll);

describe('the operator', () => {
  it('leaves alone, and has no rights in, a namespace that it was not given', async () => {
    await cluster.apply('unwatched', applicationPod('app', 'chat'));
    expect((await cluster.get('Pod', 'unwatched', 'app')).spec.initContainers).toBeUndefined();
    expect((await cluster.get('RoutingPolicy', 'unwatched', 'chat')).status).toBeUndefined();
    const operator = `${SYSTEM}:signalbox`;
    expect(await may(operator, 'red', 'list', '', 'secrets')).toBe(true);
    for (const namespace of ['unwatched', 'kube-system', SYSTEM])
      expect(await may(operator, namespace, 'list', '', 'secrets')).toBe(false);
    expect(await may(operator, 'red', 'create', 'rbac.authorization.k8s.io', 'rolebindings')).toBe(false);
    expect(await may(operator, 'red', 'patch', 'signalbox.dev', 'routingpolicies')).toBe(false);
  });

  it("selects no other namespace's backends, and resolves no other namespace's Secret or Service", async () => {
    const spec = { service: { name: 'keyed', port: 80 }, apiKeySecretRef: { name: 'key', key: 'token' } };
    await cluster.apply('blue', backendManifest('borrowed', spec));
    await reaches(cluster, 'RoutingPolicy', 'blue/chat', 'Ready', 'SecretMissing');
    const { config, secrets } = await storedBundle(cluster, 'blue');
    expect(config.backends.map(({ name }: any) => name)).toEqual(['borrowed', 'open']);
    expect(secrets.backendKeys).toEqual({});
    expect((await cluster.get('LLMBackend', 'blue', 'borrowed')).status?.readyEndpoints ?? 0).toBe(0);
    await cluster.delete('LLMBackend', 'blue', 'borrowed');
  });

  it('reads a Secret only while it is labelled, and never its own bundles', async () => {
    const naming = (name: string, key: string) =>
      backendManifest(`uses-${name}`, { url: 'http://127.0.0.1:1/v1', apiKeySecretRef: { name, key } });
    const keys = async () => (await storedBundle(cluster, 'blue')).secrets.backendKeys;
    await cluster.apply(
      'blue',
      secretManifest('database', { password: 'private' }, {}),
      naming('database', 'password'),
      naming('chat-router', 'bundle'),
    );
    for (const name of ['database', 'chat-router'])
      await reaches(cluster, 'LLMBackend', `blue/uses-${name}`, 'Ready', 'SecretMissing');
    expect(await keys()).toEqual({});
    expect(cluster.requests().filter(({ resource, name }) => resource === 'secrets' && name === 'database')).toEqual(
      [],
    );

    await cluster.apply('blue', secretManifest('database', { password: 'private' }));
    await soon(async () => expect(await keys()).toEqual({ 'uses-database': 'private' }));
    await cluster.apply('blue', secretManifest('database', { password: 'private' }, {}));
    await soon(async () => expect(await keys()).toEqual({}));
    for (const name of ['database', 'chat-router']) await cluster.delete('LLMBackend', 'blue', `uses-${name}`);
  });
});

describe('a router pod', () => {
  it.each(['image', 'command', 'serviceAccountName'])('cannot be given its %s by a policy', async (field) => {
    await expect(cluster.apply('red', policyManifest({ router: { [field]: 'x' } }, 'greedy'))).rejects.toThrow(field);
  });

  it('meets the restricted level, which this namespace enforces, and has no token for the API server', async () => {
    const lax = applicationPod('lax', 'chat', { securityContext: {} });
    await expect(cluster.apply('red', lax)).rejects.toThrow('violates PodSecurity "restricted');
    const { spec } = await routerPod('red');
    const tokens = spec.volumes
      .flatMap(({ projected }: any) => projected?.sources ?? [])
      .flatMap((source: any) => source.serviceAccountToken ?? []);
    expect(tokens).toMatchObject([{ audience: 'signalbox.dev/operator' }]);
  });

  it('gives an injected pod no rights, and keeps its keys from the application', async () => {
    await cluster.apply('red', policyManifest({ router: { mode: 'Sidecar' } }, 'side'));
    await reaches(cluster, 'RoutingPolicy', 'red/side', 'Ready', 'Serving');
    await cluster.apply('red', applicationPod('app', 'side'));
    expect((await (await application(cluster, 'red', 'app'))()).backend).toBe('keyed');

    const { spec } = await readyPod(cluster, 'red', 'app');
    expect(spec.containers[0].volumeMounts.map(({ name }: any) => name)).toEqual([
      expect.stringMatching(/^kube-api-access/),
    ]);
    const rightsIn = (namespace: string) =>
      cluster.kubectl('auth', 'can-i', '--list', '-n', namespace, `--as=system:serviceaccount:${namespace}:default`);
    expect((await rightsIn('red')).split('\n').sort()).toEqual((await rightsIn('unwatched')).split('\n').sort());
  });

  it('takes up rotated backend and client keys with no restart', async () => {
    const before = await routerPod('red');
    const router = await cluster.forward('chat-router.red.svc', 8080);
    const withKey = (key: string) => answeredBy(router, {}, { authorization: `Bearer ${key}` });
    await cluster.apply('red', secretManifest('callers', { team: 'first' }));
    await cluster.patch('RoutingPolicy', 'red', 'chat', {
      spec: { router: { clientKeysSecretRef: { name: 'callers' } } },
    });
    await soon(async () => expect([await withKey('first'), await withKey('second')]).toEqual(['keyed', 401]));
    await cluster.apply('red', secretManifest('callers', { team: 'second' }));
    await soon(async () => expect([await withKey('first'), await withKey('second')]).toEqual([401, 'keyed']));

    await cluster.apply('red', secretManifest('key', { token: 'wrong' }));
    await soon(async () => (await withKey('second')) !== 'keyed');
    expect((await reaches(cluster, 'LLMBackend', 'red/keyed', 'Ready', 'KeyRefused')).message).toContain(
      'apiKeySecretRef',
    );
    await cluster.apply('red', secretManifest('key', { token: 'right\n' }));
    await soon(async () => (await withKey('second')) === 'keyed');
    await reaches(cluster, 'LLMBackend', 'red/keyed', 'Ready', 'EndpointsReady');
    const after = await routerPod('red');
    expect([after.metadata.uid, after.status.containerStatuses[0].restartCount]).toEqual([before.metadata.uid, 0]);
  });

  it('names a key that it cannot use, and keeps serving with the last good one', async () => {
    await cluster.apply('red', secretManifest('key', { token: 'two\nlines' }));
    expect((await reaches(cluster, 'RoutingPolicy', 'red/side', 'Ready', 'ConfigRejected')).message).toContain(
      'spec.apiKeySecretRef',
    );
    expect((await (await application(cluster, 'red', 'app'))()).backend).toBe('keyed');
    await cluster.apply('red', secretManifest('key', { token: 'right' }));
    await inService(cluster, 'red/side');
  });
});

describe('the configuration stream', () => {
  async function firstAnswer(token: string, policy: string): Promise<any> {
    const client = streamClient(
      await cluster.forward(OPERATOR_HOST, 9444),
      (await storedBundle(cluster, 'blue')).operator.ca,
    );
    const { call, first } = watchPolicy(client, token, policy);
    return first.finally(() => [call.cancel(), client.close()]);
  }

  it("gives a router its own policy's bundle and no other", async () => {
    const token = await podToken(cluster, await routerPod('blue'));
    expect((await firstAnswer(token, 'chat')).config).toMatchObject({ namespace: 'blue', name: 'chat' });
    for (const policy of ['other', 'side', 'red/chat', ''])
      expect((await firstAnswer(token, policy)).code).toBe(grpcStatus.PERMISSION_DENIED);
  });

  it('refuses a pod that is no router, even after it takes the label', async () => {
    const pod = await cluster.patch('Pod', 'blue', 'open', {
      metadata: { labels: { 'signalbox.dev/policy': 'chat' } },
    });
    expect((await firstAnswer(await podToken(cluster, pod), 'chat')).code).toBe(grpcStatus.PERMISSION_DENIED);
  });

  it("refuses a missing token, and a pod's ordinary one", async () => {
    const ordinary = await podToken(cluster, await routerPod('blue'), []);
    for (const token of ['', 'nonsense', ordinary])
      expect((await firstAnswer(token, 'chat')).code).toBe(grpcStatus.UNAUTHENTICATED);
  });

  it("takes other replicas' reports from replicas only", async () => {
    const client = streamClient(
      await cluster.forward(OPERATOR_HOST, 9444),
      (await storedBundle(cluster, 'blue')).operator.ca,
    );
    const metadata = callMetadata(await podToken(cluster, await routerPod('blue')));
    const { path, requestSerialize, responseDeserialize } = CONFIG_SERVICE.ShareReports;
    const error: any = await new Promise((resolve) =>
      client.makeUnaryRequest(path, requestSerialize, responseDeserialize, {}, metadata, resolve),
    );
    client.close();
    expect(error.code).toBe(grpcStatus.UNAUTHENTICATED);
  });
});

describe("a platform team's policy", () => {
  function guestPod(container?: object) {
    const pod = applicationPod('guest', 'chat', container);
    Object.assign(pod.metadata.labels, { 'signalbox.dev/policy-namespace': 'blue' });
    return pod;
  }

  beforeAll(async () => {
    // The application presents the key "none".
    await cluster.apply('blue', secretManifest('callers', { green: 'none', idle: 'other' }));
    await cluster.patch('RoutingPolicy', 'blue', 'chat', {
      spec: {
        router: { allowedNamespaces: ['green'], clientKeysSecretRef: { name: 'callers' } },
        budget: { usd: 10, perKey: { usd: 1, overrides: { idle: 0 } } },
      },
    });
    await inService(cluster, 'blue/chat');
    for (const namespace of ['green', 'red']) await cluster.apply(namespace, guestPod());
  });
  afterAll(() => Promise.all(['green', 'red'].map((namespace) => cluster.delete('Pod', namespace, 'guest'))));

  it('serves a namespace that it lists, which gets no Secret and no Redis login', async () => {
    const call = await application(cluster, 'green', 'guest');
    expect(await call()).toEqual({ baseUrl: 'http://chat-router.blue.svc:8080/v1', backend: 'open' });
    expect((await cluster.get('Pod', 'green', 'guest')).spec.initContainers).toBeUndefined();
    expect(await cluster.list('Secret', 'green')).toEqual([]);
    const users = await withRedis(await adminLogin(), (redis) => redis.call('ACL', 'USERS'));
    expect(users).toEqual(['default', 'signalbox-blue', 'signalbox-red']);
  });

  it('fails closed for one that it does not, with an Event on the pod', async () => {
    expect(await (await application(cluster, 'red', 'guest'))()).toEqual({
      baseUrl: 'http://namespace-not-allowed.signalbox.invalid/v1',
      error: 'Connection error.',
    });
    expect(await warning('red', 'guest', 'NamespaceNotAllowed')).toContain('router.allowedNamespaces');
  });

  it("refuses a key that has no budget left, stays Ready, and shows each key's spend", async () => {
    const refused = await chat(await cluster.forward('chat-router.blue.svc', 8080), {}, { 'x-api-key': 'other' });
    expect([refused.status, await refused.text()]).toEqual([429, expect.stringContaining("this key's budget")]);
    await soon(async () => {
      const status = await statusOf('blue', 'chat');
      expect(status.spentUsd).toBeGreaterThan(0);
      expect(status.keys).toEqual([
        { name: 'idle', budgetUsd: 0, spentUsd: 0 },
        { name: 'green', budgetUsd: 1, spentUsd: status.spentUsd },
      ]);
      expect(conditionOf({ status }, 'Ready').status).toBe('True');
    });
  });

  it('says so when it lists a namespace that the operator does not watch', async () => {
    const allow = (allowedNamespaces: string[]) =>
      cluster.patch('RoutingPolicy', 'blue', 'chat', { spec: { router: { allowedNamespaces } } });
    const said = async () => conditionOf({ status: await statusOf('blue', 'chat') }, 'PodsInjected').message;
    await allow(['green', 'unwatched']);
    await soon(async () => expect(await said()).toContain('pods in unwatched get no router'));
    await allow(['green']);
    await soon(async () => expect(await said()).not.toContain('unwatched'));
  });

  it.each([
    [{ router: { mode: 'Sidecar', allowedNamespaces: ['green'] } }, 'use another mode'],
    [{ budget: { usd: 1, perKey: { usd: 1 } } }, 'set router.clientKeysSecretRef'],
  ])('cannot be %j', async (spec, fix) => {
    await expect(cluster.apply('blue', policyManifest(spec, 'unsound'))).rejects.toThrow(fix);
  });
});

it('warns both tenants whose backends name one server, while they do, and tells neither who the other is', async () => {
  await cluster.apply('green', backendManifest('rival', { url: BLUE_MODEL }));
  for (const [namespace, name] of [
    ['blue', 'open'],
    ['green', 'rival'],
  ]) {
    const { message } = await reaches(cluster, 'LLMBackend', `${namespace}/${name}`, 'ServerExclusive', 'ServerShared');
    expect(message).not.toMatch(/blue|open|green|rival/);
    expect(await warning(namespace, name, 'ServerShared')).toBe(message);
  }
  await cluster.delete('LLMBackend', 'green', 'rival');
  await soon(async () => !conditionOf(await cluster.get('LLMBackend', 'blue', 'open'), 'ServerExclusive'));
});

describe('a self-teaching policy', () => {
  const GOOD = { service: { name: 'good', port: 80 } };
  let file: string;
  let router: string;
  let sent = 0;

  const ask = () => answeredBy(router, { messages: [{ role: 'user', content: `Greet guest number ${sent++}` }] });
  const says = (type: string, reason: string) => reaches(cluster, 'RoutingPolicy', 'green/chat', type, reason);
  const nameJudge = (backend: string) =>
    cluster.patch('RoutingPolicy', 'green', 'chat', { spec: { learning: { judge: { backend } } } });
  const underTraffic = (check: (status: any) => void) =>
    eventually(
      async () => {
        for (let count = 0; count < 10; count++) await ask();
        check(await statusOf('green', 'chat'));
      },
      { timeoutMs: 150_000, intervalMs: 200 },
    );
  async function expectQualityKept() {
    await says('RoutersInSync', 'InSync');
    const answers: unknown[] = [];
    for (let count = 0; count < 60; count++) answers.push(await ask());
    expect(answers.filter((backend) => backend !== 'dear' && backend !== 'cheap').length).toBeLessThan(6);
  }

  beforeAll(async () => {
    const pooled = (manifest: any) => ({ ...manifest, metadata: { ...manifest.metadata, labels: { pool: 'chat' } } });
    const [poorPod, poorService, poor] = modelManifests('poor', { price: 0.01 }, ['--quality=0.1']);
    file = writeManifests([
      ...[modelPod('good'), serviceManifest('good', 80, 8000), poorPod, poorService],
      ...[backendManifest('dear', { ...GOOD, price: 10 }), backendManifest('cheap', { ...GOOD, price: 1 }), poor].map(
        pooled,
      ),
      backendManifest('judge', { url: BLUE_MODEL }),
      policyManifest({
        ...ONE_ROUTER,
        backendSelector: { matchLabels: { pool: 'chat' } },
        objective: { qualityFloor: { relative: 0.97, reference: 'dear' } },
        learning: { judge: { backend: 'judge' }, audition: {} },
      }),
    ]);
    await cluster.kubectl('apply', '-n', 'green', '-f', file);
    for (const name of ['dear', 'poor'])
      await reaches(cluster, 'LLMBackend', `green/${name}`, 'Ready', 'EndpointsReady');
    await inService(cluster, 'green/chat');
    router = await cluster.forward('chat-router.green.svc', 8080);
  });
  afterAll(() => cluster.kubectl('delete', '-n', 'green', '-f', file, '--ignore-not-found', '--wait=false'));

  it('shows its phases and the quality served, in its status and in kubectl get', async () => {
    await says('Learning', 'Auditioning');
    expect((await statusOf('green', 'chat')).learning).toMatchObject({ phase: 'Auditioning', reference: 'dear' });
    await underTraffic((status) => {
      const { phase, auditions, backends, controls } = status.learning;
      expect(['HandingOver', 'Watching']).toContain(phase);
      expect(conditionOf({ status }, 'Learning')).toMatchObject({ status: 'True', reason: phase });
      expect(auditions).toBeGreaterThan(10);
      expect(backends.find(({ name }: any) => name === 'cheap').quality).toBeGreaterThan(0.9);
      expect(controls.unfit).toBe(false);
      expect(status.servedQuality.value).toBeGreaterThan(0.95);
      expect(conditionOf({ status }, 'QualityHeld').status).not.toBe('False');
    });
    await soon(async () => {
      const [, row] = (await cluster.kubectl('-n', 'green', 'get', 'routingpolicy', 'chat')).split('\n');
      expect(Number(row.split(/ +/)[5])).toBe((await statusOf('green', 'chat')).servedQuality.value);
    });
  }, 300_000);

  it('lets people review with the key from a Secret, and no longer once that is deleted', async () => {
    const statusWith = async (key: string) => {
      const response = await fetch(`http://${router}/v1/reviews/next`, { headers: { authorization: `Bearer ${key}` } });
      await response.text();
      return response.status;
    };
    const setReview = (review: object | null) =>
      cluster.patch('RoutingPolicy', 'green', 'chat', { spec: { learning: { review } } });
    await setReview({ keySecretRef: { name: 'reviewers', key: 'key' } });
    expect((await says('Configured', 'SecretMissing')).message).toContain('learning.review.keySecretRef');
    await cluster.apply('green', secretManifest('reviewers', { key: 'right\n' }));
    await soon(async () => expect([await statusWith('right'), await statusWith('wrong')]).toEqual([200, 401]));
    await cluster.delete('Secret', 'green', 'reviewers');
    await soon(async () => expect([401, 404]).toContain(await statusWith('right')));
    await setReview(null);
    await inService(cluster, 'green/chat');
  });

  it('goes on learning under its last good spec when the name of its judge is misspelt', async () => {
    await nameJudge('jugde');
    expect((await says('Configured', 'BackendMissing')).message).toMatch(/"jugde".*last good spec/);
    await expectQualityKept();
    expect(conditionOf({ status: await statusOf('green', 'chat') }, 'Learning').status).toBe('True');
    await nameJudge('judge');
    await inService(cluster, 'green/chat');
  });

  it('is not Ready and still keeps quality when its judge is deleted, as does a router that starts afterwards', async () => {
    await cluster.delete('LLMBackend', 'green', 'judge');
    await says('Ready', 'BackendMissing');
    await says('Learning', 'NotAuditioning');
    await expectQualityKept();

    const { metadata } = await routerPod('green');
    await cluster.delete('Pod', 'green', metadata.name);
    await soon(async () => !(await cluster.get('Pod', 'green', metadata.name)));
    await soon(async () => typeof (await ask()) === 'string');
    await expectQualityKept();
    await cluster.apply('green', backendManifest('judge', { url: BLUE_MODEL }));
    await inService(cluster, 'green/chat');
  });

  it('says that the floor is missed when only the poor model is left', async () => {
    await cluster.delete('Pod', 'green', 'good');
    await underTraffic((status) => {
      expect(conditionOf({ status }, 'QualityHeld')).toMatchObject({ status: 'False', reason: 'Missed' });
      expect(status.quality).toBeLessThan(0.9);
    });
    expect(await warning('green', 'chat', 'Missed')).toContain('floor of 97% is missed');
  }, 300_000);
});

describe('Redis', () => {
  const blueCanWrite = async () =>
    withRedis((await storedBundle(cluster, 'blue')).redis, (redis) => redis.set('signalbox:{blue}:probe', 'kept'));

  it("lets a namespace's routers reach its own keys and nothing else", async () => {
    const keys = await soon(async () => {
      const found = await withRedis(await adminLogin(), (redis) => redis.keys('signalbox:{red}:*'));
      return found.length > 0 && found;
    });
    expect(await blueCanWrite()).toBe('OK');
    await withRedis((await storedBundle(cluster, 'blue')).redis, async (redis) => {
      for (const [command, ...args] of [
        ['GET', keys[0]],
        ['DEL', keys[0]],
        ['KEYS', '*'],
        ['ACL', 'USERS'],
      ]) {
        await expect(redis.call(command, ...args)).rejects.toThrow('NOPERM');
      }
    });
    await expect(withRedis({}, (redis) => redis.get(keys[0]))).rejects.toThrow();
    expect(JSON.stringify(await storedBundle(cluster, 'blue'))).not.toContain((await adminLogin()).password);
  });

  it('gets back a user that it has forgotten', async () => {
    expect(await withRedis(await adminLogin(), (redis) => redis.call('ACL', 'DELUSER', 'signalbox-blue'))).toBe(1);
    expect(await soon(blueCanWrite)).toBe('OK');
  });

  it('has a maxmemory of half its limit, and evicts nothing', async () => {
    const info = await withRedis(await adminLogin(), (redis) => redis.info('memory'));
    expect(info.split('\r\n')).toEqual(expect.arrayContaining([`maxmemory:${2 ** 29}`, 'maxmemory_policy:noeviction']));
  });

  it('follows a change of its password with no restart, as does the operator', async () => {
    const before = await adminLogin();
    await cluster.patch('Secret', SYSTEM, 'signalbox-redis', { stringData: { password: 'a "new" $one' } });
    const pods = () => cluster.list('Pod', SYSTEM);
    for (const { metadata } of await pods()) await cluster.node('refreshMounts', `${SYSTEM}/${metadata.name}`);
    await soon(async () => withRedis(await adminLogin(), (redis) => redis.ping()));
    await expect(withRedis(before, (redis) => redis.ping())).rejects.toThrow();
    expect(await blueCanWrite()).toBe('OK');

    // The operator must log in again to put this user back.
    await withRedis(await adminLogin(), async (redis) => {
      await redis.call('CLIENT', 'KILL', 'USER', 'default');
      await redis.call('ACL', 'DELUSER', 'signalbox-blue');
    });
    expect(await soon(blueCanWrite)).toBe('OK');
    expect((await pods()).map(({ status }) => status.containerStatuses[0].restartCount)).toEqual([0, 0, 0]);
  });

  it('keeps its data and users through a restart, even with no operator running', async () => {
    const operators = (await operatorPods(cluster)).map(({ metadata }) => `${SYSTEM}/${metadata.name}`);
    for (const pod of operators) await cluster.node('signal', pod, 'SIGSTOP');
    await cluster.node('signal', `${SYSTEM}/signalbox-redis-0`, 'SIGTERM');
    await soon(
      async () =>
        (await cluster.get('Pod', SYSTEM, 'signalbox-redis-0')).status.containerStatuses[0].restartCount === 1,
    );
    const { redis: login } = await storedBundle(cluster, 'blue');
    expect(await soon(() => withRedis(login, (redis) => redis.get('signalbox:{blue}:probe')))).toBe('kept');
    for (const pod of operators) await cluster.node('signal', pod, 'SIGCONT');
  });
});

describe('without Redis', () => {
  beforeAll(async () => {
    for (const namespace of ['red', 'blue']) await cluster.delete('RoutingPolicy', namespace, 'chat');
    await cluster.delete('Pod', 'red', 'app');
    // An answer has 16 tokens, and so costs $0.016.
    const price = { inputPerMillionTokens: 0, outputPerMillionTokens: 1000 };
    await cluster.apply('green', backendManifest('paid', { url: BLUE_MODEL, price }));
  });

  it.each([
    {
      policy: 'unreachable',
      lose: async () => {
        await cluster.kubectl('scale', '-n', SYSTEM, 'statefulset/signalbox-redis', '--replicas=0');
        await soon(async () => !(await cluster.get('Pod', SYSTEM, 'signalbox-redis-0')));
      },
      reason: 'StoreUnavailable',
      advice: /no default StorageClass: set redis.persistence.storageClass/,
    },
    {
      policy: 'off',
      lose: async () => {
        // The pods come while the operator's replicas are being replaced, and must not miss the webhook.
        await installChart(cluster, { ...VALUES, redis: { enabled: false }, webhook: { failurePolicy: 'Fail' } });
        await soon(async () => !(await storedBundle(cluster, 'blue', 'other')).redis);
      },
      reason: 'NoRedis',
      advice: /no Redis to share the budget.*redis.enabled=true/,
    },
  ])(
    'three sidecars say that it is $policy, keep to one budget, and show their summed spend',
    async ({ policy, lose, reason, advice }) => {
      await lose();
      const key = `green/${policy}`;
      await cluster.apply('green', policyManifest({ router: { mode: 'Sidecar' }, budget: { usd: 0.32 } }, policy));
      await reaches(cluster, 'RoutingPolicy', key, 'Ready', 'Serving');
      const pods = ['a', 'b', 'c'].map((letter) => `${policy}-${letter}`);
      for (const name of pods) await soon(() => cluster.apply('green', applicationPod(name, policy)));
      const calls = await Promise.all(pods.map((name) => application(cluster, 'green', name)));
      await soon(async () => expect(JSON.stringify(await statusOf('green', policy))).toContain('"routers":"3/3"'));
      expect((await reaches(cluster, 'RoutingPolicy', key, 'StateShared', reason)).message).toMatch(advice);
      expect(await warning('green', policy, reason)).toMatch(advice);

      const served = calls.map(async (call) => {
        let count = 0;
        while (count < 30 && (await call()).backend) count++;
        return count;
      });
      expect(await Promise.all(served)).toEqual([6, 6, 6]);
      await soon(async () => expect((await statusOf('green', policy)).spentUsd).toBe(0.29));
      for (const name of pods) await cluster.delete('Pod', 'green', name);
    },
    400_000,
  );
});
