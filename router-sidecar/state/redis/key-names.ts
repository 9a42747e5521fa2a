/** The version of what this folder keeps in Redis. A change of layout takes a new one, and leaves the old keys alone. */
const LAYOUT = 'r1';

type Kind =
  | 'epoch'
  | 'writer'
  | 'record'
  | 'records'
  | 'pool'
  | 'expiries'
  | 'queue'
  | 'turns'
  | 'rate'
  | 'note'
  | 'marks'
  | 'list'
  | 'model'
  | 'upload';

/** The braces put a namespace in one Cluster slot, so that one script may touch all its keys. */
export function namespacePrefix(namespace: string): string {
  return `signalbox:{${encodeURIComponent(namespace).replaceAll('*', '%2A')}}:`;
}

export type KeyNamer = (kind: Kind, name?: string) => string;

export function keysOf(namespace: string): KeyNamer {
  const prefix = `${namespacePrefix(namespace)}${LAYOUT}:`;
  return (kind, name) => (name === undefined ? prefix + kind : `${prefix}${kind}:${name}`);
}
