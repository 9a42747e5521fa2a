import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

const FAULT = { kind: 'fault' } as const;

describe('filters', () => {
  const backends = {
    small: { price: 0.1, contextWindow: 8000, capabilities: ['json'], apis: ['chat'] },
    large: { price: 5, contextWindow: 32_000, capabilities: ['json', 'tools'], apis: ['chat', 'messages'] },
  };

  it.each([
    ['a plain request', {}, 'small'],
    ['a prompt that just fits', { inputTokens: 7000, maxOutputTokens: 1000 }, 'small'],
    ['a prompt whose requested output does not fit', { inputTokens: 7000, maxOutputTokens: 1001 }, 'large'],
    ['tools', { needs: ['tools'] }, 'large'],
    ['another API', { api: 'messages' }, 'large'],
    ['a pin', { pinned: 'large' }, 'large'],
    ['an exclusion', { excluded: ['small'] }, 'large'],
    ['a subset of endpoints', { endpointSubset: new Set(['large-0:80']) }, 'large'],
  ])('routes %s', async (_, fields: any, backend) => {
    expect(await (await TestFleet.start(backends)).serve(fields)).toBe(backend);
  });

  it.each([
    [{ inputTokens: 40_000 }, 'context_length_exceeded', 'large has a context window of 32000 tokens'],
    [{ needs: ['vision'] }, 'no_capable_backend', 'small lacks vision'],
    [{ pinned: 'small', needs: ['tools'] }, 'no_capable_backend', 'small lacks tools'],
    [{ pinned: '__proto__' }, 'model_not_found', '"__proto__"'],
    [{ endpointSubset: new Set() }, 'no_healthy_backend', 'no endpoint in the allowed subset'],
  ])('says why nothing fits %j', async (fields: any, code, words) => {
    const fleet = await TestFleet.start(backends);
    await expect(fleet.serve(fields)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  });

  it('refuses plainly when the policy has no backend', async () => {
    const fleet = await TestFleet.start({}, { preset: 'omnirouter' });
    await expect(fleet.serve()).rejects.toMatchObject({ code: 'no_healthy_backend' });
    expect(fleet.core.status().backends).toEqual([]);
  });

  it('keeps a backend outside the selector for internal calls', async () => {
    const fleet = await TestFleet.start({ judge: { price: 0.01 }, main: {} });
    const config = fleet.config();
    config.backends[0].selected = false;
    await fleet.core.configure(config, fleet.model);
    expect(await fleet.serve()).toBe('main');
    expect(await fleet.serve({ pinned: 'judge', internal: true })).toBe('judge');
    await expect(fleet.serve({ pinned: 'judge' })).rejects.toMatchObject({ code: 'model_not_found' });
  });

  it("uses a route's later tier only when the first cannot serve", async () => {
    const fleet = await TestFleet.start({
      action: { price: 5, contextWindow: 1000 },
      domain: {},
      other: { price: 0.1 },
    });
    await fleet.core.configure(fleet.config(), fleet.model, {
      match: async () => ({ route: 'code', tiers: [['action'], ['domain']] }),
    });
    expect(await fleet.serve({ inputTokens: 2000 })).toBe('domain');
    const decision = await fleet.core.decide(request());
    expect(decision.backend.name).toBe('action');
    expect([await decision.failOver(FAULT), decision.backend.name]).toEqual([true, 'domain']);
    expect(await decision.failOver(FAULT)).toBe(false);
  });
});

describe('failover', () => {
  const path = async (fleet: TestFleet, failure: any = FAULT, fields = {}) => {
    const decision = await fleet.core.decide(request(fields));
    const tried = [decision.endpoint.address];
    while (await decision.failOver(failure)) tried.push(decision.endpoint.address);
    return tried;
  };
  const backendsOf = (addresses: string[]) => addresses.map((address) => address.split('-')[0]);

  it('tries another pod, then other backends, within maxAttempts, and settles once', async () => {
    const fleet = await TestFleet.start({ a: { price: 0.1, pods: 9 }, b: {}, c: { price: 5 }, d: { price: 9 } });
    const tried = await path(fleet);
    expect(backendsOf(tried)).toEqual(['a', 'a', 'b', 'c']);
    expect(new Set(tried).size).toBe(4);
    expect(fleet.settlements).toMatchObject([{ result: 'failed', costUsd: 0 }]);
    expect(fleet.core.status().backends.map(({ inFlight }) => inFlight)).toEqual([0, 0, 0, 0]);
  });

  it('takes an overflow only to a larger or unknown window, without blame', async () => {
    const fleet = await TestFleet.start({
      a: { price: 0.1, contextWindow: 8000, pods: 2 },
      b: { price: 0.2, contextWindow: 8000 },
      c: { price: 1, contextWindow: 16_000 },
      d: { price: 5 },
    });
    for (let round = 0; round < 6; round++)
      expect(backendsOf(await path(fleet, { kind: 'overflow' }))).toEqual(['a', 'c', 'd']);
  });

  it('never tries a window that is too small when the large backend is busy', async () => {
    const fleet = await TestFleet.start({ large: {}, small: { contextWindow: 8000 } });
    expect(await path(fleet, { kind: 'busy' }, { inputTokens: 10_000 })).toEqual(['large-0:80']);
  });

  it('honours Retry-After for each backend, and passes on the shortest', async () => {
    const fleet = await TestFleet.start({ a: { pods: 2 }, b: { price: 5 } });
    const decision = await fleet.core.decide(request());
    await decision.failOver({ kind: 'busy', retryAfterMs: 9000 });
    expect(await decision.failOver({ kind: 'busy', retryAfterMs: 4000 })).toBe(false);
    await fleet.clock.advance(1000);
    await expect(fleet.serve()).rejects.toMatchObject({ code: 'capacity_exhausted', details: { retryAfterMs: 3000 } });
    await fleet.clock.advance(3000);
    expect(await fleet.serve()).toBe('b');
    await fleet.clock.advance(5000);
    expect(await fleet.serve()).toBe('a');
  });

  it('ejects a failing pod, sends it one probe, and takes it back', async () => {
    const fleet = await TestFleet.start({ a: { price: 0.1 }, b: {} });
    for (let count = 0; count < 3; count++) {
      const decision = await fleet.core.decide(request());
      await decision.failOver(FAULT);
      decision.settle(COMPLETED);
    }
    expect([await fleet.serve(), fleet.core.status().backends[0].healthyEndpoints]).toEqual(['b', 0]);
    await fleet.clock.advance(1000);
    const probe = await fleet.core.decide(request());
    expect([probe.backend.name, await fleet.serve()]).toEqual(['a', 'b']);
    probe.settle(COMPLETED);
    expect(await fleet.serve()).toBe('a');
  });

  it('names the backends that keep failing, until they answer or the news is old', async () => {
    const fleet = await TestFleet.start({ a: { price: 0.1 }, b: {} });
    const trouble = () => fleet.core.status().troubles.find(({ type }) => type === 'BackendsAnswering');
    for (let count = 0; count < 3; count++) {
      expect(trouble()).toBeUndefined();
      const decision = await fleet.core.decide(request());
      await decision.failOver(FAULT);
      decision.settle(COMPLETED);
    }
    expect(trouble()).toMatchObject({ reason: 'BackendFailing', message: expect.stringContaining('calls to a keep') });
    for (let count = 0; count < 3; count++) await path(fleet);
    expect(trouble()).toMatchObject({
      reason: 'AllBackendsFailing',
      message: expect.stringMatching(/to a keep.*to b keep/),
    });
    await fleet.clock.advance(20_000);
    expect([await fleet.serve(), trouble()?.message]).toEqual(['a', expect.stringContaining('calls to b keep')]);
    await fleet.clock.advance(60_000);
    expect(trouble()).toBeUndefined();
  });

  it('still tries when everything is ejected, but stops retrying', async () => {
    const fleet = await TestFleet.start({ a: { pods: 2 }, b: { pods: 2 } });
    let attempts = 0;
    for (let count = 0; count < 100; count++) attempts += (await path(fleet)).length;
    expect(attempts).toBeGreaterThan(100);
    expect(attempts).toBeLessThan(150);
    await fleet.serve();
    expect(fleet.core.status().backends.some(({ healthyEndpoints }) => healthyEndpoints > 0)).toBe(true);
  });

  it('fails over every request of a burst while a healthy backend has room', async () => {
    const fleet = await TestFleet.start({ a: { price: 0.01, engine: 'external' }, b: { engine: 'external' } });
    const burst = await Promise.all(Array.from({ length: 200 }, () => fleet.core.decide(request())));
    expect(new Set(burst.map(({ backend }) => backend.name))).toEqual(new Set(['a']));
    expect(new Set(await Promise.all(burst.map((decision) => decision.failOver(FAULT))))).toEqual(new Set([true]));
  });

  it('stops asking a backend for a route that it lacks, and still sends it others', async () => {
    const fleet = await TestFleet.start({ a: { price: 0.1 }, b: {} });
    for (let count = 0; count < 3; count++)
      await (await fleet.core.decide(request({ api: 'messages' }))).failOver({ kind: 'unsupported' });
    expect([await fleet.serve({ api: 'messages' }), await fleet.serve()]).toEqual(['b', 'a']);
  });

  it('does not retry past the deadline', async () => {
    const fleet = await TestFleet.start({ a: {}, b: {} });
    const decision = await fleet.core.decide(request({ deadline: fleet.clock.now() + 100 }));
    await fleet.clock.advance(100);
    expect(await decision.failOver(FAULT)).toBe(false);
  });
});

describe('a conversation', () => {
  const start = async (dear = {}) => {
    const fleet = await TestFleet.start(
      { cheap: { price: 0.1 }, dear: { price: 5, pods: 8, contextWindow: 1000, ...dear } },
      {},
      2,
    );
    const first = await fleet.core.decide(request({ pinned: 'dear' }));
    await first.remember(['call-1']);
    return { fleet, first, next: request({ continues: ['unknown', 'call-1'] }) };
  };

  it('stays on its backend and pod, on any router', async () => {
    const { fleet, first, next } = await start();
    expect((await fleet.routers[1].decide(next)).endpoint).toEqual(first.endpoint);
    expect(await fleet.serve({ continues: ['unknown'] })).toBe('cheap');
  });

  it('yields when it outgrows the window', async () => {
    const { fleet, next } = await start();
    expect(await fleet.serve({ ...next, inputTokens: 2000 })).toBe('cheap');
  });

  it('yields when its pods keep failing', async () => {
    const { fleet, next } = await start();
    const decision = await fleet.core.decide(next);
    await decision.failOver(FAULT);
    await decision.failOver(FAULT);
    expect(decision.backend.name).toBe('cheap');
  });

  it('waits for a slot for half of maxWait, then yields', async () => {
    const { fleet, next } = await start({ maxConcurrency: 1 });
    const waiting = watch(fleet.routers[1].decide(next));
    await fleet.clock.advance(14_000);
    expect(waiting).toEqual({});
    await fleet.clock.advance(2000);
    expect(waiting.decision?.backend.name).toBe('cheap');
  });
});
