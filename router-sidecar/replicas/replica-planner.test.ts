import { seededRandom } from '../../predictors/numerics/random';
import { ReplicaPlanner } from './replica-planner';

const TERMS = { usdPerReplicaHour: 3.6, requestsPerReplica: 10, startupSeconds: 60 };
const USD_PER_SLOT_SECOND = 1e-4;

/** Offers a load of one-second requests. `worth` is their cost elsewhere over their cost here. Gives each plan. */
function offer(planner, seconds, loadAt, worth = Infinity) {
  return Array.from({ length: seconds / 2 }, (_, tick) => {
    const slotSeconds = 2 * (typeof loadAt === 'number' ? loadAt : loadAt(2 * tick));
    const essential = worth === Infinity ? slotSeconds : 0;
    const elsewhereUsd = worth === Infinity ? 0 : worth * slotSeconds * USD_PER_SLOT_SECOND;
    planner.observe(
      {
        requests: slotSeconds,
        slotSeconds,
        essentialRequests: essential,
        essentialSlotSeconds: essential,
        elsewhereUsd,
      },
      2,
    );
    return planner.replicas;
  });
}

test.each([
  [33, 2, 3],
  [38, 2, 4],
  [33, 10, 4],
  [4, 2, 0],
  [200, 0.9, 0],
])('a load of %d slots that costs %d times as much elsewhere wants %d replicas', (load, worth, replicas) => {
  expect(offer(new ReplicaPlanner(TERMS), 300, load, worth).at(-1)).toBe(replicas);
});

it('leaves headroom for work that has nowhere else to go', () => {
  expect(offer(new ReplicaPlanner(TERMS), 300, 39).at(-1)).toBe(5);
});

it('asks for rising essential work a start-up before it comes', () => {
  const loadAt = (seconds) => 100 + seconds / 3;
  const plans = offer(new ReplicaPlanner(TERMS), 600, loadAt);
  plans.slice(60).forEach((replicas, tick) => expect(10 * replicas).toBeGreaterThan(loadAt(2 * (tick + 60) + 60)));
});

it('wakes for one essential request whose length is unknown, and sleeps again', () => {
  const planner = new ReplicaPlanner(TERMS);
  offer(planner, 300, 0);
  planner.observe({ requests: 1, slotSeconds: 0, essentialRequests: 1, essentialSlotSeconds: 0, elsewhereUsd: 0 }, 2);
  const plans = offer(planner, 260, 0);
  expect([plans[0], plans[80], plans.at(-1)]).toEqual([1, 1, 0]);
});

it('starts nothing for a burst that would be over before the replica is ready', () => {
  const plans = offer(new ReplicaPlanner(TERMS), 300, (seconds) => (seconds < 20 ? 100 : 0), 2);
  expect(Math.max(...plans)).toBe(0);
});

it('keeps a new replica until it has had time to start and be used', () => {
  const planner = new ReplicaPlanner(TERMS);
  offer(planner, 40, 10, 2);
  const plans = offer(planner, 300, 0, 2);
  expect([plans[60], plans.at(-1)]).toEqual([1, 0]);
});

test.each([2, Infinity])('does not flap under noise around the point of indifference, at a worth of %d', (worth) => {
  const random = seededRandom(1);
  const level = worth === 2 ? 35 : 34;
  const plans = offer(new ReplicaPlanner(TERMS), 3600, () => level + 10 * (random() - 0.5), worth).slice(150);
  expect(plans.filter((replicas, tick) => tick > 0 && replicas !== plans[tick - 1]).length).toBeLessThanOrEqual(2);
});
