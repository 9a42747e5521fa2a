import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDataset } from '../../cli/datasets/read-dataset';
import { readPrices } from '../../cli/datasets/read-prices';
import { jsonLines } from '../../cli/input/files.fixture';
import { routedText } from '../../predictors/routed-text';
import { backendManifest, encoderDir, eventually, runSignalbox, scratchDir, sleep } from '../harness';
import { startLlamaServer, startModel, startSignalbox, stopAll, writeManifests } from '../harness';

const SUMS = Array.from({ length: 12 }, (_, n) => ({
  id: `q${n}`,
  prompt: `${n} plus ${n}?`,
  reference: 2 * n,
  tags: ['sums'],
}));

afterEach(stopAll);

function setUp(manifests: object[], questions: object[] = SUMS) {
  const folder = scratchDir();
  const [data, out] = [join(folder, 'prompts.jsonl'), join(folder, 'graded.jsonl')];
  writeFileSync(data, jsonLines(...questions));
  const args = ['collect', '-f', writeManifests(manifests), '--data', data, '--out', out];
  const rows = () =>
    readFileSync(out, 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return { folder, out, args, rows };
}

/** Right for sums below `limit`. It keeps what it was sent, and the most calls that it had at once. */
async function adder(limit: number, options: object = {}) {
  const seen = { bodies: [] as any[], open: 0, mostOpen: 0 };
  const model = await startModel({
    async intercept({ body }) {
      seen.bodies.push(body);
      seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
      await sleep(30);
      seen.open--;
    },
    behave(prompt) {
      const n = Number(/\d+/.exec(prompt));
      return { text: `It is ${n < limit ? 2 * n : -1}.`, inputTokens: 10 };
    },
    ...options,
  });
  return { model, url: model.url, seen };
}

test('it asks every backend with its key, adaptor and limit, and writes a data set with prices', async () => {
  const [small, large] = [await adder(6), await adder(99, { apiKey: 'sk-large-key' })];
  const { args, out, folder, rows } = setUp([
    backendManifest('small', {
      url: small.url,
      maxConcurrency: 2,
      promptAdaptor: { system: 'Be brief', suffix: ' Go.' },
    }),
    backendManifest('large', { url: large.url, price: 10, apiKeySecretRef: { name: 'large', key: 'token' } }),
  ]);
  const prices = join(folder, 'prices.json');
  const env = { SIGNALBOX_SECRET_LARGE_TOKEN: 'sk-large-key' };
  const { code, stdout, stderr } = await runSignalbox(
    [...args, '--grade', 'numeric', '--concurrency', '3', '--prices-out', prices],
    { env },
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining('24 of 24')]);
  expect(stdout).toMatch(/large +12 +1\.000.*\nsmall +12 +0\.500/);
  expect([small.seen.mostOpen <= 2, large.seen.mostOpen <= 3]).toEqual([true, true]);
  expect(small.seen.bodies.map(({ messages }) => messages.map(({ content }) => content))).toContainEqual([
    'Be brief',
    '0 plus 0? Go.',
  ]);
  expect(rows()).toHaveLength(12);
  expect((await readDataset(out))[7]).toMatchObject({
    prompt: '7 plus 7?',
    tags: ['sums'],
    outcomes: {
      small: { quality: 0, inputTokens: 10, outputTokens: 3, seconds: expect.any(Number) },
      large: { quality: 1 },
    },
  });
  expect((await readPrices(prices)).large.inputPerMillionTokens).toBe(10);
});

test('a variant is asked with its overrides, and goes by its own name in the data and the prices', async () => {
  const { url, seen } = await adder(99);
  const parent = backendManifest('m', { url, model: 'org/m', price: 3 });
  const low = { ...parent, metadata: { ...parent.metadata, name: 'low' } };
  const spec = { variantOf: 'm', request: { body: { reasoning_effort: 'low', max_tokens: 2 } } };
  const { args, folder, rows } = setUp([parent, { ...low, spec }], SUMS.slice(0, 1));
  const prices = join(folder, 'prices.json');
  expect((await runSignalbox([...args, '--grade', 'numeric', '--prices-out', prices])).code).toBe(0);
  expect(seen.bodies.map((body) => `${body.model} ${body.reasoning_effort}`).sort()).toEqual([
    'org/m low',
    'org/m undefined',
  ]);
  expect(rows()[0].outcomes).toMatchObject({ 'org/m': { quality: 1 }, low: { quality: 0, outputTokens: 2 } });
  expect(await readPrices(prices)).toMatchObject({ 'org/m': {}, low: { inputPerMillionTokens: 3 } });
});

test.each(['SIGINT', 'SIGKILL'] as const)('after %s it resumes, and pays for no answer twice', async (signal) => {
  let calls = 0;
  const { model, url } = await adder(99, { intercept: () => ++calls > 5 });
  const { args, out, rows } = setUp([backendManifest('m', { url })]);
  const first = startSignalbox([...args, '--grade', 'numeric', '--concurrency', '1']);
  await eventually(() => calls === 6);
  process.kill(first.pid, signal);
  await first.exited;
  appendFileSync(out, '{"format":"signalbox.dataset/v1","id":"q5","pro');

  calls = 0;
  model.update({ intercept: () => void calls++ });
  expect((await runSignalbox([...args, '--grade', 'numeric'])).code).toBe(0);
  expect([calls, rows().length]).toEqual([7, 12]);

  await runSignalbox([...args, '--grade', 'exact']);
  expect([calls, rows()[0].outcomes.m.quality]).toEqual([7, 0]);
});

