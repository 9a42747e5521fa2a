import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { qualityOf } from '../../cli/simulated-model/answer';
import { promptOf } from '../../router-sidecar/routing/school.fixture';
import { backendManifest, eventually, policyManifest, runSignalbox, scratchDir, sleep, startModel } from '../harness';
import { startRedis, startServe, stopAll, type TestRouter } from '../harness';
import { secondRelease } from '../harness/first-release';
import { END, delta, replies, streams } from './data-plane/scripted';
import { metricOf, startFleet } from './fleet.fixture';

afterAll(stopAll);

async function startPool(trust?: string) {
  const verdictRequests: any[] = [];
  const bodies: any[] = [];
  const dear = await startModel({ model: 'dear', outputTokens: 40 });
  const cheap = await startModel({
    model: 'cheap',
    outputTokens: 41,
    behave: (prompt) => ({ quality: Number(prompt.startsWith('Say')) }),
    intercept: ({ body, request }) => void bodies.push({ ...body, headers: request.headers }),
  });
  const judge = await startModel({
    model: 'judge',
    behave: (prompt) => void verdictRequests.push(JSON.parse(prompt)),
  });
  const inPool = (manifest: any) => ({ ...manifest, metadata: { ...manifest.metadata, labels: { pool: 'chat' } } });
  const manifests = [
    inPool(backendManifest('dear', { url: dear.url, price: 10, engine: 'external' })),
    inPool(backendManifest('cheap', { url: cheap.url, price: 0.1, engine: 'external' })),
    backendManifest('judge', { url: judge.url, price: 0.2, engine: 'external' }),
    policyManifest({
      backendSelector: { matchLabels: { pool: 'chat' } },
      objective: { qualityFloor: { relative: 0.97 } },
      learning: { judge: { backend: 'judge', trust }, audition: {} },
    }),
  ];
  return { dear, cheap, judge, verdictRequests, bodies, manifests };
}

const auditioning = (routers: TestRouter[]) =>
  eventually(async () => expect(await metricOf(routers, 'learning_audition_share')).toEqual(routers.map(() => 1)));

describe('three routers on one Redis', () => {
  let [routers, redis, sent] = [[] as TestRouter[], '', 0];
  const state = (...args: string[]) => runSignalbox(['state', ...args, '--redis', redis, '--policy', 'chat']);
  const rows = async () => (await routers[0].metric('signalbox_learning_sample_rows'))!;

  async function serve(count: number) {
    const served: { backend: string; quality: number }[] = [];
    for (const end = sent + count; sent < end; sent++) {
      // Every third prompt is hard, so a router takes two in turn.
      const { status, backend, text } = await routers[(sent >> 1) % routers.length].chat(promptOf(sent));
      expect(status).toBe(200);
      served.push({ backend, quality: qualityOf(text) });
    }
    const mean = (value: (one: (typeof served)[number]) => number) =>
      served.reduce((sum, one) => sum + value(one), 0) / count;
    return { cheap: mean(({ backend }) => Number(backend === 'cheap')), quality: mean(({ quality }) => quality) };
  }

  it('teach themselves, and carry on when the one that fits is killed', async () => {
    const pool = await startPool();
    redis = (await startRedis()).url;
    routers = await startFleet(3, { manifests: pool.manifests, redis });
    await auditioning(routers);
    expect(await serve(12)).toEqual({ cheap: 0, quality: 1 });
    await eventually(async () => expect(await rows()).toBeGreaterThan(4));

    const fitting = await metricOf(routers, 'learning_fitting');
    expect(fitting.toSorted()).toEqual([0, 0, 1]);
    await routers.splice(fitting.indexOf(1), 1)[0].process.kill();
    await eventually(async () => expect((await serve(30)).cheap).toBeGreaterThan(0.55), {
      timeoutMs: 90_000,
      intervalMs: 500,
    });
    expect((await serve(150)).quality).toBeGreaterThan(0.94);
    expect((await metricOf(routers, 'learning_fitting')).toSorted()).toEqual([0, 1]);
    expect((await routers[1].explain(promptOf(1))).teaching.summary).toMatch(/of the quality of dear is expected/);
  }, 300_000);

  it('follow a reset, and an import of what was exported', async () => {
    const file = join(scratchDir(), 'state.json');
    expect((await state('export', '--out', file)).stdout).toMatch(/records and \d+ auditions/);
    expect(readFileSync(file, 'utf8')).toContain('"sample:2"');
    expect((await state('reset')).stderr).toMatch(/would discard \d+ records and \d+ auditions/);
    await state('reset', '--yes');
    await eventually(async () => expect(await metricOf(routers, 'learning_sample_rows')).toEqual([0, 0]));
    expect((await serve(6)).cheap).toBe(0);
    expect((await state('import', file, '--yes')).code).toBe(0);
    await eventually(async () => expect(await rows()).toBeGreaterThan(30));
    await eventually(async () => expect((await serve(12)).cheap).toBeGreaterThan(0.5));
  });
});

