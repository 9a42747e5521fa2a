// Finds the model servers among a namespace's Services, by asking each through the API server's proxy.
import type { V1Service, V1ServicePort } from '@kubernetes/client-node';
import { InputError, messageOf } from '../../errors/input-error';
import { hasCode, KubeClient } from '../../operator/kube/client';
import { loadKubeconfig } from '../../operator/kube/load-kubeconfig';
import { type Live, pathOf } from '../../operator/kube/objects';
import { ASK_TIMEOUT_MS, candidateAt, type Card, completeCard, type Fetch, listModels } from './ask-server';
import type { Candidate } from './candidate';
import { chooseModels, type Setting } from './choose-models';

type Service = Live<V1Service>;
type Answer = { port: number; fetch: Fetch; cards: Card[] } | { faults: string[] };

/** Databases and brokers, which would log a request as an attack or wait for more. */
const NOT_HTTP_PORTS = new Set([53, 2379, 3306, 5432, 5672, 6379, 9092, 11211, 26379, 27017]);
const ASKED_AT_ONCE = 16;

export async function fromServices(namespace: string, setting: Setting): Promise<Candidate[]> {
  const client = new KubeClient((await loadKubeconfig()).config);
  try {
    const services = await servicesOf(client, namespace);
    const answers: Answer[] = [];
    for (let at = 0; at < services.length; at += ASKED_AT_ONCE) {
      answers.push(...(await Promise.all(services.slice(at, at + ASKED_AT_ONCE).map((one) => ask(client, one)))));
    }
    const candidates: Candidate[] = [];
    const seenPods = new Map<string, string>();
    for (const [at, { metadata, spec }] of services.entries()) {
      const [answer, subject] = [answers[at], `Service ${metadata.name}`];
      if ('faults' in answer) {
        setting.note(`${subject}: left out, as ${answer.faults.join('; ') || 'it has no HTTP port on pods'}`);
        continue;
      }
      const pods = JSON.stringify([spec?.selector ?? metadata.name, answer.cards.map(({ model }) => model)]);
      if (seenPods.has(pods)) {
        setting.note(`${subject}: left out, as it has the same pods as ${seenPods.get(pods)}`);
        continue;
      }
      seenPods.set(pods, metadata.name);
      for (const card of await chooseModels(subject, answer.cards, setting)) {
        const service = { name: metadata.name, port: answer.port };
        candidates.push(candidateAt({ service }, await completeCard(answer.fetch, '/v1', card, setting.note)));
      }
    }
    return candidates;
  } finally {
    client.close();
  }
}

async function servicesOf(client: KubeClient, namespace: string): Promise<Service[]> {
  const notRouters = new URLSearchParams({ labelSelector: 'app.kubernetes.io/managed-by!=signalbox' });
  const { items } = await client
    .call<{ items: Service[] }>('GET', `${pathOf('Service', namespace)}?${notRouters}`)
    .catch((error: unknown) => {
      throw new InputError(`cannot list the Services of namespace ${namespace}: ${messageOf(error)}`);
    });
  if (items.length === 0) throw new InputError(`namespace ${namespace} has no Services, or does not exist`);
  return items;
}

async function ask(client: KubeClient, { metadata, spec }: Service): Promise<Answer> {
  const faults: string[] = [];
  for (const { port } of spec?.type === 'ExternalName' ? [] : (spec?.ports ?? []).filter(mayBeHttp)) {
    const proxy = `${pathOf('Service', metadata.namespace, metadata.name)}:${port}/proxy`;
    const fetch: Fetch = (path, body) =>
      client.call(body ? 'POST' : 'GET', proxy + path, { body, signal: AbortSignal.timeout(ASK_TIMEOUT_MS) });
    try {
      return { port, fetch, cards: await listModels(fetch, '/v1') };
    } catch (error) {
      faults.push(`port ${port} ${faultOf(error)}`);
    }
  }
  return { faults };
}

const mayBeHttp = ({ port, protocol = 'TCP', name, appProtocol }: V1ServicePort): boolean =>
  protocol === 'TCP' && !NOT_HTTP_PORTS.has(port) && !/grpc/.test(`${name} ${appProtocol}`);

function faultOf(error: unknown): string {
  if (hasCode(error, 401)) return "needs a key, which the API server's proxy cannot carry: add its LLMBackend by hand";
  if (hasCode(error, 403)) return 'may not be asked: you need "get" on services/proxy';
  if (hasCode(error, 404) || error instanceof SyntaxError) return 'serves no /v1/models';
  return `lists no models (${messageOf(error).split('\n')[0].slice(0, 120)})`;
}
