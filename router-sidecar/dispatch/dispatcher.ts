// What every transport calls: it checks the caller, asks the core for a decision, and relays the answer.
import type { RouterConfig, RouterSecrets } from '../../crds/router-config';
import { EncoderBusyError } from '../../predictors/encoders/encoder';
import { type Call, type CallContext, readCall } from '../apis/call';
import type { Dialect } from '../apis/dialect';
import type { RoutingCore } from '../routing/routing-core';
import type { Decision } from '../values/decision';
import { Refusal } from '../values/refusal';
import type { Cancellation } from '../values/request';
import type { CallObserver, CallSpan } from './call-observer';
import { ClientKeys } from './client-keys';
import { overflowForCodex, relayKeptAlive } from './keep-alive';
import { relay } from './relay';
import { refusalReply, type ReplySink } from './reply';
import type { Upstream } from './upstream';

export class Dispatcher {
  #current: { config: RouterConfig; clientKeys: ClientKeys } | undefined;

  constructor(
    readonly core: RoutingCore,
    readonly upstream: Upstream,
    private readonly observer: CallObserver,
  ) {}

  configure(config: RouterConfig, secrets: RouterSecrets): void {
    this.#current = { config, clientKeys: new ClientKeys(secrets) };
  }

  get configured(): boolean {
    return this.#current !== undefined;
  }

  get config(): RouterConfig {
    return this.#ready().config;
  }

  get clientKeys(): ClientKeys {
    return this.#ready().clientKeys;
  }

  read(dialect: Dialect, body: Buffer, context: CallContext): Call {
    return readCall(dialect, body, context, this.config, this.clientKeys.nameOf(context.caller));
  }

  /** The decision must be settled or detached, and the span ended, by the caller. */
  async decide(call: Call, cancellation: Cancellation): Promise<{ decision: Decision; span?: CallSpan }> {
    const span = this.observer.startSpan?.(call);
    const started = performance.now();
    try {
      const decision = await this.core.decide(call.request, cancellation);
      this.observer.decided((performance.now() - started) / 1000);
      return { decision, span };
    } catch (error) {
      if (error instanceof Refusal) error.details.workload = call.request.workload?.name;
      span?.refused(refusalFor(error));
      throw error;
    }
  }

  /** Rejects only if the sink has been given nothing. */
  async serve(call: Call, sink: ReplySink, cancellation: Cancellation): Promise<void> {
    const decided = await this.decide(call, cancellation).catch((error: unknown) => {
      const reply = error instanceof Refusal && overflowForCodex(call, refusalReply(error, call.dialect));
      if (!reply) throw error;
      this.refuse(error);
      sink.whole(reply);
    });
    if (!decided) return;
    const { decision, span } = decided;
    const outcome = await (call.body.stream ? relayKeptAlive : relay)(
      { call, decision, sink, cancellation },
      this.upstream,
    );
    span?.end(decision, outcome);
  }

  /** `RoutingCore.ask`, for those who read the reply's JSON. */
  async ask(backend: string, body: Record<string, unknown>, cancellation?: Cancellation): Promise<unknown> {
    const { reply } = await this.core.ask(backend, body, cancellation);
    // The body may quote the prompt, and this message may be logged.
    if (reply?.status !== 200) throw new Error(`backend ${backend} answered ${reply?.status ?? 'nothing'}`);
    return JSON.parse(reply.body.toString());
  }

  /** Counts an error that is about to be shown to a caller, and gives what to show. */
  refuse(error: unknown): Refusal {
    const refusal = refusalFor(error);
    if (refusal.code === 'internal_error') this.observer.crashed(error);
    this.observer.refused(refusal);
    return refusal;
  }

  #ready(): { config: RouterConfig; clientKeys: ClientKeys } {
    if (this.#current) return this.#current;
    throw new Refusal('not_ready', 'The router has not received its configuration yet.', { retryAfterMs: 1000 });
  }
}

function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof EncoderBusyError)
    return new Refusal('capacity_exhausted', error.message, { retryAfterMs: 1000 });
  return new Refusal('internal_error', 'The router failed unexpectedly. Its log has the cause.');
}
