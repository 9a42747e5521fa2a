import { COMPLETED, request, TestFleet, USAGE } from '../fleet.fixture';

const same = { expected: { quality: 0.8 } };

describe("a workload's rate limit", () => {
  const limited = (rateLimit) => ({ workload: { name: 'job', priority: 0, rateLimit } });

  it('holds across routers, says when to retry, and leaves other workloads alone', async () => {
    const fleet = await TestFleet.start({ only: {} }, { workloads: [{ name: 'job' }] }, 3);
    const job = limited({ requestsPerMinute: 3 });
    for (const core of fleet.routers) await fleet.serve(job, core);
    const refusal = await fleet.serve(job).catch((error) => error);
    expect(refusal).toMatchObject({
      code: 'rate_limit_exceeded',
      message: expect.stringContaining('3 requests a minute'),
    });
    expect(await fleet.serve({ workload: { name: 'web', priority: 0 } })).toBe('only');
    await fleet.clock.advance(refusal.details.retryAfterMs);
    expect(await fleet.serve(job)).toBe('only');
  });

  it('counts the tokens that were used, and refuses a prompt that can never fit', async () => {
    const fleet = await TestFleet.start({ only: {} }, { workloads: [{ name: 'job' }] });
    const job = limited({ tokensPerMinute: 5000 });
    await expect(fleet.serve({ ...job, inputTokens: 5001 })).rejects.toThrow('can never fit');
    (await fleet.core.decide(request(job))).settle({ result: 'completed', usage: { ...USAGE, outputTokens: 4850 } });
    await expect(fleet.serve(job)).rejects.toMatchObject({ code: 'rate_limit_exceeded' });
  });

  it('does not count what was refused for another reason, and counts each request of a batch', async () => {
    const fleet = await TestFleet.start({ only: { contextWindow: 1000 } }, { workloads: [{ name: 'job' }] });
    const job = limited({ requestsPerMinute: 2 });
    await expect(fleet.serve({ ...job, inputTokens: 9000 })).rejects.toMatchObject({ code: 'context_length_exceeded' });
    await expect(fleet.serve({ ...job, pinned: 'none' })).rejects.toMatchObject({ code: 'model_not_found' });
    const results = await fleet.core.decideBatch([1, 2, 3].map(() => request(job)));
    expect(results.map((result: any) => result.code)).toEqual([undefined, undefined, 'rate_limit_exceeded']);
  });
});

describe("a workload's target for the first token", () => {
  const workloads = [{ name: 'chat', firstToken: '500ms' }];
  const chat = { workload: { name: 'chat', priority: 0, firstTokenMs: 500 } };

  async function stream(fleet: TestFleet, count: number, firstTokenMs: Record<string, number>, fields: object = chat) {
    const served: string[] = [];
    while (served.length < count) {
      const decision = await fleet.core.decide(request({ streamed: true, ...fields }));
      await fleet.clock.advance(firstTokenMs[decision.backend.name]);
      decision.firstToken();
      decision.settle(COMPLETED);
      served.push(decision.backend.name);
    }
    return served.join(' ');
  }

  it('moves that workload alone from a slow backend, reports how often it was met, and tries again later', async () => {
    const fleet = await TestFleet.start({ cheap: same, dear: { price: 10, ...same } }, { workloads });
    const times = { cheap: 900, dear: 100 };
    expect(await stream(fleet, 4, times)).toBe('cheap dear dear dear');
    expect(await stream(fleet, 1, times, {})).toBe('cheap');
    expect(fleet.core.status().workloads).toEqual([
      { name: 'chat', priority: 0, queued: 0, firstToken: { targetSeconds: 0.5, met: 3, total: 4 } },
    ]);
    const { workload, backends } = await fleet.core.explain(request(chat));
    expect([workload, ...backends.map(({ firstTokenSeconds }) => firstTokenSeconds?.toFixed(1))]).toEqual([
      'chat',
      '0.1',
      '0.9',
    ]);
    await fleet.clock.advance(200_000);
    expect(await stream(fleet, 3, { ...times, cheap: 100 })).toBe('cheap cheap cheap');
  });

  it('counts the queue at a server', async () => {
    const fleet = await TestFleet.start(
      { cheap: same, dear: { price: 10, ...same } },
      { workloads, latency: { penaltyWeight: 0 } },
    );
    expect(await stream(fleet, 1, { cheap: 200 })).toBe('cheap');
    const sample = { waiting: 40, running: 4, sampledAt: fleet.clock.wall() };
    fleet.core.observeLoad({ cheap: { endpoints: { 'cheap-0:80': sample } } } as any);
    expect([await fleet.serve(chat), await fleet.serve()]).toEqual(['dear', 'cheap']);
  });

  it('does not buy speed with quality under the floor', async () => {
    const backends = { poor: { expected: { quality: 0.3 } }, good: { price: 10, ...same } };
    const fleet = await TestFleet.start(backends, { workloads, objective: { qualityFloor: { relative: 1 } } });
    expect(await stream(fleet, 3, { poor: 100, good: 900 })).toBe('good good good');
  });

  it('counts a wait in the router, and a refusal, against the target', async () => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, { workloads, latency: { maxWait: '1s' } });
    const running = await fleet.core.decide(request());
    const refused = fleet.core.decide(request({ streamed: true, ...chat })).catch(({ code }) => code);
    await fleet.clock.advance(300);
    const late = fleet.core.decide(request({ streamed: true, ...chat }));
    await fleet.clock.advance(800);
    expect(fleet.core.status().workloads?.[0].queued).toBe(1);
    running.settle(COMPLETED);
    (await late).firstToken();
    expect([await refused, fleet.core.status().workloads?.[0].firstToken]).toMatchObject([
      'capacity_exhausted',
      { met: 0, total: 2 },
    ]);
  });
});