describe('beside the release that first taught itself', () => {
  let [main, redis, sent] = ['', '', 0];
  let manifests: object[];
  let old: TestRouter;
  const rowsOf = async (router: TestRouter) => (await router.metric('signalbox_learning_sample_rows'))!;
  async function cheapShare(router: TestRouter, count: number) {
    let cheap = 0;
    for (const end = sent + count; sent < end; sent++)
      cheap += Number((await router.chat(promptOf(sent))).backend === 'cheap');
    return cheap / count;
  }

  beforeAll(async () => {
    const pool = await startPool();
    // That release asks for bare grades, and cannot read groups.
    const behave = (prompt: string, { messages }: any) => {
      const grades = JSON.parse(prompt).answers.map(({ id, text }) => [id, text.startsWith('[quality=1]') ? 10 : 0]);
      return /group/.test(messages[0].content) ? undefined : { text: JSON.stringify(Object.fromEntries(grades)) };
    };
    pool.judge.update({ behave });
    [main, redis, manifests] = [await secondRelease(), (await startRedis()).url, pool.manifests];
    old = await startServe({ main, manifests, redis });
    await auditioning([old]);
    await eventually(async () => expect(await cheapShare(old, 30)).toBeGreaterThan(0.55), {
      timeoutMs: 90_000,
      intervalMs: 300,
    });
  }, 300_000);

  it('opens its sample whole, serves by it at once, and shares its Redis without harm to either', async () => {
    const before = await rowsOf(old);
    const current = await startServe({ manifests, redis });
    expect(await cheapShare(current, 12)).toBeGreaterThan(0.5);
    await eventually(async () => expect(await current.metric('signalbox_learning_fitting')).toBe(1));
    await eventually(async () => {
      await Promise.all([cheapShare(old, 6), cheapShare(current, 6)]);
      expect(await rowsOf(current)).toBeGreaterThan(Math.max(before, await rowsOf(old)) + 5);
    });
    for (const router of [old, current]) {
      expect(await cheapShare(router, 30)).toBeGreaterThan(0.5);
      expect(router.process.stdout + router.process.stderr).not.toMatch(/cannot be read|failed/);
    }
  });

  it('takes in its export', async () => {
    const [file, fresh] = [join(scratchDir(), 'old.json'), (await startRedis()).url];
    const before = await rowsOf(old);
    await old.stop();
    const exported = await runSignalbox(['state', 'export', '--redis', redis, '--out', file], { main });
    const imported = await runSignalbox(['state', 'import', file, '--redis', fresh]);
    expect([exported.code, imported.code]).toEqual([0, 0]);
    const router = await startServe({ manifests, redis: fresh });
    expect([(await cheapShare(router, 12)) > 0.5, (await rowsOf(router)) >= before]).toEqual([true, true]);
  });
});

