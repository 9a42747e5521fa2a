// The turns and tools of a Messages request, as chat completions have them.
import { childSpans, memberValue } from '../json/splice';
import { type JsonObject, objectOf, stringOf } from '../json/value';
import { OWN_MARK, portableName } from '../translate/call-ids';
import { ChatHistory, type ChatPart, functionTool, requiresAll, textIn, textPart } from '../translate/chat-request';
import { checkFields, listAt, textAt, unknownKind, Untranslatable } from '../translate/translation';

const TOOL_FIELDS = new Set([
  ...['type', 'name', 'description', 'input_schema', 'input_examples', 'strict', 'defer_loading', 'allowed_callers'],
  ...['cache_control', 'eager_input_streaming'],
]);
/** Claude Code's line for Anthropic's servers. It is not meant for the model, and would defeat prefix caching. */
const ATTRIBUTION = 'x-anthropic-billing-header:';
/** A number that a double may not have held exactly. */
const LONG_NUMBER = /\d{16}|\de\+\d/;

export class MessagesHistory {
  readonly chat = new ChatHistory();
  /** The effort that the latest system message asked for. */
  effort: unknown;

  readonly #tools = new Map<string, JsonObject>();
  /** Tools that the model is not shown: deferred ones that nothing has loaded, and removed ones. */
  readonly #hidden = new Set<unknown>();
  #rawMessages: Buffer[] | undefined;

  constructor(
    body: JsonObject,
    private readonly raw: Buffer,
  ) {
    listAt(body.tools, 'tools').forEach((tool, at) => this.#define(objectOf(tool), `tools[${at}]`));
    this.#system(blocksOf(body.system, 'system'), 'system');
    const messages = listAt(body.messages, 'messages').map(objectOf);
    messages.forEach((message, at) => {
      const param = `messages[${at}].content`;
      const blocks = blocksOf(message.content, param);
      if (message.role === 'user') this.#user(blocks, param);
      else if (message.role === 'assistant') this.#assistant(blocks, param, at);
      else if (message.role !== 'system') throw new Untranslatable(`messages[${at}].role`, 'is not a known role');
      else if (message.clear_at === 'next_user_message') throw new Untranslatable(`messages[${at}].clear_at`);
      else {
        this.effort = objectOf(message.output_config).effort ?? this.effort;
        this.#system(blocks, param);
      }
    });
    if (messages.at(-1)?.role === 'assistant') {
      throw new Untranslatable(
        'messages',
        "ends with the assistant's words, which a chat completion would not continue",
      );
    }
  }

  /** The caller's name for a tool that the model called. One that the model made up is passed on, for the caller to refuse. */
  originalName(called: string): string {
    const portable = portableName(called);
    return [...this.#tools.keys()].find((name) => portableName(name) === portable) ?? portable;
  }

  tools(): JsonObject[] {
    return [...this.#tools].flatMap(([name, tool]) => (this.#hidden.has(name) ? [] : [tool]));
  }

  #define(tool: JsonObject, param: string): string {
    // Anthropic's own tools run on its servers, or have a schema that only its models know.
    if ((tool.type ?? 'custom') !== 'custom') throw unknownKind(param, tool.type);
    checkFields(tool, TOOL_FIELDS, `${param}.`);
    const callers = listAt(tool.allowed_callers, `${param}.allowed_callers`);
    if (callers.some((caller) => caller !== 'direct')) throw new Untranslatable(`${param}.allowed_callers`);
    const name = textAt(tool.name, `${param}.name`);
    const examples = tool.input_examples ? `\n\nExample inputs: ${JSON.stringify(tool.input_examples)}` : '';
    this.#tools.set(
      name,
      functionTool(
        name,
        stringOf(tool.description) + examples,
        tool.input_schema,
        tool.strict && requiresAll(tool.input_schema),
      ),
    );
    if (tool.defer_loading) this.#hidden.add(name);
    return name;
  }

  #system(blocks: JsonObject[], param: string): void {
    const texts: string[] = [];
    blocks.forEach((block, at) => {
      const tool = objectOf(block.tool);
      if (block.type === 'text') texts.push(textAt(block.text, `${param}[${at}].text`));
      else if (block.type === 'tool_removal' && tool.type === 'tool_reference') this.#hidden.add(tool.name);
      else if (block.type !== 'tool_addition') throw unknownKind(`${param}[${at}]`, block.type);
      else if (tool.type === 'tool_reference') this.#hidden.delete(tool.name);
      else if (tool.type !== 'tool_definition') throw unknownKind(`${param}[${at}].tool`, tool.type);
      else this.#hidden.delete(this.#define(objectOf(tool.definition), `${param}[${at}].tool.definition`));
    });
    this.chat.system(texts.filter((text) => !text.startsWith(ATTRIBUTION) || text.includes('\n')).join('\n\n'));
  }

