import { type Claim, noWrites, type Store, type Writes } from './store';

export interface StoreUnderTest {
  /** Empty, and in a namespace of its own. The suite closes it. */
  store: Store;
  /** Lets this much of the store's time go by. */
  pass(ms: number): Promise<void> | void;
}

const LONG = 600_000;
const BRIEF = 50;
const vector = (...values: number[]) => Float64Array.from(values);
const claim = (pool: string, limit: number, amount = 1, ttlMs = LONG) => ({ pool, limit, amount, ttlMs });

/** What every implementation of `Store` must do. */
export function describeStoreContract(name: string, open: () => Promise<StoreUnderTest> | StoreUnderTest) {
  describe(`${name} as a store`, () => {
    let store: Store;
    let pass: StoreUnderTest['pass'];
    let sequence: number;

    beforeEach(async () => {
      ({ store, pass } = await open());
      sequence = 0;
    });
    afterEach(() => store.close());

    const exchange = (writes: Partial<Writes>, rest = {}) =>
      store.exchange({
        writer: 'w',
        sequence: ++sequence,
        writes: { ...noWrites(), ...writes },
        records: [],
        pools: [],
        ...rest,
      });
    const add = (key: string, values: Float64Array, maxWeight?: number) =>
      exchange({ additions: [{ key, values, maxWeight }] });
    const read = async (key: string, version = 0) =>
      (await exchange({}, { records: [{ key, version }] })).records.get(key);
    const valuesOf = async (key: string) => [...((await read(key))?.values ?? [])];
    const level = async (pool: string) => (await exchange({}, { pools: [pool] })).levels.get(pool);

    describe('with a queue for a pool', () => {
      const ask = async (router: string, limit: number, turn = {}, more: Claim[] = []) => {
        const waiting = { router, priority: 0, caller: router, pools: ['p'], keepMs: 5000, ...turn };
        return (await store.acquire('lease', [[claim('p', limit), ...more]], waiting)).option === 0;
      };
      const release = () => exchange({ releases: [{ pool: 'p', lease: 'lease' }] });

      it('keeps a lower priority out until the higher one leaves or lapses', async () => {
        await ask('chat', 0, { priority: -5 });
        expect([await ask('batch', 9, { priority: -6 }), await ask('chat', 9, { priority: -5 })]).toEqual([
          false,
          true,
        ]);
        expect(await ask('batch', 9, { priority: -6 })).toBe(false);
        await store.leaveQueues('chat', ['p']);
        expect(await ask('batch', 9, { priority: -6 })).toBe(true);
        await ask('chat', 0, { keepMs: BRIEF });
        await pass(2 * BRIEF);
        expect(await ask('batch', 9, { priority: -6 })).toBe(true);
      });

      it('leaves a newcomer only what those who wait cannot use, and holds no place for one without money', async () => {
        await ask('poor', 0, { priority: 9 }, [claim('money', 0)]);
        await ask('waiting', 0);
        expect([await ask('new', 1, { keepMs: undefined }), await ask('new', 2, { keepMs: undefined })]).toEqual([
          false,
          true,
        ]);
      });

      it('gives callers equal turns, however many routers each has and whichever asks first', async () => {
        const turns = { a1: 0, a2: 0, a3: 0, b1: 0 };
        for (let round = 0; round < 60; round++) {
          for (const router of Object.keys(turns)) if (await ask(router, 1, { caller: router[0] })) turns[router]++;
          await release();
        }
        expect(Math.abs(turns.b1 - 30)).toBeLessThanOrEqual(3);
        expect(Math.min(turns.a1, turns.a2, turns.a3)).toBeGreaterThanOrEqual(8);
      });
    });

    it('counts use against both rate limits, and says when there will be room', async () => {
      const take = (tokens: number) =>
        store.meter('m', { reports: [], wanted: { amounts: [1, tokens], limits: [3, 100] } });
      expect(await take(70)).toEqual({ waitMs: 0, used: [1, 70] });
      const { waitMs, used } = await take(40);
      expect([Math.round(waitMs / 10_000), used]).toEqual([6, [1, 70]]);
      await store.meter('m', { reports: [{ ageMs: 0, amounts: [0, -20] }] });
      expect([await take(40), await take(0)].map((reply) => reply.used)).toEqual([
        [2, 90],
        [3, 90],
      ]);
      expect((await take(0)).waitMs).toBeGreaterThan(0);
    });

    it('counts reported use from when it happened, and lets an empty window take any amount', async () => {
      const wanted = { amounts: [1, 500], limits: [10, 100] } as any;
      const reports = [50_000, 70_000].map((ageMs) => ({ ageMs, amounts: [1, 5] }) as any);
      const { waitMs, used } = await store.meter('m', { reports, wanted });
      expect([Math.round(waitMs / 10_000), used]).toEqual([1, [1, 5]]);
      expect(await store.meter('other', { reports: [], wanted })).toEqual({ waitMs: 0, used: [1, 500] });
    });

    it('adds to records at full precision, and reads after writing', async () => {
      await add('r', vector(1, 0.1, -1e-300));
      const reply = await exchange(
        { additions: [{ key: 'r', values: vector(1, 0.2, 0) }] },
        { records: [{ key: 'r', version: 0 }] },
      );
      expect([...reply.records.get('r')!.values]).toEqual([2, 0.1 + 0.2, -1e-300]);
    });

    it('holds a record of ten thousand numbers', async () => {
      const values = Float64Array.from({ length: 10_000 }, (_, index) => index / 7);
      await add('r', values);
      await add('r', values);
      expect(await valuesOf('r')).toEqual([...values].map((value) => 2 * value));
    });

    it('scales a record down once its weight passes the maximum', async () => {
      await add('r', vector(3, 6), 4);
      expect(await valuesOf('r')).toEqual([3, 6]);
      await add('r', vector(5, 4), 4);
      expect(await valuesOf('r')).toEqual([4, 5]);
    });

    it('counts a repeated or overtaken exchange once, and still answers its reads', async () => {
      const writes = {
        additions: [{ key: 'r', values: vector(1) }],
        consumptions: [{ pool: 'p', amount: 0.25, ttlMs: LONG }],
      };
      for (const repeat of [1, 1, 2, 1]) await exchange(writes, { writer: 'a', sequence: repeat });
      await exchange(writes, { writer: 'b', sequence: 1 });
      const reply = await exchange(writes, { writer: 'b', sequence: 1, pools: ['p'] });
      expect(reply.levels.get('p')?.consumed).toBe(0.75);
      expect(await valuesOf('r')).toEqual([3]);
    });

    it('writes nothing for a writer whose last exchange it has lost, until that brings a recovery', async () => {
      const writes = { additions: [{ key: 'r', values: vector(1) }] };
      expect((await exchange(writes)).lost).toBe(false);
      const later = { sequence: 5, records: [{ key: 'r', version: 0 }] };
      const recovery = { records: [], pools: [], fading: [] };
      const results = [];
      for (const rest of [later, later, { ...later, recovery }, { ...later, recovery }, later]) {
        const { lost, records } = await exchange(writes, rest);
        results.push([lost, records.get('r')!.values[0]]);
      }
      expect(results.join(' ')).toBe('true,1 true,1 false,2 false,2 false,2');
    });

    it('takes back a record only if it has plainly less of it, and before the additions', async () => {
      await add('less', vector(2, 2));
      await add('same', vector(9.999, 2));
      await add('more', vector(20, 2));
      const keys = ['none', 'less', 'same', 'more'];
      const recovery = { records: keys.map((key) => ({ key, values: vector(10, 7) })), pools: [], fading: [] };
      await exchange({ additions: [{ key: 'less', values: vector(1, 1) }] }, { recovery });
      await exchange({}, { recovery });
      expect((await Promise.all(keys.map(valuesOf))).join(' ')).toBe('10,7 11,8 9.999,2 20,2');
    });

    it("drops a recovering writer's leases but those that it holds again, and keeps others' and what was consumed", async () => {
      for (const lease of ['w:1', 'w:2', 'other:1']) await store.acquire(lease, [[claim('p', 9), claim('q', 9)]]);
      await exchange({ consumptions: [{ pool: 'p', amount: 3, ttlMs: LONG }] });
      const recovery = { records: [], pools: ['p', 'unknown'], fading: ['p'] };
      await exchange({ holds: [{ pool: 'p', lease: 'w:2', amount: 1, ttlMs: LONG }] }, { recovery });
      expect(await level('p')).toEqual({ held: 2, holders: 2, consumed: 3 });
      expect((await level('q'))?.held).toBe(3);
    });

    it('raises what was consumed to a floor before adding, and never lowers it', async () => {
      const consume = async (amount: number, atLeast: number) => {
        await exchange({ consumptions: [{ pool: 'p', amount, atLeast, ttlMs: LONG }] });
        return (await level('p'))?.consumed;
      };
      expect([await consume(1, 5), await consume(0, 5), await consume(1, 2), await consume(0, 8)]).toEqual([
        6, 6, 7, 8,
      ]);
    });

    it('sends only records that changed', async () => {
      expect(await read('r')).toBeUndefined();
      await add('r', vector(1));
      const { version } = (await read('r'))!;
      expect(await read('r', version)).toBeUndefined();
      await add('r', vector(1));
      expect((await read('r', version))?.version).not.toBe(version);
    });

    it('skips an addition of another length', async () => {
      await add('r', vector(1, 2));
      await add('r', vector(1, 2, 3));
      expect(await valuesOf('r')).toEqual([1, 2]);
    });

    it('sets a record aside only at the version that was judged', async () => {
      await store.replaceRecords('r', new Map([['r', vector(NaN, 1)]]));
      const { version, values } = (await read('r'))!;
      expect([...values]).toEqual([NaN, 1]);
      await exchange({ setAside: [{ key: 'r', version }], additions: [{ key: 'r', values: vector(5) }] });
      await exchange({ setAside: [{ key: 'r', version }] });
      expect(await valuesOf('r')).toEqual([5]);
      expect([...(await store.readRecords('r')).get('r:set-aside')!]).toEqual([NaN, 1]);
    });

    it('lists and replaces the records under a prefix, taken literally, and keeps its epoch', async () => {
      const { epoch } = await add('a*:1', vector(1));
      await add('a*:2', vector(2));
      await add('ab:1', vector(3));
      const versions = [(await read('a*:1'))!.version, (await read('a*:2'))!.version];
      expect([...(await store.readRecords('a*:')).keys()].sort()).toEqual(['a*:1', 'a*:2']);

      await store.replaceRecords('a*:', new Map([['a*:2', vector(7, 8)]]));
      const gone = await read('a*:1', versions[0]);
      expect([gone?.version, gone?.values.length]).toEqual([0, 0]);
      expect([...(await read('a*:2', versions[1]))!.values]).toEqual([7, 8]);
      expect(await valuesOf('ab:1')).toEqual([3]);
      expect((await exchange({})).epoch).toBe(epoch);
    });

    it('never grants more than the limit to a burst', async () => {
      const grants = await Promise.all(Array.from({ length: 30 }, (_, i) => store.acquire(`l${i}`, [[claim('p', 4)]])));
      expect(grants.filter(({ option }) => option === 0)).toHaveLength(4);
      expect(await level('p')).toEqual({ held: 4, holders: 4, consumed: 0 });
    });

    it('takes all the claims of the first option that fits, and nothing from the others', async () => {
      const options = [[claim('usd', 1, 0.5), claim('full', 0)], [claim('free', 1), claim('usd', 1, 0.25)], []];
      const grant = await store.acquire('a', options);
      expect(grant.option).toBe(1);
      expect(Object.fromEntries(grant.levels)).toEqual({
        full: { held: 0, holders: 0, consumed: 0 },
        free: { held: 1, holders: 1, consumed: 0 },
        usd: { held: 0.25, holders: 1, consumed: 0 },
      });
      expect((await store.acquire('b', options)).option).toBe(2);
      expect((await store.acquire('c', options.slice(0, 2))).option).toBe(-1);
    });

    it('counts what was consumed against the limit, down to millionths of a cent', async () => {
      await exchange({ consumptions: [{ pool: 'p', amount: 3e-8, ttlMs: LONG }] });
      expect((await store.acquire('a', [[claim('p', 5e-8, 3e-8)]])).option).toBe(-1);
      expect((await store.acquire('a', [[claim('p', 5e-8, 1e-8)]])).option).toBe(0);
    });

    it('frees a released lease, and never goes below zero', async () => {
      await store.acquire('a', [[claim('p', 1)]]);
      await exchange({ releases: ['a', 'a', 'never'].map((lease) => ({ pool: 'p', lease })) });
      expect(await level('p')).toEqual({ held: 0, holders: 0, consumed: 0 });
    });

    it('replaces a lease that is held again, whatever the limit', async () => {
      await store.acquire('a', [[claim('p', 1)]]);
      const hold = (lease: string, amount: number) => ({ pool: 'p', lease, amount, ttlMs: LONG });
      await exchange({ holds: [hold('a', 3), hold('b', 0)] });
      expect(await level('p')).toEqual({ held: 3, holders: 2, consumed: 0 });
    });

    it('expires leases that are not renewed, and old consumption', async () => {
      await store.acquire('renewed', [[claim('p', 2, 1, BRIEF)]]);
      await exchange({ holds: [{ pool: 'p', lease: 'renewed', amount: 1, ttlMs: LONG }] });
      await store.acquire('dead', [[claim('p', 2, 1, BRIEF)]]);
      await exchange({ consumptions: [{ pool: 'q', amount: 1, ttlMs: BRIEF }] });
      await pass(3 * BRIEF);
      expect(await level('p')).toEqual({ held: 1, holders: 1, consumed: 0 });
      expect((await level('q'))?.consumed).toBe(0);
      expect((await store.acquire('next', [[claim('p', 2)]])).option).toBe(0);
    });

    it('keeps notes under any text until they expire', async () => {
      const keys = ['__proto__', 'a b\n{é}*'];
      await store.putNotes(keys, 'kept', LONG);
      await store.putNotes(['brief'], 'gone', BRIEF);
      await pass(3 * BRIEF);
      expect(await store.getNotes([...keys, 'brief', 'never'])).toEqual(['kept', 'kept', undefined, undefined]);
    });

    it('lets one caller set each mark', async () => {
      const firsts = await Promise.all([0, 0, 1, 65_535, 65_535].map((index) => store.mark('m', index, LONG)));
      expect(firsts).toEqual([true, false, true, true, false]);
      expect(await store.mark('other', 0, LONG)).toBe(true);
    });

    it("keeps a list's latest items, as bytes, and numbers them from its start", async () => {
      const items = [0, 1, 2, 3, 4].map((at) => Uint8Array.of(at, 0, 255));
      for (const added of [items.slice(0, 2), items.slice(2)]) await store.append('l', added, { keep: 3, ttlMs: LONG });
      const page = async (from: number, limit: number) => {
        const { items: found, ...rest } = await store.readList('l', from, limit);
        return { ...rest, items: found.map((item) => [...item]) };
      };
      expect(await page(0, 2)).toEqual({
        generation: '',
        count: 5,
        first: 2,
        items: [
          [2, 0, 255],
          [3, 0, 255],
        ],
      });
      expect(await page(4, 9)).toMatchObject({ first: 4, items: [[4, 0, 255]] });
      expect(await page(9, 9)).toMatchObject({ count: 5, items: [] });
    });

    it('restarts a list under a new generation, and lets it expire', async () => {
      await store.append('l', [Uint8Array.of(1)], { keep: 3, ttlMs: LONG });
      await store.append('l', [], { keep: 3, ttlMs: LONG, restart: true });
      expect(await store.readList('l', 0, 9)).toEqual({
        generation: expect.stringMatching(/./),
        count: 0,
        first: 0,
        items: [],
      });
      await store.append('l', [Uint8Array.of(2)], { keep: 3, ttlMs: BRIEF });
      await pass(3 * BRIEF);
      expect(await store.readList('l', 0, 9)).toMatchObject({ generation: '', count: 0 });
    });

    it('keeps the four kinds apart under one key', async () => {
      await add('k', vector(1));
      await store.putNotes(['k'], 'note', LONG);
      expect(await store.mark('k', 1, LONG)).toBe(true);
      expect((await store.acquire('a', [[claim('k', 1)]])).option).toBe(0);
      expect([await valuesOf('k'), await store.getNotes(['k'])]).toEqual([[1], ['note']]);
    });
  });
}
