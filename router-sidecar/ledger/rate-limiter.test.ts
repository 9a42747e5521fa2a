import { MemoryStore } from '../state/memory/memory-store';
import { StoreLink } from '../state/store-link';
import { VirtualClock } from '../values/virtual-clock';
import { RateLimiter, type RatePermit } from './rate-limiter';

function fleetOf(routers: number) {
  const clock = new VirtualClock(1_000_500);
  const store = new MemoryStore(clock);
  const link = new StoreLink(store, clock, () => undefined);
  const limiters = Array.from({ length: routers }, () => new RateLimiter({ clock, link, routers, degraded: false }));
  const offer = async (count: number, limit, tokens = 0) => {
    const permits: RatePermit[] = [];
    for (let at = 0; at < count; at++) {
      const verdict = await limiters[at % routers].take('key', limit, tokens);
      if (typeof verdict === 'object') permits.push(verdict);
    }
    return permits;
  };
  return { clock, link, limiters, offer, meter: jest.spyOn(store, 'meter') };
}

describe('a rate limiter', () => {
  it('holds a limit across routers, and has room again when it said that it would', async () => {
    const { clock, limiters, offer } = fleetOf(3);
    const limit = { requestsPerMinute: 30 };
    expect(await offer(100, limit)).toHaveLength(30);
    const waitMs = (await limiters[0].take('key', limit, 0)) as number;
    await clock.advance(waitMs - 1);
    expect(await offer(1, limit)).toHaveLength(0);
    await clock.advance(1);
    expect(await offer(100, limit)).toHaveLength(30);
  });

  it('seldom asks the store while there is ample room, and passes the limit by a twentieth at most', async () => {
    const { offer, meter } = fleetOf(3);
    await offer(2000, { requestsPerMinute: 6000 });
    expect(meter.mock.calls.length).toBeLessThan(30);
    const { length } = await offer(6000, { requestsPerMinute: 6000 });
    expect(2000 + length).toBeGreaterThanOrEqual(6000);
    expect(2000 + length).toBeLessThanOrEqual(6300);
  });

  it.each([
    [10, 9],
    [100, 0],
  ])('replaces estimates of 100 tokens with the %i that were used, once', async (used, more) => {
    const { clock, offer } = fleetOf(2);
    for (const permit of await offer(20, { tokensPerMinute: 1000 }, 100)) {
      permit.settle(used);
      permit.cancel();
    }
    await clock.advance(1000);
    expect(await offer(20, { tokensPerMinute: 1000 }, 100)).toHaveLength(more);
  });

  it('keeps to its share while the store is away, and tells the store afterwards', async () => {
    const { clock, link, limiters, offer } = fleetOf(3);
    const limit = { requestsPerMinute: 30 };
    link.problem = 'down';
    const verdicts = Array.from({ length: 20 }, () => limiters[0].take('key', limit, 0));
    expect(verdicts.filter((verdict) => typeof verdict === 'object')).toHaveLength(10);
    await clock.advance(5000);
    link.problem = undefined;
    await clock.advance(1000);
    expect(await offer(100, limit)).toHaveLength(20);
  });
});
