// Writes an answer as OpenAI's Responses API does.
import { type JsonObject, parseObject } from '../json/value';
import type { Ending, Part, ReplyWriter, StreamEvent, TokenCounts } from '../translate/answer';
import { type ChatTools, type ToolName, unwrapFreeText } from './chat-tools';

export interface ResponseOptions {
  id: string;
  createdAt: number;
  /** The request, whose settings a response repeats. */
  body: JsonObject;
  tools: ChatTools;
}

/** For each kind of text: the type of its content part, which also names its events, and the part's other fields. */
const TEXTS = {
  text: { type: 'output_text', field: 'text', inPart: { annotations: [], logprobs: [] }, inEvent: { logprobs: [] } },
  reasoning: { type: 'reasoning_text', field: 'text', inPart: {}, inEvent: {} },
  refusal: { type: 'refusal', field: 'refusal', inPart: {}, inEvent: {} },
};
const ID_PREFIXES = { text: 'msg', refusal: 'msg', reasoning: 'rs', function: 'fc', custom: 'ctc', tool_search: 'tsc' };
const REPEATED = {
  instructions: null,
  max_output_tokens: null,
  metadata: {},
  parallel_tool_calls: true,
  reasoning: { effort: null, summary: null },
  temperature: null,
  text: { format: { type: 'text' } },
  tool_choice: 'auto',
  tools: [],
  top_p: null,
  truncation: 'disabled',
};

export class ResponseWriter implements ReplyWriter {
  readonly showsReasoning = true;

  readonly #output: JsonObject[] = [];
  #model = '';
  #itemId = '';
  #sequence = 0;

  constructor(private readonly options: ResponseOptions) {}

  start(model: string): StreamEvent[] {
    this.#model = model;
    const response = this.#response();
    return [this.#event('created', { response }), this.#event('in_progress', { response })];
  }

  open(part: Part): StreamEvent[] {
    const at = this.#output.length;
    this.#itemId = `${ID_PREFIXES[part.kind === 'call' ? this.#toolType(part) : part.kind]}_${this.options.id}_${at}`;
    const added = this.#event('output_item.added', { output_index: at, item: this.#item(part, false) });
    if (part.kind === 'call') return [added];
    return [added, this.#inItem('content_part.added', { content_index: 0, part: contentOf(part.kind, '') })];
  }

  append(part: Part, delta: string): StreamEvent[] {
    // A custom tool's input comes wrapped in JSON, and is sent once it can be unwrapped.
    if (part.kind === 'call')
      return this.#toolType(part) !== 'function' ? [] : [this.#inItem('function_call_arguments.delta', { delta })];
    const { type, inEvent } = TEXTS[part.kind];
    return [this.#inItem(`${type}.delta`, { content_index: 0, delta, ...inEvent })];
  }

  close(part: Part): StreamEvent[] {
    const item = this.#item(part, true);
    const events = this.#lastEvents(part, item);
    events.push(this.#event('output_item.done', { output_index: this.#output.length, item }));
    this.#output.push(item);
    return events;
  }

  finish(ending: Ending): StreamEvent[] {
    const response = this.#response(ending);
    return [this.#event(String(response.status), { response })];
  }

  whole(ending: Ending): string {
    return JSON.stringify(this.#response(ending));
  }

  #lastEvents({ kind, text }: Part, { type: itemType, name, input }: JsonObject): StreamEvent[] {
    if (kind !== 'call') {
      const { type, field, inEvent } = TEXTS[kind];
      return [
        this.#inItem(`${type}.done`, { content_index: 0, [field]: text, ...inEvent }),
        this.#inItem('content_part.done', { content_index: 0, part: contentOf(kind, text) }),
      ];
    }
    if (itemType === 'tool_search_call') return [];
    if (input === undefined) return [this.#inItem('function_call_arguments.done', { name, arguments: text })];
    return [
      this.#inItem('custom_tool_call_input.delta', { delta: input }),
      this.#inItem('custom_tool_call_input.done', { input }),
    ];
  }

  #toolType({ name }: Part): ToolName['type'] {
    return this.options.tools.original(name).type;
  }

  #item({ kind, text, callId, name, cut }: Part, done: boolean): JsonObject {
    const head = { id: this.#itemId, status: done ? (cut ? 'incomplete' : 'completed') : 'in_progress' };
    if (kind === 'call') {
      const { type, ...tool } = this.options.tools.original(name);
      if (type === 'tool_search') {
        const query = (done && parseObject(text)) || {};
        return { type: 'tool_search_call', ...head, call_id: callId, execution: 'client', arguments: query };
      }
      const call = { ...head, call_id: callId, ...tool };
      if (type === 'custom') return { type: 'custom_tool_call', ...call, input: done ? unwrapFreeText(text) : '' };
      return { type: 'function_call', ...call, arguments: done ? text : '' };
    }
    const content = done ? [contentOf(kind, text)] : [];
    if (kind === 'reasoning') return { type: 'reasoning', id: head.id, summary: [], content };
    return { type: 'message', ...head, role: 'assistant', content };
  }

  #response(ending?: Ending): JsonObject {
    const { body, createdAt } = this.options;
    const cut = ending && ending.reason !== 'stop';
    const reason = ending?.reason === 'length' ? 'max_output_tokens' : 'content_filter';
    return {
      id: `resp_${this.options.id}`,
      object: 'response',
      created_at: createdAt,
      status: cut ? 'incomplete' : ending ? 'completed' : 'in_progress',
      error: null,
      incomplete_details: cut ? { reason } : null,
      model: this.#model,
      output: ending ? this.#output : [],
      usage: ending ? usageOf(ending.usage) : null,
      ...{ store: false, background: false, previous_response_id: null },
      ...Object.fromEntries(Object.entries(REPEATED).map(([field, unset]) => [field, body[field] ?? unset])),
    };
  }

  #inItem(type: string, fields: JsonObject): StreamEvent {
    return this.#event(type, { item_id: this.#itemId, output_index: this.#output.length, ...fields });
  }

  #event(type: string, fields: JsonObject): StreamEvent {
    return { type: `response.${type}`, sequence_number: this.#sequence++, ...fields };
  }
}

function contentOf(kind: keyof typeof TEXTS, text: string): JsonObject {
  const { type, field, inPart } = TEXTS[kind];
  return { type, [field]: text, ...inPart };
}

function usageOf({ inputTokens, outputTokens, cachedInputTokens = 0, reasoningTokens = 0 }: TokenCounts): JsonObject {
  return {
    input_tokens: inputTokens,
    input_tokens_details: { cached_tokens: cachedInputTokens },
    output_tokens: outputTokens,
    output_tokens_details: { reasoning_tokens: reasoningTokens },
    total_tokens: inputTokens + outputTokens,
  };
}
