import type { IncomingHttpHeaders } from 'node:http';
import type { RequestBody } from './options';

/** What the server has seen of POST requests. */
export class Counters {
  requests = 0;
  /** Requests open now, queued and intercepted ones included, and the most there have been. */
  active = 0;
  peakConcurrency = 0;
  /** Answers given in full, and their tokens. */
  completed = 0;
  inputTokens = 0;
  outputTokens = 0;
  /** Requests whose connection closed before the reply ended. */
  aborted = 0;
  lastPath?: string;
  lastHeaders?: IncomingHttpHeaders;
  lastBody?: RequestBody;
  /** The body exactly as it arrived. */
  lastText?: string;

  /** Counts a request in. Returns the function that counts it out, which may be called twice. */
  open(): () => void {
    this.requests++;
    this.peakConcurrency = Math.max(this.peakConcurrency, ++this.active);
    let open = true;
    return () => {
      if (open) this.active--;
      open = false;
    };
  }

  reset(): void {
    Object.assign(this, new Counters(), { active: this.active, peakConcurrency: this.active });
  }
}
