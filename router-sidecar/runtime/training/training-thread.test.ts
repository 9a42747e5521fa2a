import { readdirSync } from 'node:fs';
import { getPriority } from 'node:os';
import { eventually } from '../../../test/support/eventually';
import { GOAL } from '../../quality/fit/made-up.fixture';
import { decodeFittedPolicy } from '../../quality/sample/codec';
import { TrainingThread } from './training-thread';

const job = { goal: GOAL, stamp: '', rows: [], reviews: [], requests: 0 };

test('a routine training run gives way to the thread that serves, and the next urgent one does not', async () => {
  const usual = getPriority();
  const lowered = () => readdirSync('/proc/self/task').filter((thread) => getPriority(Number(thread)) > usual);
  const thread = new TrainingThread();
  try {
    expect(decodeFittedPolicy(await thread.run({ ...job, isRoutine: true }))?.reference).toBe('large');
    expect([getPriority(), lowered().length]).toEqual([usual, 1]);
    await thread.run(job);
    await eventually(() => lowered().length === 0);
  } finally {
    thread.close();
  }
});
