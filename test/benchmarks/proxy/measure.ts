import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort, sleep, startProcess } from '../../harness';
import { EVENTS_PER_STREAM } from './instant-upstream';
import { chatBody, latencyAtRate, openStreams, saturate, type Target } from './load';
import { cpuSeconds, residentMegabytes } from './process-use';
import type { Subject } from './subjects';
import type { Workload } from './workload';

/** The subject has this core to itself. The load, the upstream and Redis share core 0. */
const SUBJECT_CORE = '1';
export const FIXED_RATE = 50;
export const OPEN_STREAMS = 5000;

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

const post = ({ port, headers }: Target, stream: boolean) =>
  fetch(`http://127.0.0.1:${port}/v1/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: chatBody('Hello', stream),
  });

async function start({ command, headers, env }: Subject) {
  const target = { port: await freePort(), headers };
  const child = startProcess('taskset', ['-c', SUBJECT_CORE, ...command(target.port)], { env });
  await child.waitFor(async () => (await post(target, false)).ok, 300_000);
  return { child, target };
}

export async function measure(subject: Subject, workload: Workload, seconds: number) {
  const { child, target } = await start(subject);
  // On one core the compiler competes with the load, and takes some seconds to finish.
  await saturate(target, workload, 2 * seconds);
  const cpuBefore = cpuSeconds(child.pid);
  const rounds = [];
  for (let round = 0; round < 3; round++) rounds.push(await saturate(target, workload, seconds));
  const cpuMs = (1000 * (cpuSeconds(child.pid) - cpuBefore)) / rounds.reduce((sum, { requests }) => sum + requests, 0);
  const megabytes = residentMegabytes(child.pid);
  await sleep(3000);
  const latency = await latencyAtRate(target, workload, FIXED_RATE, 3 * seconds);

  // A proxy that does not relay every event has no streaming figure.
  const relayed = await post(target, true)
    .then((reply) => reply.text())
    .catch(() => '');
  let eventsPerSecond: number | undefined;
  if (relayed.split(' word').length - 1 === EVENTS_PER_STREAM) {
    await saturate(target, workload, Math.ceil(seconds / 2), true);
    eventsPerSecond = EVENTS_PER_STREAM * (await saturate(target, workload, seconds, true)).perSecond;
  }
  await child.kill();
  return {
    name: subject.name,
    perSecond: median(rounds.map(({ perSecond }) => perSecond)),
    cpuMs,
    megabytes,
    ...latency,
    eventsPerSecond,
  };
}

export async function megabytesWithOpenStreams(subject: Subject, workload: Workload): Promise<number> {
  const { child, target } = await start(subject);
  const sockets = await openStreams(target, workload, OPEN_STREAMS);
  await sleep(10_000);
  const megabytes = residentMegabytes(child.pid);
  if (sockets.some(({ closed }) => closed)) throw new Error('a stream closed early');
  for (const socket of sockets) socket.destroy();
  await child.kill();
  return megabytes;
}

/** The median time from starting a command to its first line on standard error. */
export async function startUpMs(command: string[]): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < 15; round++) {
    const started = performance.now();
    // Reading extra certificates would slow every start alike, and so flatter a ratio.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
    const child = spawn('taskset', ['-c', SUBJECT_CORE, ...command], { env });
    const exited = once(child, 'exit');
    const [line] = await once(child.stderr, 'data');
    times.push(performance.now() - started);
    child.kill('SIGKILL');
    await exited;
    if (!String(line).includes('listening')) throw new Error(String(line));
  }
  return median(times);
}