describe('a rollout', () => {
  const backends = { large: { price: 10, ...same }, small: same };
  const at = (share: number) => ({ rollout: { share } });

  it('routes the draws under its share, and moves even a bound conversation back at once', async () => {
    const fleet = await TestFleet.start(backends, at(0.3), 2);
    expect([await fleet.serve({ rolloutDraw: 0.29 }), await fleet.serve({ rolloutDraw: 0.3 })]).toEqual([
      'small',
      'large',
    ]);
    await (await fleet.core.decide(request({ rolloutDraw: 0 }))).remember(['session']);
    await fleet.reconfigure(backends, at(0));
    expect(await fleet.serve({ rolloutDraw: 0, continues: ['session'] }, fleet.routers[1])).toBe('large');
    expect(await fleet.core.explain(request({ rolloutDraw: 0 }))).toMatchObject({ chosen: 'large', side: 'reference' });
  });

  it("keeps a conversation with a backend's state on its side, whatever its later turns say", async () => {
    const fleet = await TestFleet.start(backends, at(0.3), 2);
    for (const rolloutDraw of [0.1, 0.9])
      await (await fleet.core.decide(request({ rolloutDraw }))).remember([`${rolloutDraw}`]);
    const next = async (key: string, rolloutDraw: number) => {
      const backend = await fleet.serve({ stateful: true, continues: [key], rolloutDraw }, fleet.routers[1]);
      return `${backend} ${fleet.settlements.at(-1)?.request.side}`;
    };
    expect([await next('0.1', 0.8), await next('0.9', 0.2), await next('unknown', 0.2)]).toEqual([
      'small routed',
      'large reference',
      'large reference',
    ]);
    await fleet.reconfigure(backends, at(0));
    expect(await next('0.1', 0.8)).toBe('small routed');
  });

  it("compares the fleet's two sides on cost, latency, errors and feedback", async () => {
    const fleet = await TestFleet.start(backends, { ...at(0.5), learning: { enabled: false } }, 2);
    for (let sent = 0; sent < 100; sent++) {
      const decision = await fleet.routers[sent % 2].decide(request({ rolloutDraw: (sent * 0.618) % 1 }));
      const isRouted = decision.backend.name === 'small';
      await fleet.clock.advance(isRouted ? 10 : 30);
      decision.settle(COMPLETED);
      await fleet.routers[1].feedback(decision.id, { quality: isRouted ? 0.8 : 0.9 });
    }
    await fleet.serve({ rolloutDraw: 0.9, excluded: ['large'] }).catch(() => undefined);
    await fleet.serve({ pinned: 'large' });
    await fleet.clock.advance(1000);
    const { routed, reference } = fleet.routers[1].status().rollout!;
    const near = (value: number) => ({ value: expect.closeTo(value, 6) });
    expect(routed).toMatchObject({ errorRate: near(0), costUsd: near(2e-4), seconds: near(0.01), feedback: near(0.8) });
    expect(reference).toMatchObject({
      errorRate: near(1 / reference.requests),
      costUsd: near(2e-3),
      feedback: near(0.9),
    });
    expect([routed.requests + reference.requests, routed.grades + reference.grades]).toEqual([101, 100]);
    expect(routed.errorRate?.high).toBeCloseTo(3 / routed.requests);
  });
});
