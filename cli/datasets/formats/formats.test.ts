// The samples are made up, in the shapes that each tool's source and documentation give.
import { mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fuzz, jsonLines, useFiles } from '../../input/files.fixture';
import { type DatasetOptions, readDataset } from '../read-dataset';
import { readQuestions, requestOf } from '../read-prompts';

const write = useFiles();
let warnings: string[];
let count = 0;
const files = (...contents: string[]) => contents.map((content) => write(content, `file-${count++}`));
const warn = (message: string) => void warnings.push(message);
const read = (paths: string[], options: DatasetOptions = {}) =>
  readDataset(paths, { models: ['small', 'large'], warn, ...options });
const csv = (...rows: Record<string, unknown>[]) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)]
    .map((cells) =>
      cells.map((cell) => `"${(typeof cell === 'string' ? cell : JSON.stringify(cell)).replaceAll('"', '""')}"`).join(),
    )
    .join('\n');
beforeEach(() => (warnings = []));

const messages = [
  { role: 'system', content: 'Answer in French' },
  { role: 'user', content: 'Name a river' },
];
const CALLS = [
  { model: 'small', quality: 0, inputTokens: 21, outputTokens: 3 },
  { model: 'large', quality: 1, inputTokens: 22, outputTokens: 8 },
];
const each = <Row>(row: (call: (typeof CALLS)[number]) => Row) => CALLS.map(row);
const completion = ({ model, inputTokens, outputTokens }: (typeof CALLS)[number]) => ({
  model: `${model}-2025-01-31`,
  choices: [{ message: { role: 'assistant', content: 'La Seine' } }],
  usage: { prompt_tokens: inputTokens, completion_tokens: outputTokens },
});

const generations = each(({ model, inputTokens: input, outputTokens: output }) => ({
  ...{ id: `o-${model}`, traceId: `t-${model}`, type: 'GENERATION', name: 'chat', level: 'DEFAULT', model },
  ...{ input: messages, output: { role: 'assistant', content: 'La Seine' }, usageDetails: { input, output } },
}));
const exported = generations.map((row, at) => ({ ...row, helpfulness: [CALLS[at].quality] }));
const stored = each(({ model, inputTokens: input, outputTokens: output }) => ({
  ...{ id: `o-${model}`, trace_id: `t-${model}`, type: 'GENERATION', provided_model_name: model },
  ...{ input: JSON.stringify({ messages }), output: 'La Seine', usage_details: { input, output } },
}));
const scores = each(({ model, quality }) => ({
  id: `s-${model}`,
  trace_id: `t-${model}`,
  name: 'liked',
  value: quality,
}));
const payloads = each((call) => ({
  ...{ id: `c-${call.model}`, call_type: 'acompletion', model: `openai/${call.model}`, messages, score: call.quality },
  ...{ prompt_tokens: call.inputTokens, completion_tokens: call.outputTokens, response: completion(call) },
}));
const spendLogs = payloads.map(({ id, ...row }) => ({
  ...row,
  request_id: id,
  messages: {},
  proxy_server_request: { messages },
}));
const results = each(({ model, quality, inputTokens: prompt, outputTokens: completion }) => ({
  ...{
    id: `r-${model}`,
    provider: { id: `openai:chat:${model}` },
    prompt: { raw: JSON.stringify(messages), label: '{{q}}' },
  },
  ...{ response: { output: 'La Seine', tokenUsage: { prompt, completion } }, success: quality === 1, score: quality },
  ...(quality === 0 && { error: 'Expected output to contain "Loire"', failureReason: 1 }),
}));
const batch = { custom_id: 'q1', method: 'POST', url: '/v1/chat/completions', body: { model: 'small', messages } };

const EXPORTS: Record<string, string[]> = {
  "Langfuse's export button, as JSON": [JSON.stringify(exported)],
  "Langfuse's export button, as CSV": [csv(...exported)],
  "Langfuse's blob storage, with scores in a file of their own": [csv(...scores), jsonLines(...stored)],
  "Langfuse's single traces": generations.map((call, at) =>
    JSON.stringify({ trace: { id: call.traceId, input: 'x', scores: [scores[at]] }, observations: [call] }),
  ),
  "LiteLLM's logging payloads": [jsonLines(...payloads)],
  "LiteLLM's spend logs": [JSON.stringify({ data: spendLogs })],
  "LiteLLM's spend logs, as CSV": [csv(...spendLogs)],
  "promptfoo's results": [JSON.stringify({ evalId: 'e', results: { version: 3, prompts: [{ raw: 'x' }], results } })],
  "OpenAI's batch files, with a table of grades": [
    jsonLines(batch),
    jsonLines(
      ...each((call) => ({
        id: 'b',
        custom_id: 'q1',
        response: { status_code: 200, body: completion(call) },
        error: null,
      })),
    ),
    'custom_id,model,score\nq1,small,0\nq1,large,1\n',
  ],
};

