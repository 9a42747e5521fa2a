import { messages } from './anthropic';
import type { Dialect } from './dialect';
import { chat, completions, embeddings } from './openai';
import { responses } from './responses';

export const DIALECTS_BY_PATH: ReadonlyMap<string, Dialect> = new Map(
  [chat, completions, responses, embeddings, messages].map((dialect) => [`/v1${dialect.path}`, dialect]),
);
