import fc from 'fast-check';
import { chat, messages, responses } from './dialects';
import { type Dialect, emptyTally } from './dialect';
import { decodeBytes, StreamReader, type StreamOptions } from './stream-reader';

const runs = { seed: 11, numRuns: 300 };
const cuts = fc.array(fc.nat(), { maxLength: 40 });
const lineEnd = fc.constantFrom('\n', '\r\n');
const tricky = fc.constantFrom(
  '"error"',
  '[DONE]',
  ',"usage":null',
  '"usage":{',
  '\n\ndata: ',
  'event: error',
  '東京🚂',
);
const texts = fc.array(fc.oneof(fc.string({ unit: 'grapheme', minLength: 1 }), tricky), { minLength: 1, maxLength: 8 });

function read(stream: string | Buffer, at: number[], options: Partial<StreamOptions> = {}, dialect: Dialect = chat) {
  const bytes = Buffer.from(stream);
  const edges = [0, ...at.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const tally = emptyTally();
  const reader = new StreamReader(dialect, tally, { hideUsage: false, readAll: false, ...options });
  const pieces = edges.slice(1).map((end, index) => reader.push(bytes.subarray(edges[index], end)));
  return { output: decodeBytes(pieces.join('') + reader.end()), pieces, tally, reader };
}

function completion(pieces: string[], end: string, withUsage: boolean): string {
  const usage = withUsage ? { usage: null } : {};
  const chunk = (delta: object, finish_reason: string | null = null) => ({
    choices: [{ delta, finish_reason }],
    ...usage,
  });
  const payloads = [
    chunk({ role: 'assistant' }),
    ...pieces.map((content) => chunk({ content })),
    chunk({}, 'stop'),
    ...(withUsage ? [{ choices: [], usage: { prompt_tokens: 5, completion_tokens: 9 } }] : []),
  ];
  return [...payloads.map((payload) => JSON.stringify(payload)), '[DONE]']
    .map((data) => `data: ${data}${end}${end}`)
    .join('');
}

it('passes a stream on unchanged and reads the same from it, wherever it is cut', () => {
  fc.assert(
    fc.property(texts, lineEnd, cuts, fc.boolean(), (pieces, end, at, readAll) => {
      const stream = completion(pieces, end, true);
      const { output, tally, reader } = read(stream, at, { readAll });
      expect(output).toBe(stream);
      expect(reader.error).toBeUndefined();
      expect(tally).toMatchObject({ inputTokens: 5, outputTokens: 9, finished: true });
      if (readAll) expect(tally.text).toBe(pieces.join(''));
    }),
    runs,
  );
});

it('hides the usage that it asked for, leaving the stream that the caller would have had', () => {
  fc.assert(
    fc.property(texts, lineEnd, cuts, (pieces, end, at) => {
      const { output, tally } = read(completion(pieces, end, true), at, { hideUsage: true });
      expect(output).toBe(completion(pieces, end, false));
      expect(tally.outputTokens).toBe(9);
    }),
    runs,
  );
});

it('removes usage that rides on a chunk with content', () => {
  const stream = 'data: {"choices":[{"delta":{"content":"é"}}],"usage":{"completion_tokens":1},"n":1e400}\n\n';
  expect(read(stream, [], { hideUsage: true }).output).toBe(
    'data: {"choices":[{"delta":{"content":"é"}}],"n":1e400}\n\n',
  );
});

it('holds back what comes before content, but not reasoning or tool calls', () => {
  const role = ': ping\n\ndata: {"choices":[{"delta":{"role":"assistant","content":"","tool_calls":[]}}]}\n\n';
  for (const delta of [{ reasoning_content: 'hm' }, { tool_calls: [{ id: 'c1' }] }]) {
    const next = `data: ${JSON.stringify({ choices: [{ delta }] })}\n\n`;
    expect(read(role + next, [role.length]).pieces).toEqual(['', role + next]);
  }
});

it('stops at an error event, and lets nothing through if no content came first', () => {
  fc.assert(
    fc.property(
      cuts,
      fc.constantFrom('data: {"error":{"message":"x"}}\n\n', 'event: error\ndata: x\n\n'),
      (at, failure) => {
        const content = 'data: {"choices":[{"delta":{"content":"a"}}]}\n\n';
        expect(read(`data: {"choices":[]}\n\n${failure}${content}`, at)).toMatchObject({
          output: '',
          reader: { error: { event: failure } },
        });
        expect(read(content + content + failure + content, at).output).toBe(content + content);
      },
    ),
    runs,
  );
});

it('reads a last event that lacks its blank line, and drops one that was cut off', () => {
  const content = 'data: {"choices":[{"delta":{"content":"a"}}]}\n\n';
  expect(read(`${content}data: [DONE]`, []).tally.finished).toBe(true);
  expect(read(`${content}data: {"choi`, []).output).toBe(content);
});

it('estimates the length of a stream that carries several tokens in each event', () => {
  const stream = `data: {"choices":[{"delta":{"content":"${'word'.repeat(25)}"}}]}\n\n`.repeat(4);
  expect(read(stream, [150, 300]).reader.estimateOutputTokens()).toBe(100);
});

it('survives any bytes and any JSON in every dialect', () => {
  const fields = [
    'choices',
    'delta',
    'usage',
    'type',
    'response',
    'output',
    'message',
    'content',
    'tool_calls',
    'item',
  ];
  const payload = fc.object({ key: fc.constantFrom(...fields), maxDepth: 4 });
  const part = fc.oneof(
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.constantFrom('\n', '\r', 'data:', '\n\n').map((text) => Buffer.from(text)),
    payload.map((value) => Buffer.from(`\n\ndata: ${JSON.stringify(value)}\n\n`)),
  );
  fc.assert(
    fc.property(
      fc.array(part),
      cuts,
      fc.constantFrom(chat, responses, messages),
      fc.boolean(),
      (parts, at, dialect, hideUsage) => {
        const { reader } = read(Buffer.concat(parts), at, { hideUsage }, dialect);
        expect(reader.estimateOutputTokens()).toBeGreaterThanOrEqual(0);
      },
    ),
    runs,
  );
});