test.each(Object.entries(EXPORTS))('%s: the whole request, and both outcomes of it', async (_, contents) => {
  const paths = files(...contents);
  const outcomes = Object.fromEntries(CALLS.map(({ model, ...outcome }) => [model, outcome]));
  expect(await read(paths)).toEqual([{ id: expect.any(String), prompt: 'Name a river', tags: [], outcomes }]);
  expect((await readQuestions(paths, warn)).map(requestOf)).toEqual([{ messages }]);
  expect(warnings).toEqual([]);
});

test('what is no answer to a prompt is left out by line, and never counts as a bad answer', async () => {
  const failed = { ...results[1], score: 0, success: false, response: undefined, error: '429', failureReason: 2 };
  const redacted = { ...payloads[0], messages: [{ role: 'user', content: 'redacted-by-litellm' }] };
  const rows = [
    results[1],
    failed,
    { ...generations[0], type: 'SPAN' },
    redacted,
    { ...payloads[0], call_type: 'aembedding' },
  ];
  expect(await read(files(jsonLines(...rows)))).toMatchObject([{ outcomes: { large: { quality: 1 } } }]);
  expect(warnings.join('\n')).toMatch(
    /failed call.*line 2\n.*generations.*line 3\n.*redacted.*line 4\n.*completions.*line 5$/,
  );
});

test('of several scores, the user names the quality', async () => {
  const paths = files(jsonLines({ ...exported[1], toxicity: [0.25] }));
  await expect(read(paths)).rejects.toThrow('--score, one of helpfulness, toxicity');
  await expect(read(paths, { score: 'speed' })).rejects.toThrow('no score named "speed"');
  expect((await read(paths, { score: 'toxicity' }))[0].outcomes.large.quality).toBe(0.25);
  const table = files('prompt,model,score,expert\nq,large,1,0.5\n');
  expect((await read(table, { score: 'expert' }))[0].outcomes.large.quality).toBe(0.5);
});

test("lm-evaluation-harness: the folder names the model, and a document joins each model's wording of it", async () => {
  const paths = [0, 1].map((acc) => {
    const context = `${acc ? '<|user|>' : ''}Question: Which is a river?\nAnswer:`;
    const requests = {
      gen_args_0: { arg_0: context, arg_1: ' Alps' },
      gen_args_1: { arg_0: context, arg_1: ' Seine' },
    };
    const sample = {
      doc_id: 0,
      doc: {},
      target: '1',
      arguments: requests,
      resps: [[['-2', 'False']]],
      doc_hash: 'd',
      acc,
    };
    const [draft] = files(jsonLines(sample));
    const path = join(dirname(draft), `org__m${acc}`, 'samples_geo_quiz_2025-01-31T10-00-00.123.jsonl');
    mkdirSync(dirname(path));
    renameSync(draft, path);
    return path;
  });
  const prompt = 'Question: Which is a river?\nAnswer:\n\nA. Alps\nB. Seine';
  expect(await read(paths)).toMatchObject([
    { prompt, tags: ['geo_quiz'], outcomes: { 'org/m0': { quality: 0 }, 'org/m1': { quality: 1 } } },
  ]);
  expect(await readQuestions(paths)).toMatchObject([{ prompt, reference: 'B' }]);
});

test('a damaged export is read or refused by name', () =>
  fuzz(Object.values(EXPORTS).flat(), write, (path) => read([path])));

test('promptfoo: an empty answer that failed its assertion is a grade of 0', async () => {
  const empty = { ...results[0], response: { output: '' } };
  const [{ outcomes }] = await read(files(jsonLines(empty, results[1])));
  expect([outcomes.small.quality, outcomes.large.quality]).toEqual([0, 1]);
});
