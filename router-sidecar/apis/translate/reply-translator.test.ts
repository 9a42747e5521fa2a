import { MessageStream } from '@anthropic-ai/sdk/lib/MessageStream';
import fc from 'fast-check';
import OpenAI from 'openai';
import { emptyTally } from '../dialect';
import { chat } from '../dialects';
import { messagesToChat } from '../messages/to-chat';
import { responsesToChat } from '../responses/to-chat';
import { dataOf, splitEvents, StreamReader } from '../stream-reader';
import { ReplyTranslator } from './reply-translator';
import type { Translation } from './translation';

const runs = { seed: 12, numRuns: 100 };
const NO_BYTES = Buffer.alloc(0);
const usage = { inputTokens: 100, outputTokens: 9, cachedInputTokens: 60, reasoningTokens: 4 };
const asMessages = (more?: object) =>
  messagesToChat({ messages: [{ role: 'user', content: 'hi' }], thinking: { type: 'adaptive' }, ...more }, NO_BYTES);
const asResponses = (more?: object) => responsesToChat({ input: 'hi', ...more }, NO_BYTES);
const translator = (translation: Translation) =>
  new ReplyTranslator(translation, { usage: () => usage, id: 'sbx1', createdAt: 1 });

const call = (index: number | undefined, id: string | undefined, name: string | undefined, json: string) => ({
  tool_calls: [{ index, id, function: { name, arguments: json } }],
});
const whole = (translation: Translation, message: object, finish_reason = 'stop', more?: object) =>
  JSON.parse(translator(translation).whole({ model: 'm', choices: [{ message, finish_reason, ...more }] }));

function chatStream(deltas: object[], finish = 'stop', lineEnd = '\n'): Buffer {
  const choices = [...[{ role: 'assistant' }, ...deltas].map((delta) => ({ delta })), { finish_reason: finish }];
  const data = [...choices.map((choice) => JSON.stringify({ model: 'm', choices: [choice] })), '[DONE]'];
  return Buffer.from(data.map((line) => `data: ${line}${lineEnd}${lineEnd}`).join(''));
}

/** The translated stream, when the backend's bytes arrive cut at these places. */
function streamed(translation: Translation, bytes: Buffer, cuts: number[] = []): string {
  const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const reader = new StreamReader(chat, emptyTally(), { hideUsage: true, readAll: false });
  const output = translator(translation);
  const pieces = edges.slice(1).map((end, at) => output.push(reader.push(bytes.subarray(edges[at], end))));
  return pieces.join('') + output.push(reader.end()) + output.end();
}

const eventsOf = (stream: string): any[] => splitEvents(stream).events.map((event) => JSON.parse(dataOf(event)));

function readByAnthropic(stream: string) {
  const lines = eventsOf(stream).map((event) => `${JSON.stringify(event)}\n`);
  return MessageStream.fromReadableStream(new Blob(lines).stream()).finalMessage();
}

function readByOpenAi(stream: string) {
  const fetch = async () => new Response(Buffer.from(stream, 'latin1'));
  return new OpenAI({ apiKey: 'none', fetch }).responses.stream({ model: 'm', input: 'hi' }).finalResponse();
}

const words = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.constantFrom('"error"', '[DONE]', '\n\ndata: ', '東京🚂', '}'),
);
const pieces = fc.array(words, { maxLength: 4 }).map((rest) => ['a', ...rest]);
/** Reasoning, text, and calls whose arguments are cut up and shuffled together. */
const answers = fc
  .record({
    thought: pieces,
    text: pieces,
    inputs: fc.array(words, { maxLength: 4 }),
    turns: fc.array(fc.nat(), { minLength: 1 }),
  })
  .map(({ thought, text, inputs, turns }) => {
    const jsons = inputs.map((input) => JSON.stringify({ input }));
    const left = jsons.map((json) => [...json]);
    const deltas: object[] = [
      ...thought.map((reasoning_content) => ({ reasoning_content })),
      ...text.map((content) => ({ content })),
    ];
    let begun = 0;
    for (let step = 0; left.some((rest) => rest.length > 0); step++) {
      const turn = turns[step % turns.length];
      const ready = [...left.keys()].filter((at) => at <= begun && left[at].length > 0);
      const index = ready[turn % ready.length];
      const fragment = left[index].splice(0, step % 7).join('');
      const opens = index === begun && ++begun;
      deltas.push(
        opens ? call(index, `c${index}`, `f${index}`, fragment) : call(index, undefined, undefined, fragment),
      );
    }
    const message = {
      reasoning_content: thought.join(''),
      content: text.join(''),
      tool_calls: jsons.flatMap((json, index) => call(index, `c${index}`, `f${index}`, json).tool_calls),
    };
    return { deltas, message, inputs };
  });

