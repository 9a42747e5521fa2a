import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

const policy = (latency = {}) => ({ workloads: [{ name: 'default' }], latency });
const at = (priority: number, caller = `key${priority}`) =>
  request({ caller, workload: { name: `w${priority}`, priority } });

/** Keeps `width` requests open, each for `answerMs`, and gives the waits of those that are served. */
function load(fleet: TestFleet, router: number, asked, width: number, answerMs: number) {
  const waits: number[] = [];
  const ask = () => {
    const since = fleet.clock.now();
    fleet.routers[router].decide(asked).then((decision) => {
      waits.push(fleet.clock.now() - since);
      fleet.clock.after(answerMs, () => (decision.settle(COMPLETED), ask()));
    }, ask);
  };
  for (let open = 0; open < width; open++) ask();
  return waits;
}

describe('priority', () => {
  it.each([
    ['the same router', 0],
    ['another router', 1],
  ])('gives the next free slots to the higher priority at %s, and all idle room to the lower', async (_, router) => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 4 } }, policy(), 2);
    const batch = load(fleet, 0, at(-10), 40, 200);
    await fleet.clock.advance(2010);
    expect(batch.length).toBeGreaterThanOrEqual(40);
    const chat = load(fleet, router, at(10), 3, 200);
    await fleet.clock.advance(4000);
    expect(Math.max(...chat)).toBeLessThanOrEqual(215);
    expect(batch.length + chat.length).toBeGreaterThan(0.93 * 4 * 30);
  });

  it('shares a server evenly between keys, wherever they ask and however much', async () => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 4 } }, policy(), 3);
    const served = [
      [...[0, 1].map((router) => load(fleet, router, at(0, 'wide'), 30, 100))],
      [load(fleet, 2, at(0, 'first'), 4, 100)],
      [load(fleet, 2, at(0, 'second'), 8, 100)],
    ];
    await fleet.clock.advance(8000);
    const counts = served.map((loads) => loads.flat().length);
    expect(Math.min(...counts) / Math.max(...counts)).toBeGreaterThan(0.85);
    expect(counts[0] + counts[1] + counts[2]).toBeGreaterThan(0.9 * 4 * 80);
  });

  it('refuses the lowest priority first when the queue is full, and says when to retry', async () => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, policy({ maxQueued: 2 }));
    await fleet.core.decide(at(0));
    const asked: any[] = [];
    for (const priority of [-1, -2, 5, -2]) {
      asked.push(watch(fleet.core.decide(at(priority))));
      await fleet.clock.advance(1);
    }
    expect(asked.map(({ refusal }) => refusal?.code)).toEqual([
      undefined,
      'capacity_exhausted',
      undefined,
      'capacity_exhausted',
    ]);
    expect(asked[1].refusal.details.retryAfterMs).toBeGreaterThan(0);
  });

  it.each([
    ['gives up', (fleet) => fleet.clock.advance(100), 20],
    ['is on a router that dies', (fleet) => (fleet.connections[1].cut = true), 1100],
  ])('lets the lower priority in when the higher %s', async (_, end, withinMs) => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, policy(), 2);
    const running = await fleet.core.decide(at(-1));
    const batch = watch(fleet.core.decide(at(-1)));
    watch(fleet.routers[1].decide({ ...at(1), deadline: fleet.clock.wall() + 100 }));
    await fleet.clock.advance(50);
    await end(fleet);
    running.settle(COMPLETED);
    await fleet.clock.advance(withinMs);
    expect(batch.decision).toBeDefined();
  });

  it('keeps its order within a router while the store is away', async () => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, policy());
    fleet.store.mode = 'down';
    const running = await fleet.core.decide(at(0));
    const [low, high] = [watch(fleet.core.decide(at(-1))), watch(fleet.core.decide(at(1)))];
    await fleet.clock.advance(50);
    running.settle(COMPLETED);
    await fleet.clock.advance(50);
    expect([low.decision, high.decision].map(Boolean)).toEqual([false, true]);
  });
});
