import type { BackendSpec, Price } from '../../crds/schema/backend';
import type { LowerEfforts } from './reasoning-controls';

/** Where a key is found. Only `variable` may be shown; `value` is for asking the server. */
export interface KeySource {
  variable?: string;
  value?: string;
}

/** A model that the user has, on its way to being an LLMBackend. */
export interface Candidate {
  spec: { model: string } & Partial<Omit<BackendSpec, 'timeouts' | 'service'>> & {
      service?: { name: string; port: number };
      timeouts?: Partial<BackendSpec['timeouts']>;
    };
  key?: KeySource;
  /** For a LoRA adapter, the model that it adapts. */
  baseModel?: string;
  /** What its server says of reasoning controls, if anything. */
  lowerEfforts?: LowerEfforts;
  /** For a variant. Its spec then has no address. */
  parent?: Candidate;
  /** What clients call it today, if that is known. */
  calledAs?: string;
  /** What they call it besides, where a config lists one deployment several times. */
  alsoCalled?: string[];
  isOllama?: boolean;
  /** Its other names in a price list, the most exact first. */
  listedAs?: string[];
}

/** Told of whatever could not be carried over, or was assumed. */
export type Note = (message: string) => void;

export const namesOf = (candidate: Candidate): string[] => [candidate.spec.model, ...clientNamesOf(candidate)];

export const clientNamesOf = ({ calledAs, alsoCalled = [] }: Candidate): string[] =>
  calledAs ? [calledAs, ...alsoCalled] : alsoCalled;

export const priceOf = ({ spec, parent }: Candidate): Price | undefined => spec.price ?? parent?.spec.price;
