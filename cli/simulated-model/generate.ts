import type { ServerResponse } from 'node:http';
import type { Answer } from './answer';
import type { Rendering } from './dialects/dialect';
import type { SimulatedModelOptions } from './options';

export interface Generation {
  answer: Answer;
  rendering: Rendering;
  stream: boolean;
  /** Called just before the last bytes go out, so that whoever reads them finds the counters up to date. */
  finishing(): void;
}

/** Writes the answer at the model's speed. Stops when the caller leaves. */
export function generate(response: ServerResponse, generation: Generation, options: SimulatedModelOptions): void {
  const { answer, rendering, stream, finishing } = generation;
  const { tokens } = answer;
  const tokenMs = 1000 / (options.tokensPerSecond ?? Infinity);
  const firstTokenAt = performance.now() + (options.firstTokenMs ?? 0) + tokenMs;
  const dueAt = (token: number): number => firstTokenAt + token * tokenMs;
  let sent = 0;
  let timer: NodeJS.Timeout | undefined;

  const step = (): void => {
    // The close event comes later, and an answer that cannot be sent must not count as given.
    if (response.socket?.destroyed) return;
    const now = performance.now();
    let events = '';
    for (; sent < tokens.length && dueAt(sent) <= now; sent++) if (stream) events += rendering.token(tokens[sent]);
    const nextAt = dueAt(stream && sent < tokens.length ? sent : tokens.length - 1);
    if (sent < tokens.length || nextAt > now) {
      if (events) response.write(events);
      timer = setTimeout(step, Math.ceil(nextAt - now));
      return;
    }
    finishing();
    response.end(stream ? events + rendering.closing() : JSON.stringify(rendering.whole()));
  };

  response.setHeader('x-simulated-quality', answer.quality);
  response.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
  if (stream) response.write(rendering.opening());
  response.once('close', () => clearTimeout(timer));
  step();
}
