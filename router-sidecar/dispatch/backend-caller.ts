// Carries the routing core's background requests to backends.
import { type Call, type CallContext, type Headers, parseJsonObject } from '../apis/call';
import { chat } from '../apis/dialects';
import { withMembers } from '../apis/json/splice';
import type { BackendCaller } from '../values/background-request';
import type { Dispatcher } from './dispatcher';
import { relay } from './relay';
import { CollectingSink, type ReplySink } from './reply';

/** A hosted API answers these, and they say nothing of the caller. */
const KEPT_HEADERS = ['anthropic-version', 'anthropic-beta', 'openai-beta'];

/** The answer is read on its way, so nothing need be kept. */
const NOWHERE: ReplySink = { whole() {}, open() {}, write: () => true, onDrain: (resume) => resume(), end() {} };

export function createBackendCaller(dispatcher: () => Pick<Dispatcher, 'read' | 'upstream'>): BackendCaller {
  return {
    replay({ source }) {
      const call = anonymous(source as Call);
      return {
        request: call.request,
        run: (decision, cancellation) => relay({ call, decision, sink: NOWHERE, cancellation }, dispatcher().upstream),
      };
    },
    question(backend, body, deadline) {
      const raw = Buffer.from(JSON.stringify({ ...body, model: backend }));
      const call = dispatcher().read(chat, raw, { headers: {}, internal: true, deadline });
      return {
        request: call.request,
        async run(decision, cancellation) {
          const sink = new CollectingSink();
          return { ...(await relay({ call, decision, sink, cancellation }, dispatcher().upstream)), reply: sink.reply };
        },
      };
    },
  };
}

/** The same call without the caller's session, deadline, idempotency key or trace, and with nothing left stored. */
function anonymous(call: Call): Call {
  const headers: Headers = {};
  for (const name of KEPT_HEADERS) if (call.context.headers[name]) headers[name] = call.context.headers[name];
  const context: CallContext = { headers, query: call.context.query, internal: true };
  const request = { ...call.request, continues: undefined, caller: undefined, deadline: undefined };
  if (!call.dialect.storesByDefault) return { ...call, context, request };
  const raw = withMembers(call.raw, call.spans, new Map([['store', 'false']]));
  return { ...call, ...parseJsonObject(raw), raw, context, request };
}