describe('one router with no Redis', () => {
  let pool: Awaited<ReturnType<typeof startPool>>;
  let router: TestRouter;
  beforeAll(async () => {
    // Without controls, the judge is shown only the answers that these tests give.
    pool = await startPool('Full');
    router = await startServe({ manifests: pool.manifests });
    await auditioning([router]);
  });
  beforeEach(() => {
    pool.bodies.length = pool.verdictRequests.length = 0;
    pool.dear.update({ intercept: undefined });
  });
  const heard = () => eventually(() => pool.verdictRequests[0] ?? false);
  const post = async (path: string, body: object, headers = {}) => {
    const response = await router.post(path, { model: 'auto', ...body }, { headers });
    await response.arrayBuffer();
    expect(response.status).toBe(200);
  };
  const messages = [{ role: 'user', content: 'Say hello' }];

  it('replays nothing that opts out, has side effects or is stored', async () => {
    await post('/chat/completions', { messages }, { 'x-signalbox-audition': 'off' });
    await post('/chat/completions', { messages, store: true });
    await post('/chat/completions', { messages, web_search_options: {} });
    await post('/responses', { input: 'Say hello', tools: [{ type: 'mcp', server_label: 'shop' }] });
    await post('/responses', { input: 'Say hello', background: true });
    await post('/messages', { messages, max_tokens: 99, tools: [{ type: 'web_search_20250305', name: 'web_search' }] });
    await sleep(200);
    expect([pool.bodies, await router.metric('signalbox_auditions_total', { result: 'not_replayable' })]).toEqual([
      [],
      6,
    ]);
  });

  it("replays a response unstored, and without the caller's headers", async () => {
    await post(
      '/responses',
      { input: 'Say hello', stream: true },
      { 'idempotency-key': 'k', 'x-signalbox-session': 's' },
    );
    expect((await heard()).answers).toHaveLength(2);
    expect(pool.bodies).toMatchObject([{ model: 'cheap', input: 'Say hello', store: false }]);
    expect(pool.bodies[0].headers['idempotency-key']).toBeUndefined();
  });

  const typed = (payload: any) => `event: ${payload.type}\ndata: ${JSON.stringify(payload)}\n\n`;
  const ARGUMENTS = '{"city":"Oslo"}';
  it.each([
    [
      '/chat/completions',
      { messages, stream: true },
      streams([
        delta({ tool_calls: [{ index: 0, id: 'a', function: { name: 'weather', arguments: '{"city"' } }] }),
        delta({ tool_calls: [{ index: 0, function: { arguments: ':"Oslo"}' } }] }),
        END,
      ]),
    ],
    [
      '/messages',
      { messages, max_tokens: 99, stream: true },
      streams(
        [
          {
            type: 'content_block_start',
            index: 0,
            content_block: { type: 'tool_use', id: 'a', name: 'weather', input: {} },
          },
          { type: 'content_block_delta', index: 0, delta: { type: 'input_json_delta', partial_json: ARGUMENTS } },
          { type: 'message_stop' },
        ].map(typed),
      ),
    ],
    [
      '/responses',
      { input: 'Say hello' },
      replies(200, {
        id: 'r',
        output: [{ type: 'function_call', call_id: 'a', name: 'weather', arguments: ARGUMENTS }],
      }),
    ],
  ])('shows the judge the tool calls of %s', async (path, body, intercept) => {
    pool.dear.update({ intercept });
    await post(path, body);
    expect((await heard()).answers.flatMap(({ toolCalls = [] }) => toolCalls)).toEqual([
      { name: 'weather', arguments: ARGUMENTS },
    ]);
  });

  it('counts the verdicts that it could not read, and what learning cost', async () => {
    pool.judge.update({ behave: () => ({ text: 'I would rather not say.' }) });
    await post('/chat/completions', { messages });
    await eventually(async () =>
      expect(await router.metric('signalbox_auditions_total', { result: 'unreadable_verdict' })).toBe(1),
    );
    const billed = ({ counters }: any, price: number) => ((counters.inputTokens + counters.outputTokens) * price) / 1e6;
    expect(await router.metric('signalbox_learning_cost_usd')).toBeCloseTo(
      billed(pool.cheap, 0.1) + billed(pool.judge, 0.2),
      9,
    );
  });
});
