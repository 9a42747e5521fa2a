// The `serve` and `demo` commands, as processes.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { readDataset } from '../../cli/datasets/read-dataset';
import { readQuestions } from '../../cli/datasets/read-prompts';
import {
  backendManifest,
  eventually,
  freePort,
  policyManifest,
  runSignalbox,
  scratchDir,
  startModel,
} from '../harness';
import { startRedis, startServe, startSignalbox, stopAll, writeManifests } from '../harness';

afterEach(stopAll);

const steady = { learning: { explorationShare: 0 } };
const backend = (name: string, url: string, price: unknown) =>
  backendManifest(name, { url, price, expected: { quality: 0.8 } });

it('follows a price change, and keeps serving through a bad one', async () => {
  const { url } = await startModel();
  const manifests = (price: number) => [backend('a', url, price), backend('b', url, 5), policyManifest(steady)];
  const router = await startServe({ manifests: manifests(1) });
  expect((await router.chat('hi')).backend).toBe('a');
  router.rewrite(manifests(20));
  await eventually(async () => expect((await router.chat('hi')).backend).toBe('b'));
  router.rewrite(manifests(-1));
  await eventually(() =>
    expect(router.logs().at(-1)?.cause).toMatch(/manifests\.yaml.*spec\.price\.inputPerMillionTokens/),
  );
  expect(await router.chat('hi')).toMatchObject({ status: 200, backend: 'b' });
});

it('refuses to start on a selector that matches nothing, a missing model or a port in use', async () => {
  const { url, address } = await startModel();
  const serve = (policy: object, port = '0') =>
    runSignalbox([
      'serve',
      '-f',
      writeManifests([backend('a', url, 1), policyManifest(policy)]),
      '--http-port',
      port,
      '--grpc-port',
      '0',
      '--admin-port',
      '0',
    ]);
  expect(await serve({ backendSelector: { matchLabels: { a: 'b' } } })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('spec.backendSelector'),
  });
  expect(await serve({ predictor: { model: { url: 'file:///absent.sbx' } } })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('absent.sbx'),
  });
  expect(await serve({}, address.split(':')[1])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--http-port'),
  });
});

it('finishes open streams and flushes learning on SIGTERM', async () => {
  const [model, redis] = await Promise.all([startModel(), startRedis()]);
  const options = { manifests: [backend('a', model.url, 1), policyManifest()], redis: redis.url };
  const router = await startServe(options);
  const { decision } = await router.chat('hi');
  model.update({ tokensPerSecond: 10 });
  const stream = router.chat('hi', { stream: true });
  await eventually(() => expect(model.counters.active).toBe(1));
  expect(await router.feedback(decision, 0)).toBe(200);

  const exited = router.stop();
  await eventually(async () => expect((await fetch(`${router.adminUrl}/readyz`)).status).toBe(503));
  expect((await stream).text).toMatch(/data: \[DONE\]\n\n$/);
  expect(await exited).toBe(0);

  const next = await startServe(options);
  expect(await next.metric('signalbox_backend_evidence')).toBeCloseTo(1, 1);
  const { inputTokens, outputTokens } = model.counters;
  expect(await next.metric('signalbox_period_spend_usd')).toBeCloseTo((inputTokens + outputTokens) / 1e6, 9);
});

