import type { Price } from '../../crds/schema/backend';

export interface ModelOutcome {
  /** From 0 to 1. */
  quality: number;
  inputTokens: number;
  outputTokens: number;
  /** What the answer concluded. Answers with equal conclusions serve a caller equally well. */
  conclusion?: string;
  /** What `signalbox collect` also measures, where it can. */
  seconds?: number;
  similarity?: number;
  negativeLogLikelihood?: number;
}

export interface Preference {
  winner: string;
  loser: string;
  tie?: boolean;
}

/** One prompt, with what is known of how models did on it. Either collection may cover only some models. */
export interface Example {
  id: string;
  prompt: string;
  tags: string[];
  outcomes: Record<string, ModelOutcome>;
  preferences?: Preference[];
}

/** By model name. */
export type Prices = Record<string, Price>;
