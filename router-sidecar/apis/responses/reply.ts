// The replies of OpenAI's Responses API.
import { arrayOf, countOf, isObject, type JsonObject, objectOf, stringOf } from '../json/value';
import { textOf } from '../conversation';
import { noteToolCall, type ReplyFormat, type Tally } from '../dialect';
import { chatReply } from '../chat/reply';
import { readUsage } from '../openai-usage';
import { mark, markSealed } from '../state-marks';

const USAGE = {
  input: 'input_tokens',
  inputDetails: 'input_tokens_details',
  output: 'output_tokens',
  outputDetails: 'output_tokens_details',
};
/** The items that are written as they are streamed. Reasoning and built-in tools may be silent for minutes. */
const WRITTEN_ITEMS = ['message', 'function_call', 'custom_tool_call'];
const OPENING_EVENT = /\.(created|queued|in_progress|\w+_part\.added)$|^keepalive$|^$/;

/** A response that is still running, or was cut short, has its reason for holding nothing. */
function readResponse(response: JsonObject, tally: Tally): boolean {
  readUsage(objectOf(response.usage), USAGE, tally);
  tally.serviceTier = stringOf(response.service_tier) || tally.serviceTier;
  tally.replyId = stringOf(response.id) || tally.replyId;
  tally.kept = response.store !== false || response.background === true;
  tally.running = response.status === 'queued' || response.status === 'in_progress';
  if (response.completed_at) tally.durationMs = 1000 * (Number(response.completed_at) - Number(response.created_at));
  const items = arrayOf(response.output).map(objectOf);
  tally.text = items.map((item) => (item.type === 'message' ? textOf(item.content) : '')).join('');
  for (const item of items) readItem(item, tally);
  tally.toolCalls?.clear();
  for (const item of tally.toolCalls ? items.filter(({ call_id: id }) => id) : []) {
    const input = item.arguments ?? item.input ?? item.action ?? item.operation ?? '';
    noteToolCall(
      tally,
      item,
      stringOf(item.name ?? item.type),
      typeof input === 'string' ? input : JSON.stringify(input),
    );
  }
  return items.length > 0 || (response.status ?? 'completed') !== 'completed';
}

/** An item's encrypted content may differ each time that a stream repeats it, and a client may keep either. */
function readItem(item: JsonObject, tally: Tally): void {
  const callId = stringOf(item.call_id);
  if (callId) tally.toolCallIds.push(callId);
  if (tally.kept || !WRITTEN_ITEMS.includes(stringOf(item.type))) mark(tally, item.id);
  markSealed(tally, item);
}

export const responsesReply: ReplyFormat = {
  notableEvent: /response\.(completed|incomplete|failed|output_item\.)|"error"|event: ?error/,
  refusesLate: true,

  readReply: readResponse,

  readEvent(event, tally) {
    const type = stringOf(event.type);
    const hasOutput = isObject(event.response) && readResponse(event.response, tally);
    if (type === 'response.output_item.done') readItem(objectOf(event.item), tally);
    tally.sequence = countOf(event.sequence_number);
    if (type === 'error' || type === 'response.failed' || event.error) return 'error';
    if (type === 'response.completed' || type === 'response.incomplete') {
      tally.finished = true;
      return hasOutput || type === 'response.incomplete' ? 'content' : 'preamble';
    }
    if (type !== 'response.output_item.added') return OPENING_EVENT.test(type) ? 'preamble' : 'content';
    const item = stringOf(objectOf(event.item).type);
    tally.working = !WRITTEN_ITEMS.includes(item);
    return item === 'message' || item === 'reasoning' ? 'preamble' : 'content';
  },

  overflowSign: chatReply.overflowSign,
  keepAliveEvent: 'event: keepalive\ndata: {"type":"keepalive"}\n\n',
  isErrorBody: chatReply.isErrorBody,
  errorBody: chatReply.errorBody,

  errorEvent(error) {
    // The flat fields are the documented event; the SDKs raise an exception only for the nested one.
    // Vercel's SDK takes an event without a number for a broken one.
    const { code, message, param = null, after = -1 } = error;
    const event = { type: 'error', sequence_number: after + 1, code, message, param, ...chatReply.errorBody(error) };
    return `event: error\ndata: ${JSON.stringify(event)}\n\n`;
  },

  // Codex skips the error event, and reads the cause only here.
  failedEvent({ code, message, after = -1, replyId = 'resp_failed' }) {
    const response = { id: replyId, object: 'response', status: 'failed', error: { code, message }, output: [] };
    const event = { type: 'response.failed', sequence_number: after + 2, response };
    return `event: response.failed\ndata: ${JSON.stringify(event)}\n\n`;
  },
};
