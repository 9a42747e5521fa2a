import type { Decision, Outcome } from '../values/decision';
import type { Refusal } from '../values/refusal';
import type { Call } from '../apis/call';

export interface CallSpan {
  /** A call that only decides has no outcome. */
  end(decision: Decision, outcome?: Outcome): void;
  refused(refusal: Refusal): void;
}

/** What the data plane tells metrics, logs and traces, beyond what the routing core does. */
export interface CallObserver {
  decided(seconds: number): void;
  refused(refusal: Refusal): void;
  /** A fault in the router itself. */
  crashed(error: unknown): void;
  /** Present only when tracing is on. It adds the trace context to the call's headers. */
  startSpan?(call: Call): CallSpan;
}
