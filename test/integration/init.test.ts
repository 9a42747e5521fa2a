import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { loadAll } from 'js-yaml';
import { packagePath } from '../../proto/package-path';
import { eventually, freePort, onStopAll, runSignalbox, scratchDir } from '../harness';
import { startLlamaServer, startModel, startServe, stopAll } from '../harness';

const KEY = 'sk-not-for-manifests';

afterEach(stopAll);

async function init(args: string[], env = {}, cwd = scratchDir()) {
  const result = await runSignalbox(['init', ...args], { cwd, env });
  const file = join(cwd, 'signalbox.yaml');
  const yaml = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return { ...result, cwd, file, yaml, resources: loadAll(yaml) as any[] };
}

test('from URLs it writes manifests without the key, which validate, serve and start teaching themselves', async () => {
  const small = await startModel({ model: 'org/Small:1B', contextWindow: 4096 });
  const large = await startModel({ model: 'large', contextWindow: 32_000, apiKey: KEY });
  const judge = await startModel({ model: 'judge' });
  const { code, stdout, file, yaml, resources } = await init(
    [
      ...[small.url.replace(/^http:\/\/|\/v1$/g, ''), '--key-env', `${large.url}=LARGE_API_KEY`, large.url, judge.url],
      ...['--price', 'org/Small:1B=0.1,0.2', '--price', 'large=5', '--price', 'judge=9', '--judge', 'judge'],
    ],
    { LARGE_API_KEY: KEY },
  );
  expect(code).toBe(0);
  expect(yaml + stdout).not.toContain(KEY);
  expect(small.counters.lastHeaders?.authorization).toBeUndefined();
  expect(resources.map(({ metadata }) => [metadata.name, metadata.labels?.pool])).toEqual([
    ['small-1b', 'chat'],
    ['large', 'chat'],
    ['judge', undefined],
    ['chat', undefined],
  ]);
  expect(resources[0].spec).toMatchObject({
    url: small.url,
    contextWindow: 4096,
    price: { outputPerMillionTokens: 0.2 },
  });
  expect(resources[3].spec).toMatchObject({
    objective: { qualityFloor: { relative: 0.97, reference: 'large' } },
    learning: { judge: { backend: 'judge' }, audition: {}, review: { backend: 'large' } },
  });

  const env = { [/export (\w+)="\$LARGE_API_KEY"/.exec(stdout)![1]]: KEY };
  expect(await runSignalbox(['validate', '--strict', '-f', file], { env })).toMatchObject({ code: 0 });
  const router = await startServe({ manifests: yaml, env });
  await eventually(async () => {
    expect(await router.chat('Name a river')).toMatchObject({ status: 200, backend: 'large' });
    expect([small, judge].map(({ counters }) => counters.outputTokens > 0)).toEqual([true, true]);
  });
});

test("from LiteLLM's config and price list it keeps the names that clients use, and says what it left", async () => {
  const { url } = await startModel({ model: 'm', contextWindow: 8192, apiKey: KEY });
  const cwd = scratchDir();
  const down = `http://127.0.0.1:${await freePort()}/v1`;
  const models = [
    { model_name: 'Team_Chat', litellm_params: { model: 'hosted_vllm/m', api_base: url, api_key: KEY, rpm: 5 } },
    { model_name: 'big', litellm_params: { model: 'openai/big', api_base: down } },
    { model_name: 'other', litellm_params: { model: 'bedrock/x' } },
  ];
  const listed = (usd: number) => ({ input_cost_per_token: usd, output_cost_per_token: usd, max_input_tokens: 99_000 });
  writeFileSync(join(cwd, 'config.yaml'), JSON.stringify({ model_list: models }));
  writeFileSync(join(cwd, 'list.json'), JSON.stringify({ 'hosted_vllm/m': listed(1e-7), big: listed(2e-6) }));
  const { stdout, stderr, yaml, resources } = await init(
    ['--litellm', 'config.yaml', '--prices', 'list.json'],
    {},
    cwd,
  );

  expect(resources.map(({ spec }) => spec)).toMatchObject([
    { contextWindow: 8192, price: { inputPerMillionTokens: 0.1 }, apiKeySecretRef: { name: 'team-chat' } },
    { contextWindow: 99_000, price: { inputPerMillionTokens: 2 } },
    { aliases: ['Team_Chat'], learning: { judge: { backend: 'big' } } },
  ]);
  expect(stdout).toMatch(/not carried over: rpm.*bedrock.*could not be asked about big.*was not copied/s);
  expect(yaml + stdout + stderr).not.toContain(KEY);
  expect((await init(['--litellm', 'config.yaml'], {}, cwd)).stderr).toContain('signalbox.yaml exists');
});

