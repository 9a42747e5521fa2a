import { seededRandom } from '../../../predictors/numerics/random';
import { MemoryStore } from '../../state/memory/memory-store';
import { StoreLink } from '../../state/store-link';
import { VirtualClock } from '../../values/virtual-clock';
import { REVIEW_LIMITS, ReviewQueue } from './review-queue';

function twoRouters() {
  const clock = new VirtualClock();
  const store = new MemoryStore(clock);
  const written = jest.spyOn(store, 'putNotes');
  const link = new StoreLink(store, clock, () => {});
  const [first, second] = [1, 2].map((seed) => new ReviewQueue('p:', { clock, link }, seededRandom(seed)));
  const offer = (row: string, text = 'A question') => {
    const drawn = { row, backend: 'small', reference: 'large', judge: 'j', relation: 'worse' as const, chance: 0.5 };
    return first.offer(
      drawn,
      { conversation: [{ role: 'user', text }] },
      { text: '<think>Hm</think>cheap' },
      { text: 'dear' },
    );
  };
  const held = async () => (await store.getNotes([...new Set(written.mock.calls.flatMap(([keys]) => keys))])).join('');
  return { clock, link, first, second, offer, held };
}

it('shows either answer first, with no names, and credits the one that was chosen', async () => {
  const { second, offer } = twoRouters();
  const firsts: string[] = [];
  for (let row = 0; row < 60; row++) {
    await offer(String(row));
    const pair = (await second.next('')).pair!;
    expect(JSON.stringify(pair)).not.toMatch(/small|large|worse|Hm/);
    firsts.push(pair.a.text);
    const { drawn, grades, judge } = await second.choose(pair.id, pair.a.text === 'cheap' ? 'a' : 'b');
    expect([drawn.row, grades]).toEqual([String(row), { quality: 1, referenceQuality: 0 }]);
    expect(pair[judge].text).toBe('dear');
  }
  expect(Math.abs(firsts.filter((text) => text === 'cheap').length - 30)).toBeLessThan(12);
});

it('counts a pair once across routers, and then erases its text', async () => {
  const { first, second, offer, held } = twoRouters();
  await offer('1');
  const { id } = (await first.next('')).pair!;
  const results = await Promise.allSettled([first.choose(id, 'both'), second.choose(id, 'neither')]);
  expect(results).toMatchObject([
    { value: { grades: { quality: 1, referenceQuality: 1 } } },
    { reason: { code: 'not_found' } },
  ]);
  expect([await second.next(''), await held()]).toEqual([{ waiting: 0 }, '']);
});

it('gives a reviewer the same pair until it is answered, and other reviewers others', async () => {
  const { first, second, offer } = twoRouters();
  for (let row = 0; row < 20; row++) await offer(String(row));
  const idsFrom = (queue: ReviewQueue) =>
    Promise.all([...'abcdefgh'].map(async (name) => (await queue.next(name)).pair!.id));
  expect(await idsFrom(first)).toEqual(await idsFrom(second));
  expect(new Set(await idsFrom(first)).size).toBeGreaterThan(1);
});

it('keeps to its number of pairs, its size and its lifetime', async () => {
  const { clock, first, offer, held } = twoRouters();
  await offer('huge', `OLDEST ${'語'.repeat(1e6)}`);
  expect(Buffer.byteLength(await held())).toBeLessThan(REVIEW_LIMITS.bytesPerPair);
  expect(await held()).toContain('OLDEST');
  await clock.advance(1);
  for (let row = 0; row < REVIEW_LIMITS.pairs; row++) await offer(String(row));
  expect((await first.next('')).waiting).toBe(REVIEW_LIMITS.pairs);
  expect(await held()).not.toContain('OLDEST');
  await clock.advance(REVIEW_LIMITS.lifeMs);
  expect(await held()).toBe('');
});

it('says that the store is away, and not that the queue is empty', async () => {
  const { link, first, offer } = twoRouters();
  link.problem = 'down';
  expect(await offer('1')).toBe(false);
  await expect(first.next('')).rejects.toMatchObject({ code: 'not_ready' });
});
