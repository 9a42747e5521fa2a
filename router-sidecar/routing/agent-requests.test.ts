import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

describe('files, audio and video', () => {
  const lacking = { price: 1, capabilities: ['tools'] };
  const unlisted = { price: 2 };

  it.each(['files', 'audio', 'video'] as const)('send %s to a backend that declares it', async (medium) => {
    const fleet = await TestFleet.start({ lacking, unlisted, declaring: { price: 9, capabilities: [medium] } });
    const decision = await fleet.core.decide(request({ needs: [medium] }));
    expect(decision.ranking()).toEqual(['declaring', 'unlisted']);
  });

  it('go to a backend with no list before one whose list lacks them', async () => {
    expect(await (await TestFleet.start({ lacking, unlisted })).serve({ needs: ['files'] })).toBe('unlisted');
  });

  it('change nothing when every list lacks them', async () => {
    const fleet = await TestFleet.start({ lacking, dear: { price: 9, capabilities: [] } });
    expect(await fleet.serve({ needs: ['audio'] })).toBe('lacking');
    expect(await fleet.serve({ needs: ['audio'], pinned: 'dear' })).toBe('dear');
  });
});

describe('a request that may be truncated', () => {
  const backends = {
    chatOnly: { price: 0.1, contextWindow: 1000, apis: ['chat'] },
    small: { price: 1, contextWindow: 1000 },
    large: { price: 9, contextWindow: 8000 },
  };
  const truncated = { api: 'responses', truncates: true, translatable: true } as const;

  it('goes where it fits whole, or else to any backend that can truncate it', async () => {
    const fleet = await TestFleet.start(backends, { budget: { usd: 100 } });
    expect(await fleet.serve({ ...truncated, inputTokens: 5000 })).toBe('large');
    const decision = await fleet.core.decide(request({ ...truncated, inputTokens: 50_000 }));
    expect([decision.ranking(), decision.outputCap]).toEqual([['small', 'large'], undefined]);
  });
});

describe("a request that carries its backend's state", () => {
  const next = (stateful: boolean) => request({ continues: ['key'], stateful });
  async function boundToDear() {
    const fleet = await TestFleet.start(
      { cheap: { price: 1 }, dear: { price: 9, maxConcurrency: 1 } },
      { latency: { maxWait: '10s' } },
    );
    const first = await fleet.core.decide(request({ pinned: 'dear' }));
    await first.remember(['key']);
    return { fleet, first };
  }

  it('waits for that backend after a session would have moved', async () => {
    const { fleet, first } = await boundToDear();
    const [tied, loose] = [fleet.core.decide(next(true)), fleet.core.decide(next(false))].map(watch);
    await fleet.clock.advance(9000);
    expect([tied.decision?.id, loose.decision?.target.config.name]).toEqual([undefined, 'cheap']);
    first.settle(COMPLETED);
    await fleet.clock.advance(100);
    expect(tied.decision?.target.config.name).toBe('dear');
  });

  it('is told to come back while that backend has asked for a pause', async () => {
    const { fleet, first } = await boundToDear();
    await first.failOver({ kind: 'busy', retryAfterMs: 5000 });
    await expect(fleet.core.decide(next(true))).rejects.toMatchObject({
      code: 'capacity_exhausted',
      details: { retryAfterMs: 5000 },
    });
    expect((await fleet.core.decide(next(false))).target.config.name).toBe('cheap');
  });
});

it('lowers a cap only where no window holds it, and refuses a prompt that leaves no room', async () => {
  const fleet = await TestFleet.start({
    small: { price: 1, contextWindow: 8000 },
    large: { price: 9, contextWindow: 40_000 },
  });
  expect((await fleet.core.decide(request({ maxOutputTokens: 32_000 }))).ranking()).toEqual(['large', 'small']);
  expect(await fleet.serve({ inputTokens: 20_000, maxOutputTokens: 32_000 })).toBe('large');
  await expect(fleet.serve({ inputTokens: 35_000, maxOutputTokens: 32_000 })).rejects.toMatchObject({
    code: 'context_length_exceeded',
  });
});

it('translates signed reasoning away only as a last resort', async () => {
  const fleet = await TestFleet.start({ chatOnly: { price: 1, apis: ['chat'] }, native: { price: 9 } });
  const signed = request({ api: 'messages', translatable: true, losesReasoningInChat: true });
  expect((await fleet.core.decide(signed)).ranking()).toEqual(['native', 'chatOnly']);
});

describe('a server that truncates in silence', () => {
  async function afterCounting(...prompts: [estimated: number, counted: number][]) {
    const fleet = await TestFleet.start({ small: { price: 1 }, large: { price: 9 } });
    for (const [inputTokens, counted] of prompts) {
      const decision = await fleet.core.decide(request({ inputTokens, pinned: 'small' }));
      decision.settle({ result: 'completed', usage: { inputTokens: counted, outputTokens: 5 } });
    }
    return fleet;
  }

  it('is named in status, and loses long prompts until its window is set', async () => {
    const fleet = await afterCounting([9000, 2050]);
    expect([await fleet.serve({ inputTokens: 9000 }), await fleet.serve({ inputTokens: 500 })]).toEqual([
      'large',
      'small',
    ]);
    expect(fleet.core.status().troubles).toMatchObject([
      { reason: 'PromptsTruncated', message: expect.stringContaining('small') },
    ]);
    await fleet.reconfigure({ small: { price: 1, contextWindow: 4096 }, large: { price: 9 } });
    expect(fleet.core.status().troubles).toEqual([]);
  });

  it('is not suspected of it once it has counted a prompt as long', async () => {
    const fleet = await afterCounting([9000, 8000], [9000, 2050]);
    expect(await fleet.serve({ inputTokens: 9000 })).toBe('small');
  });
});