test("LoRA adapters and lower efforts become variants of their server's model", async () => {
  const base = 'openai/gpt-oss-20b';
  const data = [
    { id: 'sql', parent: base, root: '/adapters/sql', max_model_len: null, owned_by: 'vllm' },
    { id: base, parent: null, root: base, max_model_len: 8192, owned_by: 'vllm' },
  ];
  const server = createServer((_, response) => response.end(JSON.stringify({ data }))).listen(0, '127.0.0.1');
  onStopAll(() => server.close());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;

  const { file, resources } = await init([url, '--price', `${base}=1`]);
  expect(resources.map(({ metadata, spec }) => [metadata.name, spec])).toEqual([
    ['sql', { variantOf: 'gpt-oss-20b', model: 'sql', contextWindow: 8192 }],
    ['gpt-oss-20b', expect.objectContaining({ url, contextWindow: 8192 })],
    ['gpt-oss-20b-low', { variantOf: 'gpt-oss-20b', request: { body: { reasoning_effort: 'low' } } }],
    ['chat', expect.objectContaining({ objective: { qualityFloor: { relative: 0.97, reference: 'gpt-oss-20b' } } })],
  ]);
  expect((await runSignalbox(['validate', '--strict', '-f', file])).code).toBe(0);

  const [alone, policy] = (await init([url, '--model', 'sql', '--price', 'sql=1', '--no-reviewer'])).resources;
  expect([alone.spec.url, alone.spec.contextWindow, policy.spec.learning.review]).toEqual([url, 8192, undefined]);
});

test('without a terminal, what is missing is an error that names its flag, and nothing is written', async () => {
  const [open, locked] = [await startModel({ model: 'm' }), await startModel({ apiKey: KEY })];
  for (const [args, message] of [
    [[open.url], '--price m=0.15,0.60'],
    [[locked.url], '--key-env'],
    [[locked.url, '--key-env', KEY], "give the key's variable, not the key"],
    [[`127.0.0.1:${await freePort()}`], 'cannot list its models'],
  ] as [string[], string][]) {
    const { code, stderr, yaml } = await init(args);
    expect([code, stderr, yaml]).toEqual([1, expect.stringContaining(message), '']);
    expect(stderr).not.toContain(KEY);
  }
});

test('at a terminal it asks, and asks again after an answer that it cannot use', async () => {
  const [small, large] = [await startModel({ model: 'small' }), await startModel({ model: 'large', apiKey: KEY })];
  const cwd = scratchDir();
  // util-linux's script runs the command on a pseudo-terminal.
  const command = `"${process.execPath}" "${packagePath('dist/cli/main.js')}" init`;
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd, env: { ...process.env, MY_KEY: KEY } });
  onStopAll(() => child.kill());
  const exited = once(child, 'close');
  let screen = '';
  child.stdout.on('data', (text) => (screen += text));
  for (const [question, answer] of [
    ["servers' URLs", `${small.url} ${large.url}`],
    ['needs a key', 'MY_KEY'],
    ['price of small', 'cheap'],
    ['must be US dollars', '0.1, 0.2'],
    ['price of large', '$3'],
    ['good enough today', ''],
    ['should judge', 'small'],
  ]) {
    await eventually(() => expect(screen).toContain(question), { timeoutMs: 60_000 });
    child.stdin.write(`${answer}\r`);
  }
  expect((await exited)[0]).toBe(0);
  expect(loadAll(readFileSync(join(cwd, 'signalbox.yaml'), 'utf8'))).toMatchObject([
    { spec: { price: { inputPerMillionTokens: 0.1, outputPerMillionTokens: 0.2 } } },
    { spec: { price: { outputPerMillionTokens: 3 }, apiKeySecretRef: { name: 'my' } } },
    { spec: { objective: { qualityFloor: { reference: 'large' } }, learning: { judge: { backend: 'small' } } } },
  ]);
});

test('a real llama.cpp server gives the window that it runs with, not the one that its model was trained for', async () => {
  const { address, model } = await startLlamaServer({ contextWindow: 1024 });
  const { resources } = await init([address, '--price', `${model}=0`]);
  expect(resources[0].spec).toMatchObject({ model, engine: 'llamacpp', contextWindow: 1024 });
});
