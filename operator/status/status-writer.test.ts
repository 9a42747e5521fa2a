import { fails, holds } from './conditions';
import { StatusWriter } from './status-writer';

const READY = holds('Ready', 'Serving', 'fine');
const stale = (message: string) => fails('Ready', { reason: 'Stale', message });

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function subject() {
  const object: any = { metadata: { namespace: 'n', name: 'a', generation: 1 } };
  const apply = jest.fn(async (_path: string, body: any) => body);
  const events: string[] = [];
  const writer = new StatusWriter<any>({
    kind: 'LLMBackend',
    client: { apply } as any,
    events: { record: (_kind, _metadata, { type, reason }) => void events.push(`${type} ${reason}`) },
    figuresEveryMs: 15_000,
    onWritten: ({ status }) => (object.status = status),
  });
  const write = (inFlight: number, finding = READY) =>
    writer.write(object, { fields: {}, figures: { inFlight, queueDepth: undefined }, findings: [finding] });
  return { object, write, events, writes: () => apply.mock.calls.length };
}

it('does not write what is already there, even if a measurement in a message has moved', async () => {
  const { write, writes } = subject();
  await write(1, stale('llama-1 is 95 s old'));
  jest.advanceTimersByTime(60_000);
  await write(1, stale('llama-1 is 155 s old'));
  expect(writes()).toBe(1);
  await write(1, stale('llama-2 is 155 s old'));
  expect(writes()).toBe(2);
});

it('says when it was written, and writes it again once that is five minutes ago', async () => {
  const { object, write, writes } = subject();
  for (const [ms, count] of [
    [0, 1],
    [290_000, 1],
    [11_000, 2],
  ]) {
    jest.advanceTimersByTime(ms);
    await write(1);
    expect(writes()).toBe(count);
  }
  expect(Date.now() - Date.parse(object.status.lastUpdateTime)).toBeLessThan(1000);
});

it('makes a change of figures wait its turn, but not a change of condition', async () => {
  const { object, write } = subject();
  await write(1);
  jest.advanceTimersByTime(5000);
  expect([await write(2), object.status.inFlight]).toEqual([10_000, 1]);
  expect([await write(3, stale('old')), object.status.inFlight]).toEqual([undefined, 3]);
});

it('dates a condition, and records an Event, only when it turns', async () => {
  const { object, write, events } = subject();
  await write(1);
  const { lastTransitionTime } = object.status.conditions[0];
  jest.advanceTimersByTime(60_000);
  object.metadata.generation = 2;
  await write(1);
  expect(object.status.conditions[0]).toMatchObject({ lastTransitionTime, observedGeneration: 2 });
  await write(1, stale('old'));
  await write(1);
  expect(events).toEqual(['Warning Stale', 'Normal Serving']);
});
