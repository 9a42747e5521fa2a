import { freePort, sleep, startProcess } from '../../harness';
import { EVENTS_PER_STREAM } from './instant-upstream';
import { chatBody, latencyAtRate, openStreams, saturate, type Backend } from './load';
import { cpuSeconds, residentMegabytes } from './process-use';
import type { Subject } from './subjects';
import type { Workload } from './workload';

/** The subject has this core to itself. The load, the upstream and Redis share core 0. */
const SUBJECT_CORE = '1';
/** On one core the compiler competes with the load, and takes some seconds to finish. */
const WARM_UP_SECONDS = 8;
const ROUND_SECONDS = 2;
const MOST_SETTLING_ROUNDS = 60;
const DELAY_SECONDS = 15;
const FIXED_RATE = 50;
export const OPEN_STREAMS = 5000;

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

const post = ({ port, headers }: Backend, stream: boolean) =>
  fetch(`http://127.0.0.1:${port}/v1/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: chatBody('Hello', stream),
  });

export async function start({ command, headers, env }: Subject) {
  const target = { port: await freePort(), headers };
  const child = startProcess('taskset', ['-c', SUBJECT_CORE, ...command(target.port)], { env });
  await child.waitFor(async () => (await post(target, false)).ok, 300_000);
  return { child, target };
}

type Running = Awaited<ReturnType<typeof start>>;

/** One round of full load. It ends when the subject has worked off what the load left behind. */
async function round({ child, target }: Running, workload: Workload, seconds: number, stream: boolean) {
  const before = cpuSeconds(child.pid);
  const { requests, perSecond } = await saturate(target, workload, seconds, stream);
  const cpuMs = (1000 * (cpuSeconds(child.pid) - before)) / requests;
  const megabytes = residentMegabytes(child.pid);
  for (let last = -1; cpuSeconds(child.pid) - last > 0.02; await sleep(100)) last = cpuSeconds(child.pid);
  return { perSecond, cpuMs, megabytes };
}

/** The subjects take turns, since a shared host's speed drifts by more than they differ. Gives each one's medians. */
export async function inTurns(subjects: Running[], workload: Workload, rounds: number, stream: boolean) {
  const results = subjects.map((): Awaited<ReturnType<typeof round>>[] => []);
  for (const subject of subjects) await round(subject, workload, WARM_UP_SECONDS, stream);
  for (let turn = 0; turn < rounds; turn++) {
    for (const [at, subject] of subjects.entries())
      results[at].push(await round(subject, workload, ROUND_SECONDS, stream));
  }
  return results.map((own) => ({
    perSecond: median(own.map(({ perSecond }) => perSecond)),
    cpuMs: median(own.map(({ cpuMs }) => cpuMs)),
    megabytes: median(own.map(({ megabytes }) => megabytes)),
  }));
}

async function relaysEveryEvent({ target }: Running): Promise<boolean> {
  const relayed = await post(target, true)
    .then((reply) => reply.text())
    .catch(() => '');
  return relayed.split(' word').length - 1 === EVENTS_PER_STREAM;
}

export async function measure(subjects: Subject[], upstream: Backend, workload: Workload, rounds: number) {
  const running: Running[] = [];
  for (const subject of subjects) running.push(await start(subject));
  for (const [at, { isSettled }] of subjects.entries()) {
    for (let left = MOST_SETTLING_ROUNDS; isSettled && left > 0 && !(await isSettled()); left--)
      await round(running[at], workload, ROUND_SECONDS, false);
  }
  const whole = await inTurns(running, workload, rounds, false);
  for (const { name, isSettled } of subjects)
    if (isSettled && !(await isSettled())) throw new Error(`${name} has not settled`);
  const delays: Awaited<ReturnType<typeof addedDelay>>[] = [];
  for (const { target } of running) delays.push(await addedDelay(target, upstream, workload));
  const streaming: Running[] = [];
  for (const subject of running) if (await relaysEveryEvent(subject)) streaming.push(subject);
  const streamed = await inTurns(streaming, workload, rounds, true);
  for (const { child } of running) await child.kill();
  return subjects.map(({ name }, at) => {
    const streams = streamed[streaming.indexOf(running[at])]?.perSecond;
    return { name, ...whole[at], ...delays[at], eventsPerSecond: streams ? EVENTS_PER_STREAM * streams : undefined };
  });
}

/** Beside calls straight to the upstream, made over the same seconds. */
async function addedDelay(target: Backend, upstream: Backend, workload: Workload) {
  const [through, direct] = await Promise.all([
    latencyAtRate(target, workload, FIXED_RATE, DELAY_SECONDS),
    sleep(500 / FIXED_RATE).then(() => latencyAtRate(upstream, workload, FIXED_RATE, DELAY_SECONDS)),
  ]);
  return { p50: through.p50 - direct.p50, p99: through.p99 - direct.p99 };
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
