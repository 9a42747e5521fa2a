// A stateless Responses request as a chat completion.
import { arrayOf, type JsonObject, objectOf, stringOf } from '../json/value';
import { chatEffort, ChatHistory, type ChatPart, soundArguments, textIn, textPart } from '../translate/chat-request';
import { checkFields, listAt, textAt, type Translate, unknownKind, Untranslatable } from '../translate/translation';
import { ChatTools, flatName, TOOL_SEARCH, wrapFreeText } from './chat-tools';
import { ResponseWriter } from './from-chat';

const STATEFUL = ['previous_response_id', 'conversation', 'prompt', 'background', 'store'];
const FIELDS = new Set([
  ...['model', 'input', 'instructions', 'max_output_tokens', 'stream', 'temperature', 'top_p', 'text', 'reasoning'],
  ...['tools', 'tool_choice', 'parallel_tool_calls', 'include', 'top_logprobs', ...STATEFUL],
  // These bear on price, speed or bookkeeping, never on the answer, and are left out.
  ...['metadata', 'client_metadata', 'user', 'safety_identifier', 'service_tier', 'stream_options'],
  ...['prompt_cache_key', 'prompt_cache_retention', 'prompt_cache_options'],
  // The first counts only hosted tools. The second matters only to a prompt that overflows, which goes elsewhere.
  ...['max_tool_calls', 'truncation'],
]);

export const responsesToChat: Translate = (body) => {
  checkFields(body, FIELDS);
  const stateful = STATEFUL.find((field) => body[field]);
  if (stateful) throw new Untranslatable(stateful, 'needs a server that stores responses');
  if (body.top_logprobs) throw new Untranslatable('top_logprobs');
  if (arrayOf(body.include).includes('message.output_text.logprobs')) throw new Untranslatable('include');

  const history = new ChatHistory();
  const tools = new ChatTools();
  tools.add(body.tools, 'tools');
  history.system(textAt(body.instructions ?? '', 'instructions'));
  if (typeof body.input === 'string') history.user([textPart(body.input)]);
  else listAt(body.input, 'input').forEach((item, at) => readItem(objectOf(item), `input[${at}]`, history, tools));
  const messages = history.messages();
  if (messages.length === 0) throw new Untranslatable('input', 'is empty');

  const text = objectOf(body.text);
  return {
    request: {
      messages,
      max_tokens: body.max_output_tokens ?? undefined,
      stream: body.stream ?? undefined,
      temperature: body.temperature ?? undefined,
      top_p: body.top_p ?? undefined,
      reasoning_effort: chatEffort(objectOf(body.reasoning).effort),
      verbosity: ['low', 'high'].find((level) => level === text.verbosity),
      response_format: formatOf(objectOf(text.format)),
      ...tools.fields(body.tool_choice, body.parallel_tool_calls !== false),
    },
    callIds: history.callIds,
    losesReasoning: history.losesReasoning,
    writer: (id, createdAt) => new ResponseWriter({ id, createdAt, body, tools }),
  };
};

function readItem(item: JsonObject, param: string, history: ChatHistory, tools: ChatTools): void {
  const field = (name: string): string => textAt(item[name], `${param}.${name}`);
  const type = item.type ?? (item.role === undefined ? 'item_reference' : 'message');
  switch (type) {
    case 'message':
      return readMessage(item, param, history);
    case 'function_call':
      return history.call(
        field('call_id'),
        flatName(field('name'), item.namespace),
        soundArguments(field('arguments')),
      );
    case 'custom_tool_call':
      return history.call(field('call_id'), flatName(field('name'), item.namespace), wrapFreeText(field('input')));
    case 'function_call_output':
    case 'custom_tool_call_output':
      return history.result(field('call_id'), partsOf(item.output, `${param}.output`));
    case 'tool_search_call':
      if (item.execution === 'server') throw unknownKind(param, type);
      return history.call(field('call_id'), TOOL_SEARCH, JSON.stringify(objectOf(item.arguments)));
    case 'tool_search_output': {
      const found = tools.add(item.tools, `${param}.tools`);
      return history.result(field('call_id'), [textPart(`Tools found: ${found.join(', ') || 'none'}.`)]);
    }
    case 'additional_tools':
      return void tools.add(item.tools, `${param}.tools`);
    case 'reasoning': {
      history.losesReasoning ||= Boolean(item.encrypted_content);
      const parts = arrayOf(item.content).length > 0 ? item.content : item.summary;
      const texts = arrayOf(parts).map((part) => stringOf(objectOf(part).text));
      return history.reasoning(texts.join('\n'));
    }
    case 'item_reference':
      throw new Untranslatable(param, 'refers to a stored item; with `store: false`, clients send the item itself');
    default:
      throw unknownKind(param, type);
  }
}

function readMessage({ role, content }: JsonObject, param: string, history: ChatHistory): void {
  const parts = partsOf(content, `${param}.content`);
  if (role === 'user') return history.user(parts);
  if (parts.some(({ type }) => type !== 'text')) throw new Untranslatable(param, "has media, but is not the user's");
  if (role === 'assistant') history.assistant(textIn(parts));
  else if (role === 'system' || role === 'developer') history.system(textIn(parts));
  else throw new Untranslatable(`${param}.role`, 'is not a known role');
}

function partsOf(content: unknown, param: string): ChatPart[] {
  if (typeof content === 'string') return [textPart(content)];
  return listAt(content, param).map((part, at) => partOf(objectOf(part), `${param}[${at}]`));
}

function partOf(part: JsonObject, param: string): ChatPart {
  const field = (name: string): string => textAt(part[name], `${param}.${name}`);
  if (part.file_id) throw new Untranslatable(`${param}.file_id`, "names a file in one provider's store");
  switch (part.type) {
    case 'input_text':
    case 'output_text':
    case 'text':
      return textPart(field('text'));
    case 'refusal':
      return textPart(field('refusal'));
    case 'input_image': {
      const detail = part.detail === 'original' ? 'high' : (part.detail ?? undefined);
      return { type: 'image_url', image_url: { url: field('image_url'), detail } };
    }
    case 'input_file':
      if (part.file_url) throw new Untranslatable(`${param}.file_url`);
      return { type: 'file', file: { filename: part.filename ?? undefined, file_data: field('file_data') } };
    case 'input_audio':
      return { type: 'input_audio', input_audio: part.input_audio };
    default:
      throw unknownKind(param, part.type);
  }
}

function formatOf({ type, ...schema }: JsonObject): JsonObject | undefined {
  if (type == null || type === 'text') return undefined;
  if (type === 'json_object') return { type };
  if (type !== 'json_schema') throw unknownKind('text.format', type);
  return { type, json_schema: schema };
}
