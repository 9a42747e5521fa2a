import { type Dialect, emptyTally } from './dialect';
import { chat, embeddings, messages, responses } from './dialects';

const parts = { prompt_tokens: 100, completion_tokens: 5 };
const thought = (reasoning_tokens: number) => ({ completion_tokens_details: { reasoning_tokens } });

it.each<[string, Dialect, object, number, number | undefined, object?]>([
  ['reasoning inside the count', chat, { ...parts, total_tokens: 105, ...thought(3) }, 100, 5],
  ['reasoning beside it', chat, { ...parts, total_tokens: 108, ...thought(3) }, 100, 8],
  ['reasoning only in the total', chat, { ...parts, total_tokens: 1005 }, 100, 905],
  ['reasoning with no total', chat, { ...parts, ...thought(900) }, 100, 905],
  [
    "OpenAI's cache",
    chat,
    { ...parts, prompt_tokens_details: { cached_tokens: 60, cache_write_tokens: 30 } },
    100,
    5,
    { cachedInputTokens: 60, cacheWriteTokens: 30 },
  ],
  ["DeepSeek's cache", chat, { ...parts, prompt_cache_hit_tokens: 60 }, 100, 5, { cachedInputTokens: 60 }],
  [
    'a cache beside the prompt',
    chat,
    { ...parts, total_tokens: 605, prompt_tokens_details: { cached_tokens: 500 } },
    600,
    5,
    { cachedInputTokens: 500 },
  ],
  ['only a total', embeddings, { total_tokens: 40 }, 40, undefined],
  [
    'Responses',
    responses,
    { input_tokens: 100, output_tokens: 5, total_tokens: 125, input_tokens_details: { cached_tokens: 60 } },
    100,
    25,
    { cachedInputTokens: 60 },
  ],
  [
    "Anthropic's cache",
    messages,
    {
      input_tokens: 10,
      output_tokens: 5,
      cache_read_input_tokens: 60,
      cache_creation_input_tokens: 30,
      cache_creation: { ephemeral_1h_input_tokens: 20 },
    },
    100,
    5,
    { cachedInputTokens: 60, cacheWriteTokens: 30, hourCacheWriteTokens: 20 },
  ],
  [
    "Anthropic's compaction",
    messages,
    {
      input_tokens: 10,
      output_tokens: 5,
      iterations: [
        { type: 'compaction', input_tokens: 90, output_tokens: 7 },
        { type: 'message', input_tokens: 10 },
      ],
    },
    100,
    12,
  ],
])('counts %s', (_, dialect, usage, inputTokens, outputTokens, cache = {}) => {
  const tally = emptyTally();
  dialect.readReply({ usage }, tally);
  expect([tally.inputTokens, tally.outputTokens]).toEqual([inputTokens, outputTokens]);
  expect(tally.cache ?? {}).toMatchObject(cache);
});

it("keeps the cache's counts when a stream's last event leaves them out", () => {
  const tally = emptyTally();
  const usage = { input_tokens: 10, cache_read_input_tokens: 90, output_tokens: 1 };
  messages.readEvent({ type: 'message_start', message: { usage } }, tally);
  messages.readEvent({ type: 'message_delta', usage: { input_tokens: 10, output_tokens: 7 } }, tally);
  expect(tally).toMatchObject({ inputTokens: 100, outputTokens: 7, cache: { cachedInputTokens: 90 } });
});

it.each([
  ['in a choice', 1, { choices: [{ index: 0, usage: parts }] }, 5],
  ['in each of two choices', 2, { choices: [0, 1].map((index) => ({ index, usage: parts })) }, 10],
  ["in a member of the server's own", 1, { x_groq: { usage: parts } }, 5],
  ['in a delta, beside empty ones', 1, { usage: {}, choices: [{ index: 0, delta: { usage: parts } }] }, 5],
  [
    "in Gemini's form",
    1,
    { usageMetadata: { promptTokenCount: 100, candidatesTokenCount: 2, totalTokenCount: 105 } },
    5,
  ],
  ["in llama.cpp's form", 1, { timings: { prompt_n: 1, cache_n: 99, predicted_n: 5 } }, 5],
  ["under the other API's names", 1, { usage: { input_tokens: 100, output_tokens: 5 } }, 5],
])('finds the counts %s, and keeps them when zeros follow', (_, answers, chunk, outputTokens) => {
  const tally = emptyTally(answers);
  chat.readEvent(chunk, tally);
  chat.readEvent({ usage: { prompt_tokens: 0, completion_tokens: 0 } }, tally);
  expect(tally).toMatchObject({ inputTokens: 100, outputTokens });
});

it.each<[Dialect, object, object]>([
  [chat, { service_tier: 'priority' }, { serviceTier: 'priority' }],
  [responses, { service_tier: 'flex' }, { serviceTier: 'flex' }],
  [messages, { usage: { service_tier: 'standard', speed: 'fast' } }, { serviceTier: 'fast' }],
  [messages, { usage: { output_tokens: 9, output_tokens_details: { thinking_tokens: 7 } } }, { reasoningTokens: 7 }],
])('reads the service tier and the thinking tokens (%#)', (dialect, reply, expected) => {
  const tally = emptyTally();
  dialect.readReply({ ...reply }, tally);
  expect(tally).toMatchObject(expected);
});