test.each([
  ['Messages', asMessages],
  ['Responses', asResponses],
])('gives the same %s events wherever the bytes are cut', (_, translation) => {
  const cuts = fc.array(fc.nat(), { maxLength: 60 });
  const property = fc.property(answers, cuts, fc.constantFrom('\n', '\r\n'), ({ deltas }, at, lineEnd) => {
    const uncut = streamed(translation(), chatStream(deltas));
    expect(streamed(translation(), chatStream(deltas, 'stop', lineEnd), at)).toBe(uncut);
  });
  fc.assert(property, runs);
});

test("Anthropic's SDK reads interleaved calls as whole blocks, one after another", async () => {
  const property = fc.asyncProperty(answers, async ({ deltas, message, inputs }) => {
    const stream = streamed(asMessages(), chatStream(deltas));
    const expected = whole(asMessages(), message);
    expect(expected.content).toEqual([
      { type: 'thinking', thinking: message.reasoning_content, signature: 'sbx1' },
      { type: 'text', text: message.content },
      ...inputs.map((input, at) => ({ type: 'tool_use', id: `c${at}`, name: `f${at}`, input: { input } })),
    ]);
    expect(expected.stop_reason).toBe(inputs.length > 0 ? 'tool_use' : 'end_turn');
    expect(await readByAnthropic(stream)).toMatchObject(expected);
    const order = eventsOf(stream).flatMap(({ index }) => index ?? []);
    expect(order).toEqual(order.toSorted());
  });
  await fc.assert(property, runs);
});

test("OpenAI's SDK reads the same response from a stream as from a whole reply", async () => {
  const translation = () => asResponses({ tools: [{ type: 'custom', name: 'f1' }] });
  const property = fc.asyncProperty(answers, async ({ deltas, message, inputs }) => {
    const stream = streamed(translation(), chatStream(deltas));
    const expected = whole(translation(), message);
    expect(expected.output).toMatchObject([
      { type: 'reasoning', content: [{ text: message.reasoning_content }] },
      { type: 'message', content: [{ text: message.content }] },
      ...inputs.map((input, at) => ({
        call_id: `c${at}`,
        ...(at === 1 ? { input } : { arguments: JSON.stringify({ input }) }),
      })),
    ]);
    expect(await readByOpenAi(stream)).toMatchObject(expected);
    const events = eventsOf(stream);
    expect(events.map((event) => event.sequence_number)).toEqual([...events.keys()]);
    for (const item of expected.output) {
      const sent = events.filter((event) => event.item_id === item.id).map((event) => event.delta ?? '');
      expect(sent.join('')).toBe(item.arguments ?? item.input ?? item.content[0].text);
    }
  });
  await fc.assert(property, runs);
});

test('sends each of several calls as it arrives, when they come in turn', () => {
  const output = translator(asMessages());
  const { events } = splitEvents(chatStream([call(0, 'a', 'f', '{}'), call(1, 'b', 'g', '{"x"')]).toString());
  expect(output.push(events.slice(0, 3).join(''))).toContain('"partial_json":"{\\"x\\""');
});

test.each<[string, object[]]>([
  ['have no index', [call(undefined, 'a', 'f', '{"x":1}'), call(undefined, 'b', 'g', '')]],
  ['all have index 0', [call(0, 'a', 'f', '{"x":1}'), call(0, 'b', 'g', '{}')]],
  ['have no ids', [call(0, '', 'f', '{"x":1}'), call(1, '', 'g', '')]],
  ['have neither ids nor indexes of their own', [call(0, '', 'f', '{"x":1}'), call(0, '', 'g', '{}')]],
  ['share one id and index', [call(0, 'a', 'f', '{"x"'), call(0, 'a', 'f', ':1}'), call(0, 'a', 'g', '')]],
  ['share one id', [call(0, 'a', 'f', '{"x":1}'), call(1, 'a', 'g', '')]],
  ['repeat their names', [call(0, 'a', 'f', '{"x"'), call(0, 'a', 'f', ':1}'), call(1, 'b', 'g', '')]],
  [
    'are parted by blank text',
    [{ content: '\n' }, call(0, 'a', 'f', '{"x":1}'), { content: '\n' }, call(1, 'b', 'g', '')],
  ],
])('tells apart calls that %s', async (_, deltas) => {
  const content: any[] = (await readByAnthropic(streamed(asMessages(), chatStream(deltas)))).content;
  expect(content).toMatchObject([
    { name: 'f', input: { x: 1 } },
    { name: 'g', input: {} },
  ]);
  expect(new Set(content.map(({ id }) => id).filter(Boolean)).size).toBe(2);
});

test("returns Gemini's signature with the call that it signs, and gives a new id to a call that repeats one", () => {
  const extra_content = { google: { thought_signature: 'Ej+/=' } };
  const reply = { tool_calls: [{ ...call(0, 'a', 'f', '{}').tool_calls[0], extra_content }] };
  const { content } = whole(asMessages(), reply);
  expect(content[0].id).toMatch(/^[\w-]+$/);
  const result = { type: 'tool_result', tool_use_id: content[0].id };
  const next = asMessages({
    messages: [
      { role: 'assistant', content },
      { role: 'user', content: [result] },
    ],
  });
  expect(next.request.messages).toMatchObject([{ tool_calls: [{ id: 'a', extra_content }] }, { tool_call_id: 'a' }]);
  expect(whole(next, call(0, 'a', 'f', '{}')).content[0].id).toBe('call_sbx1_0');
});

