// Kubernetes names for the candidates, and for the Secrets that will hold their keys.
import type { Candidate, KeySource } from './candidate';

export const SECRET_KEY = 'api-key';

export interface Backend extends Candidate {
  name: string;
  secret?: string;
}

export function nameBackends(candidates: Candidate[], policy: string): Backend[] {
  const stems = candidates.map(({ calledAs, spec }) => slug(calledAs ?? spec.model.split('/').at(-1) ?? ''));
  // A backend that bore the name of its group would take all of the group's requests.
  const shared = stems.filter((stem, at) => stems.indexOf(stem) !== at);
  const backendName = uniqueNames(['auto', policy, ...shared]);
  const secretName = uniqueNames([]);
  const secrets = new Map<string, string>();
  const secretOf = ({ variable, value }: KeySource, backend: string): string => {
    const id = variable ? `variable ${variable}` : `value ${value}`;
    // Outside a cluster a Secret is a variable, in whose name a dot and a dash are the same.
    const stem = slug(variable?.replace(/_?(API_?)?KEY/, '') || backend).replaceAll('.', '-');
    const name = secrets.get(id) ?? secretName(stem);
    secrets.set(id, name);
    return name;
  };
  // In place, since a variant refers to its parent.
  return candidates.map((candidate, at) => {
    const name = backendName(stems[at]);
    return Object.assign(candidate, { name, secret: candidate.key && secretOf(candidate.key, name) });
  });
}

function slug(text: string): string {
  const words = text.toLowerCase().match(/[a-z0-9]+(\.[a-z0-9]+)*/g) ?? ['model'];
  return words.join('-').slice(0, 56).replace(/[-.]$/, '');
}

export function uniqueNames(reserved: string[]): (stem: string) => string {
  const taken = new Set(reserved);
  return (stem) => {
    let name = stem;
    for (let number = 1; taken.has(name); number++) name = `${stem}-${number}`;
    taken.add(name);
    return name;
  };
}
