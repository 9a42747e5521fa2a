// Writes an answer as Anthropic's Messages API does.
import { type JsonObject, parseObject } from '../json/value';
import type { Ending, Part, ReplyWriter, StreamEvent, TokenCounts } from '../translate/answer';

export interface MessageOptions {
  id: string;
  showsReasoning: boolean;
  stopSequences: readonly unknown[];
  originalName(called: string): string;
}

export class MessageWriter implements ReplyWriter {
  readonly showsReasoning: boolean;

  readonly #parts: Part[] = [];
  #model = '';

  constructor(private readonly options: MessageOptions) {
    this.showsReasoning = options.showsReasoning;
  }

  start(model: string, { inputTokens }: TokenCounts): StreamEvent[] {
    this.#model = model;
    const stop = { stop_reason: null, stop_sequence: null };
    const usage = usageOf({ inputTokens, outputTokens: 0 });
    return [{ type: 'message_start', message: { ...this.#head(), content: [], ...stop, usage } }];
  }

  open(part: Part): StreamEvent[] {
    const index = this.#parts.push(part) - 1;
    return [{ type: 'content_block_start', index, content_block: this.#block(part, '', '') }];
  }

  append({ kind }: Part, text: string): StreamEvent[] {
    if (kind === 'call') return [this.#delta({ type: 'input_json_delta', partial_json: text })];
    return [
      this.#delta(kind === 'reasoning' ? { type: 'thinking_delta', thinking: text } : { type: 'text_delta', text }),
    ];
  }

  close({ kind, text, cut }: Part): StreamEvent[] {
    // The SDKs parse what they can, so the tool would run on a part of its input.
    if (kind === 'call' && !cut && !parseObject(text)) throw new Error("a tool call's arguments are not a JSON object");
    const stop = { type: 'content_block_stop', index: this.#parts.length - 1 };
    return kind === 'reasoning' ? [this.#delta({ type: 'signature_delta', signature: this.options.id }), stop] : [stop];
  }

  finish(ending: Ending): StreamEvent[] {
    return [
      { type: 'message_delta', delta: this.#stop(ending), usage: usageOf(ending.usage) },
      { type: 'message_stop' },
    ];
  }

  whole(ending: Ending): string {
    const blocks = this.#parts.map((part) => {
      const block = JSON.stringify(this.#block(part, part.text, this.options.id));
      // The model's own text, as parsing it would round large numbers.
      return part.kind === 'call' && !part.cut ? `${block.slice(0, -'{}}'.length)}${part.text}}` : block;
    });
    const rest = JSON.stringify({ ...this.#head(), ...this.#stop(ending), usage: usageOf(ending.usage) });
    return `${rest.slice(0, -1)},"content":[${blocks.join(',')}]}`;
  }

  #block({ kind, callId, name }: Part, text: string, signature: string): JsonObject {
    if (kind === 'call') return { type: 'tool_use', id: callId, name: this.options.originalName(name), input: {} };
    return kind === 'reasoning' ? { type: 'thinking', thinking: text, signature } : { type: 'text', text };
  }

  #head(): JsonObject {
    return { id: `msg_${this.options.id}`, type: 'message', role: 'assistant', model: this.#model };
  }

  #delta(delta: JsonObject): StreamEvent {
    return { type: 'content_block_delta', index: this.#parts.length - 1, delta };
  }

  /** Many servers end a turn of tool calls with `stop`, so the parts decide. */
  #stop({ reason, sequence }: Ending): JsonObject {
    const has = (kind: Part['kind']): boolean => this.#parts.some((part) => part.kind === kind);
    const because = (why: string): JsonObject => ({ stop_reason: why, stop_sequence: null });
    if (reason === 'length') return because('max_tokens');
    if (reason === 'filter' || has('refusal')) return because('refusal');
    if (has('call')) return because('tool_use');
    const met = this.options.stopSequences.includes(sequence);
    return met ? { stop_reason: 'stop_sequence', stop_sequence: sequence } : because('end_turn');
  }
}

/** Anthropic counts cached tokens apart from the input. */
function usageOf(counts: TokenCounts): JsonObject {
  const { inputTokens, outputTokens, cachedInputTokens = 0, cacheWriteTokens = 0, reasoningTokens } = counts;
  return {
    input_tokens: Math.max(inputTokens - cachedInputTokens - cacheWriteTokens, 0),
    cache_creation_input_tokens: cacheWriteTokens,
    cache_read_input_tokens: cachedInputTokens,
    output_tokens: outputTokens,
    output_tokens_details: reasoningTokens ? { thinking_tokens: reasoningTokens } : undefined,
  };
}