  #user(blocks: JsonObject[], param: string): void {
    const said = blocks.flatMap((block, at) => {
      const where = `${param}[${at}]`;
      if (block.type !== 'tool_result') return this.#parts(block, where);
      if (block.status === 'running') throw new Untranslatable(`${where}.status`);
      const parts = this.#contentParts(block.content, `${where}.content`);
      const id = textAt(block.tool_use_id, `${where}.tool_use_id`);
      this.chat.result(id, block.is_error ? [textPart('The tool failed.'), ...parts] : parts);
      return [];
    });
    if (said.length > 0 || blocks.length === 0) this.chat.user(said);
  }

  #assistant(blocks: JsonObject[], param: string, messageAt: number): void {
    let rawBlocks: Buffer[] | undefined;
    blocks.forEach((block, at) => {
      const where = `${param}[${at}]`;
      if (block.type === 'text') this.chat.assistant(textAt(block.text, `${where}.text`));
      else if (block.type === 'tool_use') {
        let json = JSON.stringify(block.input ?? {});
        if (LONG_NUMBER.test(json)) {
          this.#rawMessages ??= elements(member(this.raw, 'messages'));
          rawBlocks ??= elements(member(this.#rawMessages[messageAt], 'content'));
          json = member(rawBlocks[at], 'input').toString().trim();
        }
        this.chat.call(textAt(block.id, `${where}.id`), textAt(block.name, `${where}.name`), json);
      } else if (block.type !== 'thinking' && block.type !== 'redacted_thinking') throw unknownKind(where, block.type);
      else {
        this.chat.losesReasoning ||= isSealed(block);
        this.chat.reasoning(stringOf(block.thinking));
      }
    });
  }

  #contentParts(content: unknown, param: string): ChatPart[] {
    return blocksOf(content, param).flatMap((block, at) => this.#parts(block, `${param}[${at}]`));
  }

  #parts(block: JsonObject, param: string): ChatPart[] {
    if (objectOf(block.citations).enabled) throw new Untranslatable(`${param}.citations`);
    const source = objectOf(block.source);
    const heading = [block.title, block.context, block.source].map(stringOf).filter(Boolean).map(textPart);
    switch (block.type) {
      case 'text':
        return [textPart(textAt(block.text, `${param}.text`))];
      case 'image': {
        const url = source.type === 'url' ? source.url : dataUrl(source, param);
        return [{ type: 'image_url', image_url: { url } }];
      }
      case 'document':
        if (source.type === 'text') return [...heading, textPart(textAt(source.data, `${param}.source.data`))];
        if (source.type === 'content') return [...heading, ...this.#contentParts(source.content, `${param}.source`)];
        return [...heading, { type: 'file', file: { filename: 'document.pdf', file_data: dataUrl(source, param) } }];
      case 'search_result':
        return [textPart(textIn([...heading, ...this.#contentParts(block.content, `${param}.content`)]))];
      case 'tool_reference':
        this.#hidden.delete(block.tool_name);
        return [textPart(`The tool ${stringOf(block.tool_name)} is now available.`)];
      default:
        throw unknownKind(param, block.type);
    }
  }
}

/** Whether a thinking block was signed or encrypted by a server. */
export const isSealed = ({ data, signature }: JsonObject): boolean =>
  Boolean(data || (signature && !stringOf(signature).startsWith(OWN_MARK)));

function blocksOf(content: unknown, param: string): JsonObject[] {
  return typeof content === 'string' ? [{ type: 'text', text: content }] : listAt(content, param).map(objectOf);
}

function dataUrl(source: JsonObject, param: string): string {
  if (source.type !== 'base64') throw unknownKind(`${param}.source`, source.type);
  const type = textAt(source.media_type, `${param}.source.media_type`);
  return `data:${type};base64,${textAt(source.data, `${param}.source.data`)}`;
}

const member = (json: Buffer, key: string): Buffer => memberValue(json, childSpans(json), key) ?? Buffer.alloc(0);

const elements = (json: Buffer): Buffer[] => childSpans(json).map(({ start, end }) => json.subarray(start, end));