test('the spend cap holds with many calls at once, and across runs', async () => {
  let calls = 0;
  const { url } = await startModel({ outputTokens: 100, intercept: () => void calls++ });
  const { args } = setUp([
    backendManifest('m', { url, price: { inputPerMillionTokens: 0, outputPerMillionTokens: 10_000 } }),
  ]);
  const spend = (usd: string) =>
    runSignalbox([...args, '--max-spend', usd, '--max-tokens', '100', '--concurrency', '8']);
  expect(await spend('3.5')).toMatchObject({ code: 0, stderr: expect.stringContaining('spend cap') });
  expect(calls).toBe(3);
  await spend('5.5');
  expect(calls).toBe(5);
});

test('a busy backend is tried again, and a broken one is reported without a made-up grade', async () => {
  let calls = 0;
  const busy = await adder(99, {
    intercept: ({ response }) => ++calls < 3 && !!response.writeHead(429, { 'retry-after': '0' }).end(),
  });
  const locked = await adder(99, { apiKey: 'another-key' });
  const { args, rows } = setUp([
    backendManifest('busy', { url: busy.url }),
    backendManifest('locked', { url: locked.url }),
  ]);
  expect(await runSignalbox([...args, '--grade', 'numeric'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('locked: answered 401'),
  });
  expect(rows().map(({ outcomes }) => Object.keys(outcomes))).toEqual(Array(12).fill(['busy']));
});

test('a judge grades, and when it fails the paid answers are kept', async () => {
  const answering = await adder(1);
  const judge = await startModel({ behave: () => ({ text: 'I cannot say.' }) });
  const { args, rows } = setUp(
    [backendManifest('m', { url: answering.url }), backendManifest('judge', { url: judge.url })],
    SUMS.slice(0, 2),
  );
  const judged = [...args, '--backend', 'm', '--judge', 'judge'];
  expect(await runSignalbox(judged)).toMatchObject({ code: 1, stderr: expect.stringContaining('gave no score') });
  judge.update({ behave: (material) => ({ text: material.includes('-1') ? 'Score: 2' : 'Score: 9' }) });
  expect((await runSignalbox(judged)).code).toBe(0);
  expect(rows().map(({ outcomes }) => outcomes.m.quality)).toEqual([0.9, 0.2]);
  expect(answering.seen.bodies).toHaveLength(2);
});

test('the backend and the judge see the whole conversation, and a changed one is not resumed', async () => {
  const [answering, judge] = [await adder(1), await adder(1, { behave: () => ({ text: 'Score: 9' }) })];
  const turns = Array.from({ length: 9 }, (_, at) => ({ role: at % 2 ? 'assistant' : 'user', content: `turn ${at}` }));
  const messages = [{ role: 'system', content: 'Answer in French' }, ...turns];
  const backends = [backendManifest('m', { url: answering.url }), backendManifest('judge', { url: judge.url })];
  const { args, folder, out } = setUp(backends, [{ messages }]);
  const judged = [...args, '--backend', 'm', '--judge', 'judge'];
  expect([(await runSignalbox(judged)).code, (await runSignalbox(judged)).code]).toEqual([0, 0]);
  expect(answering.seen.bodies).toMatchObject([{ messages }]);
  expect(judge.seen.bodies[0].messages[1].content).toMatch(/Answer in French.*turn 0.*turn 8/);
  expect(await readDataset(out)).toMatchObject([
    { prompt: routedText(turns.map(({ role, content }) => ({ role, text: content }))) },
  ]);

  writeFileSync(join(folder, 'prompts.jsonl'), jsonLines({ messages: turns }));
  expect((await runSignalbox(judged)).stderr).toContain('collected for a different prompt');
});

test('with the sentence encoder, a paraphrase of the reference outscores an unrelated answer', async () => {
  const { url } = await startModel({ behave: (prompt) => ({ text: prompt }) });
  const questions = ['A kitten is asleep on the couch.', 'Interest rates rose in March.'].map((prompt) => ({
    prompt,
    reference: 'The cat sleeps on the sofa.',
  }));
  const { args, rows } = setUp([backendManifest('m', { url })], questions);
  await runSignalbox([...args, '--grade', 'similarity', '--encoder', encoderDir()]);
  const [near, far] = rows().map(({ outcomes }) => outcomes.m.quality);
  expect(near).toBeGreaterThan(far + 0.4);
});

test('a real llama.cpp server gives log-likelihoods for its answers, and is reported as giving none for references', async () => {
  const { url, model } = await startLlamaServer();
  const { args, rows } = setUp(
    [backendManifest('m', { url, model })],
    [{ prompt: 'What is the capital of France?', reference: 'Paris' }],
  );
  expect((await runSignalbox([...args, '--grade', 'likelihood', 'similarity', '--max-tokens', '8'])).code).toBe(0);
  const { quality, negativeLogLikelihood, similarity } = rows()[0].outcomes[model];
  expect(negativeLogLikelihood).toBeGreaterThan(0);
  expect([quality, typeof similarity]).toEqual([Math.exp(-negativeLogLikelihood), 'number']);
  expect((await runSignalbox([...args, '--grade', 'reference-likelihood'])).stderr).toContain('does not echo');
});

test('a missing reference or a foreign output file stops it before any call', async () => {
  const { url, seen } = await adder(1);
  const lacking = setUp([backendManifest('m', { url })], [{ id: 'x', prompt: 'Hello' }]);
  expect((await runSignalbox(lacking.args)).stderr).toContain('row "x": --grade exact needs a "reference"');
  const { args, out } = setUp([backendManifest('m', { url })]);
  writeFileSync(out, 'my notes\n');
  expect((await runSignalbox(args)).stderr).toContain('not written by collect');
  expect([readFileSync(out, 'utf8'), seen.bodies]).toEqual(['my notes\n', []]);
});
