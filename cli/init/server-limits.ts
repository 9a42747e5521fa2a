import type { Candidate, Note } from './candidate';
import { providerAt } from './providers';

// What some servers do not do, and do not say so when they are asked to.

/** Ollama's window on a small GPU. It drops the start of a longer prompt, and answers as if nothing were wrong. */
export const OLLAMA_WINDOW = 4096;

export const OLLAMA_WINDOW_NOTE = `its window is taken to be at most ${OLLAMA_WINDOW} tokens, Ollama's smallest default; raise contextWindow if Ollama runs it with more`;

export function applyServerLimits(candidates: Candidate[], note: Note): void {
  for (const { spec, isOllama } of candidates) {
    if (isOllama && !spec.contextWindow) {
      spec.contextWindow = OLLAMA_WINDOW;
      note(`${spec.model}: ${OLLAMA_WINDOW_NOTE}`);
    }
    if (spec.url && providerAt(spec.url)?.[0] === 'anthropic') {
      spec.capabilities = ['tools', 'vision'];
      note(
        `${spec.model} gets no request for JSON output, which Anthropic's chat completions ignore; if your callers use only the Messages API, remove its capabilities`,
      );
    }
  }
}
