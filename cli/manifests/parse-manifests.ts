import { InputError } from '../../errors/input-error';
import { closestSpelling } from '../../crds/manifest-spelling';
import { API_VERSION, GROUP, type LLMBackend, type Metadata, type RoutingPolicy } from '../../crds/resources';
import { describeObject, parseBackend, parsePolicy } from '../../crds/validate';
import { isObject } from '../../router-sidecar/apis/json/value';
import { parseDocuments } from '../input/parse-documents';
import { type EndpointSlice, parseEndpointSlice, parseSecret, parseService } from './core-objects';
import type { Secret, Service } from './core-objects';
import type { ManifestText } from './manifest-files';

const OUR_KINDS = ['LLMBackend', 'RoutingPolicy'];
/** A guard on time, far above any real manifest. */
const MOST_OBJECTS = 100_000;
const MOST_FAULTS_SHOWN = 50;

export type FromFile<Resource> = Resource & { file: string };

export interface Manifests {
  backends: FromFile<LLMBackend>[];
  policies: FromFile<RoutingPolicy>[];
  secrets: FromFile<Secret>[];
  services: FromFile<Service>[];
  endpointSlices: FromFile<EndpointSlice>[];
}

/** Throws one InputError for all the faults, a line each, naming file, resource and field. */
export function parseManifests(texts: ManifestText[]): Manifests {
  const manifests: Manifests = { backends: [], policies: [], secrets: [], services: [], endpointSlices: [] };
  const definedIn = new Map<string, string>();
  const faults: string[] = [];
  const attempt = (prefix: string, step: () => void): void => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const line of error.message.split('\n')) faults.push(prefix + line);
    }
  };

  for (const { file, text } of texts) {
    attempt('', () => {
      for (const [index, object] of flattenLists(parseDocuments(text, file), file).entries()) {
        attempt(`${file}: `, () => addObject(manifests, definedIn, { object, file, position: index + 1 }));
      }
    });
  }
  if (faults.length === 0) return manifests;
  const hidden = faults.splice(MOST_FAULTS_SHOWN).length;
  throw new InputError([...faults, ...(hidden > 0 ? [`and ${hidden} more`] : [])].join('\n'));
}

/** Opens `kind: List`, typed lists such as `LLMBackendList`, and bare arrays. */
function flattenLists(documents: unknown[], file: string): unknown[] {
  const objects: unknown[] = [];
  const pending = documents.toReversed();
  for (let seen = 0; pending.length > 0; seen++) {
    if (seen + pending.length > MOST_OBJECTS) throw new InputError(`${file}: holds more than ${MOST_OBJECTS} objects`);
    const next = pending.pop();
    const isList = isObject(next) && typeof next.kind === 'string' && next.kind.endsWith('List') && 'items' in next;
    const items = isList ? next.items : next;
    if (Array.isArray(items)) for (const item of items.toReversed()) pending.push(item);
    else if (items != null) objects.push(next);
  }
  return objects;
}

function addObject(
  manifests: Manifests,
  definedIn: Map<string, string>,
  { object, file, position }: { object: unknown; file: string; position: number },
): void {
  if (!isObject(object)) throw new InputError(`object ${position}: must be a mapping with apiVersion and kind`);
  const { apiVersion, kind } = object;
  const subject = describeObject(typeof kind === 'string' ? kind : `object ${position}`, object);
  if (typeof kind !== 'string') throw new InputError(`${subject}: kind: is required`);
  if (typeof apiVersion !== 'string') throw new InputError(`${subject}: apiVersion: is required`);

  const add = <Resource extends { metadata: Metadata }>(list: FromFile<Resource>[], resource: Resource): void => {
    const key = `${kind}/${resource.metadata.namespace}/${resource.metadata.name}`;
    if (definedIn.has(key)) throw new InputError(`${subject}: metadata.name: already defined in ${definedIn.get(key)}`);
    definedIn.set(key, file);
    list.push({ ...resource, file });
  };

  if (isMeantForSignalbox(apiVersion, kind)) {
    if (kind === 'LLMBackend') return add(manifests.backends, parseBackend(object));
    if (kind === 'RoutingPolicy') return add(manifests.policies, parsePolicy(object));
    throw new InputError(`${subject}: kind: must be ${closestSpelling(kind, OUR_KINDS) ?? OUR_KINDS.join(' or ')}`);
  }
  const type = `${apiVersion} ${kind}`;
  if (type === 'v1 Secret') add(manifests.secrets, parseSecret(object));
  else if (type === 'v1 Service') add(manifests.services, parseService(object));
  else if (type === 'discovery.k8s.io/v1 EndpointSlice') add(manifests.endpointSlices, parseEndpointSlice(object));
}

/** Errs towards yes, so that a typing slip is reported. Another project's RoutingPolicy has a group of its own. */
function isMeantForSignalbox(apiVersion: string, kind: string): boolean {
  const [group] = apiVersion.split('/');
  if (apiVersion === API_VERSION || /signalbox/i.test(group) || closestSpelling(group, [GROUP])) return true;
  return kind === 'LLMBackend' ? true : !group.includes('.') && closestSpelling(kind, OUR_KINDS) !== undefined;
}
