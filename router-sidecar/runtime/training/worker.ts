import { constants, getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { runTraining } from '../../quality/fit/run-training';
import type { PackedJob } from './training-thread';

/** Beside a busy main thread this gets a tenth of the core, so that the largest training run still ends in about a minute. */
const ROUTINE_NICENESS = 10;

parentPort?.on('message', ({ packed, lengths, isRoutine, ...job }: PackedJob) => {
  // Only on Linux does a priority belong to the thread, and not to the whole process.
  if (isRoutine && process.platform === 'linux')
    setPriority(Math.min(constants.priority.PRIORITY_LOW, getPriority(process.pid) + ROUTINE_NICENESS));
  let end = 0;
  const rows = lengths.map((length) => packed.subarray(end, (end += length)));
  parentPort?.postMessage(runTraining({ ...job, rows }));
});
