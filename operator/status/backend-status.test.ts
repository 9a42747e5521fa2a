import { parseBackend } from '../../crds/validate';
import { judgeBackend } from './backend-status';

const metadata = { name: 'own', namespace: 'default' };
const service = { metadata, ports: [{ name: '', port: 80 }] };

function judge(pods: string[], desiredReplicas: number | undefined, min = 0, facts: object = {}) {
  const capacity = { usdPerReplicaHour: 2, requestsPerReplica: 8, autoscaling: { min, max: 5 } };
  const resource = parseBackend({ metadata, spec: { model: 'm', service: { name: 'own', port: 80 }, capacity } });
  const endpoints = pods.map((pod, at) => ({ url: '', address: `10.0.0.1:${at}`, pod }));
  const { findings, ...status } = judgeBackend({
    backend: { metadata, resource },
    service,
    lookups: { endpointsOf: () => endpoints, secret: () => undefined },
    replicas: [{ desiredReplicas, isSettled: true } as any],
    ...facts,
  });
  return { ...status, ready: `${findings[0].status} ${findings[0].reason}` };
}

it('counts each ready pod as one replica, and has the limit follow them', () => {
  expect(judge(['a', 'a', 'b'], 3)).toMatchObject({
    fields: { concurrencyLimit: 16 },
    figures: { replicas: { ready: 2, desired: 3 } },
  });
});

it('tells a pool that was given back from one that fails to start or has no Service', () => {
  expect(
    [judge([], 0), judge([], 1), judge([], 1, 1), judge([], 0, 0, { service: undefined })].map(({ ready }) => ready),
  ).toEqual(['True ScaledToZero', 'False NoReadyPods', 'False NoReadyPods', 'False ServiceMissing']);
});
