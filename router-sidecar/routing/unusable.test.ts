import { COMPLETED, request, TestFleet } from './fleet.fixture';

const POOL = { first: { price: 1 }, second: { price: 2 }, third: { price: 3 } };
const problem = (fleet: TestFleet) => fleet.core.status().backends[0].problem;

/** One request that `first` fails in this way. Gives the backend that was asked first. */
async function ask(fleet: TestFleet, shape: string, failure?: object) {
  const decision = await fleet.core.decide(request({ shape }));
  const { name } = decision.backend;
  if (name === 'first' && failure) await decision.failOver(failure);
  decision.settle(COMPLETED);
  return name;
}

describe('a refusal in unknown words', () => {
  const kind = 'refused';

  it('costs two calls when it is the fault of the caller, and is not remembered', async () => {
    const fleet = await TestFleet.start(POOL);
    const decision = await fleet.core.decide(request({ shape: 'odd' }));
    expect([await decision.failOver({ kind }), await decision.failOver({ kind })]).toEqual([true, false]);
    expect([fleet.settlements[0].result, await ask(fleet, 'odd'), fleet.troubles()]).toEqual(['rejected', 'first', []]);
  });

  it('is remembered for that shape alone, shown, and tried again later', async () => {
    const fleet = await TestFleet.start(POOL);
    await ask(fleet, 'odd', { kind });
    expect([await ask(fleet, 'odd'), await ask(fleet, 'plain')]).toEqual(['second', 'first']);
    expect(fleet.core.status().troubles).toMatchObject([{ message: expect.stringMatching(/^first refuses .*"odd"/) }]);
    await fleet.clock.advance(31_000);
    expect([await ask(fleet, 'odd'), fleet.troubles()]).toEqual(['first', []]);
  });

  it('does not move a shape that the backend is serving', async () => {
    const fleet = await TestFleet.start(POOL);
    for (let round = 0; round < 5; round++)
      expect([await ask(fleet, 'plain'), await ask(fleet, 'plain', { kind })]).toEqual(['first', 'first']);
  });
});

it.each([
  [['a', 'a', 'a'], 'first'],
  [['a', 'b', 'c', 'd'], 'second'],
])('after 500s on the shapes %j, another shape goes to %s', async (shapes, next) => {
  const fleet = await TestFleet.start(POOL);
  for (const shape of shapes) await ask(fleet, shape, { kind: 'fault', mayBeProvoked: true });
  expect([await ask(fleet, 'a'), await ask(fleet, 'plain')]).toEqual(['second', next]);
});

it('keeps a 403 that one shape provokes from the others, and then names that shape and not the key', async () => {
  const fleet = await TestFleet.start(POOL);
  const forbidden = { kind: 'unsupported', unusable: 'KeyRefused', mayBeProvoked: true };
  for (let round = 0; round < 5; round++) await ask(fleet, 'odd', forbidden);
  expect([await ask(fleet, 'plain'), await ask(fleet, 'odd')]).toEqual(['first', 'second']);
  expect(fleet.troubles()).toEqual(['ShapeRefused']);
});

it('backs off from a busy server that names no wait, and reports it only if that lasts', async () => {
  const fleet = await TestFleet.start(POOL);
  const asked = [];
  for (let second = 0; second < 90; second++) {
    asked.push(await ask(fleet, 'plain', { kind: 'busy', cause: 'answered 503' }));
    if (second === 30) expect(problem(fleet)).toBeUndefined();
    await fleet.clock.advance(1000);
  }
  expect(asked.filter((name) => name === 'first').length).toBeLessThan(12);
  expect([problem(fleet)?.reason, fleet.core.status().backends[0].healthyEndpoints]).toEqual(['Busy', 1]);
});

describe('a refused key', () => {
  const refused = { kind: 'unsupported', unusable: 'KeyRefused', cause: 'answered 401' };

  it.each([
    [POOL, 'BackendFailing'],
    [{ first: {} }, 'AllBackendsFailing'],
  ])('is named at once, until it works again', async (pool, reason) => {
    const fleet = await TestFleet.start(pool);
    await ask(fleet, 'plain', refused);
    expect(problem(fleet)).toMatchObject({ reason: 'KeyRefused', since: fleet.clock.wall() });
    expect(fleet.core.status().backends[0].healthyEndpoints).toBe(0);
    expect([fleet.troubles(), fleet.warnings]).toEqual([[reason], [expect.stringMatching(/^first answered 401/)]]);
    await ask(fleet, 'plain');
    expect(fleet.troubles()).toEqual([]);
  });

  it('is found by a check before any request, which is not believed again once a request has disproved it', async () => {
    const fleet = await TestFleet.start({ first: {} });
    await fleet.core.configure(fleet.config(), fleet.model, undefined, { first: 'key' });
    await fleet.core.checkKeys(async () => true);
    expect([problem(fleet)?.reason, fleet.troubles()]).toEqual(['KeyRefused', ['BackendFailing']]);
    await ask(fleet, 'plain');
    await fleet.clock.advance(301_000);
    await fleet.core.checkKeys(async () => true);
    expect(fleet.troubles()).toEqual([]);
  });
});
