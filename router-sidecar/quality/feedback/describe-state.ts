import { isSound } from '../../state/shared-record';
import { meanTarget } from './ridge';

export interface RecordDescription {
  key: string;
  /** Such as `quality`, `length`, `speed` or `frontier`. */
  kind: string;
  backend?: string;
  /** About how many observations it remembers. */
  weight: number;
  /** For `quality`: how far grades were above the trained prediction, or above 0.5 when there is none. */
  mean?: number;
  valid: boolean;
}

/** Where each kind of key names its backend, counting from the kind. */
const BACKEND_POSITION = new Map(
  Object.entries({ quality: 2, drift: 2, length: 2, speed: 1, capacity: 1, surprise: 1, adaptor: 1 }),
);

/** What a policy's stored records are, for people. */
export function describeRecords(records: Map<string, Float64Array>): RecordDescription[] {
  return [...records]
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, values]) => {
      const parts = key.replace(/^v\d+:policy:[^:]*:/, '').split(':');
      const [kind] = parts;
      const valid = isSound(values) && parts.at(-1) !== 'set-aside';
      const mean = kind === 'quality' && valid ? meanTarget(values) : undefined;
      return { key, kind, backend: parts[BACKEND_POSITION.get(kind) ?? -1], weight: values[0] ?? 0, mean, valid };
    });
}
