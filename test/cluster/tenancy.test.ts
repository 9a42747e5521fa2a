// Two tenants, and a namespace that the operator is not told about.
import { status as grpcStatus } from '@grpc/grpc-js';
import { Redis } from 'ioredis';
import { decodeSecret } from '../../operator/kube/objects';
import { CONFIG_SERVICE } from '../../router-sidecar/operator-link/protocol';
import { backendManifest, policyManifest, stopAll } from '../harness';
import { Cluster } from '../harness/cluster/cluster';
import {
  answeredBy,
  application,
  applicationPod,
  inService,
  installChart,
  modelManifests,
  operatorPods,
  reaches,
  readyPod,
  secretManifest,
  soon,
  storedBundle,
  SYSTEM,
} from '../harness/cluster/scenario';
import { callMetadata, OPERATOR_HOST, podToken, streamClient, watchPolicy } from '../harness/cluster/stream-client';

const ONE_ROUTER = { router: { replicas: 1 } };
const NO_ROUTERS = { router: { replicas: 0 } };

let cluster: Cluster;
let redisAddress: string;

const routerPod = async (namespace: string) =>
  (await cluster.list('Pod', namespace, 'signalbox.dev/router=chat-router'))[0];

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
  for (const namespace of ['red', 'blue', 'unwatched']) await cluster.createNamespace(namespace);
  await installChart(cluster, { watchNamespaces: ['red', 'blue'] });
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
    await cluster.apply('red', secretManifest('key', { token: 'right\n' }));
    await soon(async () => (await withKey('second')) === 'keyed');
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

  it('keeps its data and users through a restart, even with no operator running', async () => {
    for (const { metadata } of await operatorPods(cluster))
      await cluster.node('signal', `${SYSTEM}/${metadata.name}`, 'SIGSTOP');
    await cluster.node('signal', `${SYSTEM}/signalbox-redis-0`, 'SIGTERM');
    await soon(
      async () =>
        (await cluster.get('Pod', SYSTEM, 'signalbox-redis-0')).status.containerStatuses[0].restartCount === 1,
    );
    const { redis: login } = await storedBundle(cluster, 'blue');
    expect(await soon(() => withRedis(login, (redis) => redis.get('signalbox:{blue}:probe')))).toBe('kept');
  });
});