test("gives Kimi's id a form that Anthropic takes, and gives Kimi its own back", () => {
  const { content } = whole(asMessages(), call(0, 'functions.f:0', 'f', '{}'));
  expect(content[0].id).toMatch(/^[\w-]+$/);
  const result = { type: 'tool_result', tool_use_id: content[0].id };
  const { request } = asMessages({
    messages: [
      { role: 'assistant', content },
      { role: 'user', content: [result] },
    ],
  });
  expect(request.messages).toMatchObject([
    { tool_calls: [{ id: 'functions.f:0' }] },
    { tool_call_id: 'functions.f:0' },
  ]);
});

test("carries the client's own tool search there and back", () => {
  const tools = [{ type: 'tool_search', execution: 'client' }];
  const { output } = whole(asResponses({ tools }), call(0, 'a', 'tool_search', '{"query":"mail"}'));
  expect(output).toMatchObject([{ type: 'tool_search_call', execution: 'client', arguments: { query: 'mail' } }]);
  const found = { type: 'tool_search_output', call_id: 'a', tools: [{ type: 'function', name: 'send' }] };
  expect(asResponses({ tools, input: [...output, found] }).request).toMatchObject({
    tools: [{ function: { name: 'tool_search' } }, { function: { name: 'send' } }],
    messages: [{ tool_calls: [{ id: 'a' }] }, { tool_call_id: 'a', content: 'Tools found: send.' }],
  });
});

test('skips pings whatever they hold, but not a chunk that is broken', () => {
  const pings = 'event: ping\ndata: {at noon\n\ndata: keep-alive\n\n';
  expect(translator(asResponses()).push(pings)).toBe('');
  expect(() => translator(asResponses()).push('data: {"choices":\n\n')).toThrow('not a JSON object');
});

test('gives a call back its namespace', () => {
  const tools = [{ type: 'namespace', name: 'clock', tools: [{ type: 'function', name: 'sleep' }] }];
  const { output } = whole(asResponses({ tools }), call(0, 'a', 'clock__sleep', '{}'));
  expect(output).toMatchObject([{ type: 'function_call', namespace: 'clock', name: 'sleep' }]);
});

test("counts tokens in each API's own way", () => {
  expect(whole(asMessages(), { content: 'ok' }).usage).toMatchObject({
    input_tokens: 40,
    cache_read_input_tokens: 60,
    output_tokens: 9,
  });
  expect(whole(asResponses(), { content: 'ok' }).usage).toEqual({
    ...{ input_tokens: 100, input_tokens_details: { cached_tokens: 60 }, total_tokens: 109 },
    ...{ output_tokens: 9, output_tokens_details: { reasoning_tokens: 4 } },
  });
});

test('says why an answer ended', () => {
  const cutCall = call(0, 'a', 'f', '{"x":');
  expect(whole(asMessages(), cutCall, 'length')).toMatchObject({ stop_reason: 'max_tokens', content: [{ input: {} }] });
  expect(whole(asMessages(), { refusal: 'No' })).toMatchObject({ stop_reason: 'refusal', content: [{ text: 'No' }] });
  const stopped = whole(asMessages({ stop_sequences: ['END'] }), { content: 'a' }, 'stop', { stop_reason: 'END' });
  expect(stopped).toMatchObject({ stop_reason: 'stop_sequence', stop_sequence: 'END' });
  expect(eventsOf(streamed(asResponses(), chatStream([cutCall], 'length'))).at(-1)).toMatchObject({
    type: 'response.incomplete',
    response: { incomplete_details: { reason: 'max_output_tokens' }, output: [{ status: 'incomplete' }] },
  });
});

test('shows no thinking to a caller that did not turn it on', () => {
  const { content } = whole(asMessages({ thinking: undefined }), { reasoning: 'Hmm', content: 'ok' });
  expect(content).toEqual([{ type: 'text', text: 'ok' }]);
});

test("keeps every digit of a number in a call's input", () => {
  const message = call(0, 'a', 'f', '{"id":12345678901234567891}');
  expect(translator(asMessages()).whole({ choices: [{ message }] })).toContain('"input":{"id":12345678901234567891}');
});

test('fails rather than pass on broken arguments or a broken answer as complete', () => {
  expect(() => whole(asMessages(), call(0, 'a', 'f', '{"x":'))).toThrow('not a JSON object');
  expect(() => streamed(asMessages(), chatStream([call(0, 'a', 'f', '{"x":')]))).toThrow('not a JSON object');
  expect(() => streamed(asResponses(), chatStream([{ content: 'a' }], 'abort'))).toThrow('ended with abort');
});
