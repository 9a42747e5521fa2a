// Fetching, cancelling and deleting a stored response, at the pod that made it and for the client that asked for it.
import type { Readable } from 'node:stream';
import { messageOf } from '../../errors/input-error';
import { type CallContext, type Headers, ownerOf } from '../apis/call';
import { ownershipKey } from '../apis/conversation-keys';
import { responses } from '../apis/dialects';
import { backendHeaders, isEventStream } from '../apis/headers';
import { encodeBytes } from '../apis/stream-reader';
import { errorBodyFor, readUpstreamError, redact } from '../apis/upstream-error';
import { Refusal } from '../values/refusal';
import type { Cancellation } from '../values/request';
import { FetchedResponse, readWhole } from './background';
import type { Dispatcher } from './dispatcher';
import type { ReplySink } from './reply';

export interface StoredRequest {
  method: 'GET' | 'POST' | 'DELETE';
  id: string;
  /** What follows the id in the path. */
  action: string;
  context: CallContext;
}

/** Rejects only if the sink has been given nothing. */
export async function relayStored(
  dispatcher: Dispatcher,
  { method, id, action, context }: StoredRequest,
  sink: ReplySink,
  cancellation: Cancellation,
): Promise<void> {
  const key = ownershipKey(ownerOf(context, dispatcher.config), id);
  const place = await dispatcher.core.locate(key);
  // Another client's response looks the same as one that never was.
  if (!place) throw new Refusal('not_found', `No stored response with id '${id}' is known for this API key.`);

  const { target } = place;
  const call = { context, dialect: { path: `${responses.path}/${id}${action}` } };
  const leaving = new AbortController();
  cancellation.onCancel = () => leaving.abort();
  try {
    const { statusCode, headers, body } = await dispatcher.upstream.request(place, call, {
      method,
      signal: leaving.signal,
    });
    const shown = backendHeaders(headers, target);
    const fetched = new FetchedResponse(dispatcher.core, key);
    if (statusCode === 200 && isEventStream(headers)) return await pipeEvents(body, fetched, shown, sink, cancellation);
    const bytes = await readWhole(body);
    if (statusCode < 300) {
      await fetched.readWhole(bytes, headers);
      return sink.whole({ status: statusCode, headers: shown, body: bytes });
    }
    const error = readUpstreamError(statusCode, headers, redact(bytes.toString(), target.key));
    sink.whole({
      status: error.status,
      headers: { ...shown, 'content-type': 'application/json' },
      body: errorBodyFor(responses, error, target.config.name),
    });
  } catch (error) {
    const isLate = (error as Error).name === 'TimeoutError';
    const code = cancellation.cancelled ? 'cancelled' : isLate ? 'deadline_exceeded' : 'upstream_error';
    throw new Refusal(code, `Backend ${target.config.name}: the call failed (${causeOf(error)})`);
  } finally {
    cancellation.onCancel = undefined;
  }
}

const causeOf = (error: unknown): string => String((error as { code?: unknown }).code ?? messageOf(error));

/** A background response can be followed as a stream. */
async function pipeEvents(
  body: Readable,
  fetched: FetchedResponse,
  headers: Headers,
  sink: ReplySink,
  cancellation: Cancellation,
): Promise<void> {
  const abort = cancellation.onCancel;
  sink.open(headers);
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      await fetched.readEvents(chunk);
      if (cancellation.cancelled) break;
      if (sink.write(chunk.toString('latin1'))) continue;
      await new Promise<void>((resume) => {
        cancellation.onCancel = () => (abort?.(), resume());
        sink.onDrain(resume);
      });
    }
    sink.end('');
  } catch (error) {
    const message = `The stream broke (${causeOf(error)}). Resume it with starting_after.`;
    // The blank line ends an event that was cut off.
    sink.end(`\n\n${encodeBytes(responses.errorEvent({ status: 502, code: 'upstream_error', message }))}`);
  }
}