it('records whole requests under --decision-log unless the policy says no, in a form that train and collect read', async () => {
  const { url } = await startModel({ outputTokens: 7 });
  const file = join(scratchDir(), 'decisions.jsonl');
  const manifests = (policy: object) => [backend('a', url, 1), policyManifest(policy)];
  const router = await startServe({
    manifests: manifests({ decisionLog: { sampleRate: 0 } }),
    args: ['--decision-log', file],
    env: { SIGNALBOX_LOG_LEVEL: 'debug' },
  });
  expect(router.process.stderr).toContain('--decision-log has no effect');
  await router.chat('a private prompt');
  router.rewrite(manifests({}));
  await eventually(() => expect(router.logs().at(-1)?.msg).toMatch(/new configuration/));
  await router.feedback((await router.chat('a recorded prompt')).decision, 0.5);
  const messages = [
    { role: 'system', content: 'Be brief' },
    { role: 'user', content: 'Name a river' },
  ];
  const tools = [{ type: 'function', function: { name: 'look' } }];
  await router.chat('', { messages, tools, user: 'a private name' });
  await (
    await router.post('/messages', { model: 'auto', max_tokens: 9, system: 'Be brief', messages: [messages[1]] })
  ).text();
  const metrics = await router.metrics();
  await router.stop();

  expect(await readDataset(file, { warn: () => {} })).toMatchObject([
    { prompt: 'a recorded prompt', outcomes: { a: { quality: 0.5, outputTokens: 7 } } },
  ]);
  expect((await readQuestions(file)).map(({ prompt, request }) => [prompt, request])).toEqual([
    ['a recorded prompt', undefined],
    ['Name a river', { messages, tools }],
    ['Name a river', { messages }],
  ]);
  expect(readFileSync(file, 'utf8')).toContain('"source":"score"');
  expect(readFileSync(file, 'utf8')).not.toContain('private');
  expect(router.process.stderr + router.process.stdout + metrics).not.toMatch(/private|recorded prompt/);
});

it("exports GenAI spans within the caller's trace, without the prompt", async () => {
  let exported = '';
  const port = await freePort();
  const collector = createServer((request, response) => {
    request.on('data', (chunk) => (exported += chunk)).on('end', () => response.end('{}'));
  }).listen(port, '127.0.0.1');
  const model = await startModel({ outputTokens: 7 });
  const router = await startServe({
    manifests: [backend('a', model.url, 1), policyManifest()],
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}` },
  });
  const traceId = '0af7651916cd43dd8448eb211c80319c';
  await router.chat('a private prompt', {}, { headers: { traceparent: `00-${traceId}-b7ad6b7169203331-01` } });
  await router.stop();
  collector.close();

  const [span] = JSON.parse(exported).resourceSpans[0].scopeSpans[0].spans;
  expect(span).toMatchObject({ name: 'chat a', traceId, parentSpanId: 'b7ad6b7169203331' });
  expect(span.attributes).toContainEqual({ key: 'gen_ai.usage.output_tokens', value: { intValue: 7 } });
  expect(model.counters.lastHeaders?.traceparent).toBe(`00-${traceId}-${span.spanId}-01`);
  expect(exported).not.toContain('private');
});

it('cuts off a caller that never finishes its headers, and refuses headers past the limit', async () => {
  const router = await startServe({ manifests: [backend('a', (await startModel()).url, 1), policyManifest()] });
  expect((await router.chat('hi', {}, { headers: { padding: 'x'.repeat(70_000) } })).status).toBe(431);
  const socket = connect(router.ports.http, '127.0.0.1');
  socket.write('POST /v1/chat/completions HTTP/1.1\r\nhost: a\r\n');
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 408/);
  socket.destroy();
});

it('runs the demo: learns, saves, and stays up at the URL that it prints', async () => {
  const demo = startSignalbox(['demo', '--http-port', '0']);
  const [, url, body] = await demo.waitFor(() => /curl -i (\S+) .*\n.*-d '(.*)'/.exec(demo.stdout), 280_000);
  expect(Number(/^Quality +([\d.]+)/m.exec(demo.stdout)![1])).toBeGreaterThan(95);
  expect(demo.stdout).toMatch(/^ +20 +Auditioning +100.0%/m);
  // The router's draws are not seeded, and its judge errs. Twelve runs saved 18% to 30%.
  expect(Number(/^Saved +(\d+)%/m.exec(demo.stdout)![1])).toBeGreaterThan(5);
  expect((await fetch(url, { method: 'POST', body })).status).toBe(200);
}, 300_000);
