import { dump } from 'js-yaml';
import { API_VERSION } from '../../crds/resources';
import { parseBackend, parsePolicy } from '../../crds/validate';
import type { Roles } from './choose-roles';
import { type Backend, SECRET_KEY } from './name-backends';

export interface Plan extends Roles {
  backends: Backend[];
  name: string;
  namespace?: string;
  /** The share of the reference's quality to keep. */
  quality: number;
  aliases: string[];
}

const HEADING = '# Written by "signalbox init". Prices are US dollars for a million tokens.\n';
const POLICY_COMMENT = `# The reference serves everything at first. A sample of requests is also sent to the other backends, the judge compares
# the answers, and traffic moves to cheaper backends as far as the evidence allows. A reviewer checks a few verdicts.
`;

/** Throws an InputError if a value that was carried over is not valid here. */
export function manifestsOf({
  backends,
  pool,
  reference,
  judge,
  reviewer,
  name,
  namespace,
  quality,
  aliases,
}: Plan): string {
  const resources = backends.map((backend) => {
    const { model, url, service, contextWindow, ...rest } = backend.spec;
    const parent = backends.find((other) => other === backend.parent);
    const inherits = parent?.spec.model === model;
    return checked(parseBackend, {
      kind: 'LLMBackend',
      metadata: { name: backend.name, namespace, labels: pool.includes(backend) ? { pool: name } : undefined },
      spec: {
        variantOf: parent?.name,
        model: inherits ? undefined : model,
        url,
        service,
        apiKeySecretRef: backend.secret && { name: backend.secret, key: SECRET_KEY },
        contextWindow: inherits ? undefined : contextWindow,
        ...rest,
      },
    });
  });
  const policy = checked(parsePolicy, {
    kind: 'RoutingPolicy',
    metadata: { name, namespace },
    spec: {
      backendSelector: { matchLabels: { pool: name } },
      objective: { qualityFloor: { relative: quality, reference: reference.name } },
      learning: { judge: { backend: judge.name }, audition: {}, review: reviewer && { backend: reviewer.name } },
      aliases: aliases.length > 0 ? aliases : undefined,
    },
  });
  return HEADING + [...resources, POLICY_COMMENT + policy].join('---\n');
}

function checked(validate: (object: unknown) => unknown, resource: object): string {
  // The round trip drops undefined fields.
  const object: unknown = JSON.parse(JSON.stringify({ apiVersion: API_VERSION, ...resource }));
  validate(object);
  return dump(object, { lineWidth: -1 });
}
