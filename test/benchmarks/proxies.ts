// Signalbox beside a bare Node proxy and its peers, each on one core, against the same instant upstream.
// usage: npm run bench -- --data DIR [--peers DIR] [--rounds N] [--model FILE] [--only proxies|agents|capacity]
// Needs Linux and two cores, and for the proxies wrk.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { fixed } from '../../router-sidecar/telemetry/report/format';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';
import { freePort, startProcess, startRedis, stopAll } from '../harness';
import { secondRelease } from '../harness/first-release';
import { agentTraffic, measureTraffic } from './proxy/agent-traffic';
import { measureDecisions } from './proxy/decisions';
import { latencyAtRate } from './proxy/load';
import { inTurns, measure, megabytesWithOpenStreams, OPEN_STREAMS, start } from './proxy/measure';
import { bareProxy, peers, selfTaught, signalbox } from './proxy/subjects';
import { prepareWorkload, type Workload } from './proxy/workload';

const text = { type: 'string' } as const;
const { values: flags } = parseArgs({
  options: {
    data: text,
    peers: text,
    model: text,
    only: text,
    rounds: { ...text, default: '9' },
    inside: { type: 'boolean' },
  },
});

async function main(): Promise<void> {
  const workload = await prepareWorkload(flags.data!, flags.model && resolve(flags.model));
  const port = await freePort();
  const upstream = `http://127.0.0.1:${port}`;
  await startProcess(process.execPath, [join(__dirname, 'proxy/instant-upstream.js'), String(port)]).waitFor(() =>
    fetch(upstream),
  );
  console.log(`${cpus()[0].model}, Node ${process.version}\n`);
  const runs = (part: string): boolean => (flags.only ?? part) === part;
  if (runs('proxies')) await compareProxies(port, workload);
  if (runs('capacity')) await compareCapacity(upstream, workload);
  if (runs('agents')) await scaleAgentTraffic(upstream, workload);
}

/** A capacity always brings a concurrency limit, so it is set beside a price both with and without one. */
async function compareCapacity(upstream: string, workload: Workload): Promise<void> {
  const capacity = { usdPerReplicaHour: 3, requestsPerReplica: 1000, replicas: 10, autoscaling: { max: 20 } };
  const backends = {
    capacity: { price: undefined, capacity },
    'price and maxConcurrency': { maxConcurrency: 10_000 },
    price: {},
  };
  const running = [];
  for (const backend of Object.values(backends)) running.push(await start(signalbox(upstream, workload, { backend })));
  const results = await inTurns(running, workload, Number(flags.rounds), false);
  for (const { child } of running) await child.kill();
  const rows = Object.keys(backends).map((name, at) => {
    const { perSecond, cpuMs } = results[at];
    const ratio = results[0].perSecond / perSecond;
    return [name, fixed(perSecond, 0), fixed(cpuMs), fixed(ratio, 2), at === 0 ? '' : ratio >= 0.9 ? 'met' : 'MISSED'];
  });
  const columns = ['Backends with', 'Requests/s', 'CPU ms each', 'Capacity, to this', '>= 0.9'];
  console.log(`${terminalTable({ columns, rows })}\n`);
}

async function scaleAgentTraffic(upstream: string, workload: Workload): Promise<void> {
  const router = signalbox(upstream, workload, { translate: true });
  const rows: string[][] = [];
  for (const traffic of agentTraffic(workload)) {
    const small = await measureTraffic(router, traffic, traffic.size);
    const large = await measureTraffic(router, traffic, 10 * traffic.size);
    const ratios = [large.cpuMs / small.cpuMs, large.megabytes / small.megabytes];
    rows.push([
      ...[traffic.name, `${traffic.size} ${traffic.unit}`],
      ...[fixed(small.cpuMs, 2), fixed(large.cpuMs, 2), fixed(ratios[0], 1)],
      ...[fixed(small.megabytes, 2), fixed(large.megabytes, 2), fixed(ratios[1], 1)],
      ratios.every((ratio) => ratio > 0 && ratio <= 10) ? 'met' : 'MISSED',
    ]);
  }
  const columns = ['Traffic', 'Size', 'CPU ms', 'At 10x', 'Ratio', 'MB each', 'At 10x', 'Ratio', 'Both <= 10'];
  console.log(terminalTable({ columns, rows }));
}

async function compareProxies(port: number, workload: Workload): Promise<void> {
  const upstream = `http://127.0.0.1:${port}`;
  const router = signalbox(upstream, workload);
  const subjects = [
    ...[bareProxy(upstream), router, signalbox(upstream, workload, { redis: (await startRedis()).url })],
    await selfTaught(upstream, workload),
    { ...signalbox(upstream, workload, { main: await secondRelease() }), name: 'Signalbox, previous release' },
    ...(flags.peers ? peers(upstream, workload, flags.peers) : []),
  ];

  await latencyAtRate({ port }, workload, 1000, 1);
  const results = await measure(subjects, { port }, workload, Number(flags.rounds));
  console.log(
    terminalTable({
      columns: ['Proxy', 'Requests/s', 'CPU ms each', 'Added p50 ms', 'Added p99 ms', 'Events/s', 'Resident MB'],
      rows: results.map((result) => [
        ...[result.name, fixed(result.perSecond, 0), fixed(result.cpuMs)],
        ...[fixed(result.p50, 2), fixed(result.p99, 2)],
        ...[fixed(result.eventsPerSecond, 0), fixed(result.megabytes, 0)],
      ]),
    }),
  );

  const [bare, memory, redis, taught, released, , portkey, liteLlm] = results;
  const decisions = await measureDecisions(workload);
  const streamsMegabytes = await megabytesWithOpenStreams(router, workload);
  const targets: [string, number | undefined, number | undefined, '>=' | '<=', number][] = [
    ['Requests/s, to the bare proxy', memory.perSecond, bare.perSecond, '>=', 0.4],
    ['Requests/s, to the previous release', memory.perSecond, released.perSecond, '>=', 1],
    ['Requests/s, to Portkey', memory.perSecond, portkey?.perSecond, '>=', 5],
    ['Requests/s, to LiteLLM', memory.perSecond, liteLlm?.perSecond, '>=', 10],
    ['Requests/s with Redis, to the bare proxy', redis.perSecond, bare.perSecond, '>=', 0.25],
    ['Requests/s self-taught, to the bare proxy', taught.perSecond, bare.perSecond, '>=', 0.4],
    ['Events/s, to the bare proxy', memory.eventsPerSecond, bare.eventsPerSecond, '>=', 0.7],
    ["Decision ms, to the bare proxy's request", decisions.tenBackends, bare.cpuMs, '<=', 1],
    ['Decision ms, 100,000 to 1,000 tokens', decisions.hundredThousandTokens, decisions.thousandTokens, '<=', 2],
    ['Parsing ms, 1,000,000 to 100,000 tokens', decisions.parseMillion, decisions.parseHundredThousand, '<=', 10],
    ['Decision ms, 100 to 10 backends', decisions.hundredBackends, decisions.tenBackends, '<=', 10],
    ['Resident MB, to the bare proxy', memory.megabytes, bare.megabytes, '<=', 1.5],
    ['Resident MB, to the previous release', memory.megabytes, released.megabytes, '<=', 1.3],
    [`Resident MB with ${OPEN_STREAMS} streams, to 500`, streamsMegabytes, 500, '<=', 1],
  ];
  const rows = targets.map(([name, value = NaN, reference = NaN, comparison, target]) => {
    const ratio = value / reference;
    const verdict = Number.isNaN(ratio)
      ? 'not run'
      : (comparison === '>=' ? ratio >= target : ratio <= target)
        ? 'met'
        : 'MISSED';
    const figures = [value, reference].map((figure) => fixed(figure, figure < 20 ? 3 : 0));
    return [name, ...figures, fixed(ratio, 2), `${comparison} ${target}`, verdict];
  });
  console.log(`\n${terminalTable({ columns: ['Measure', 'Signalbox', 'Reference', 'Ratio', 'Target', ''], rows })}\n`);
}

if (!flags.data) {
  console.error('Give the folder that holds mmlu-pro/ with --data.');
  process.exitCode = 1;
} else if (flags.only && !['proxies', 'agents', 'capacity'].includes(flags.only)) {
  console.error('--only takes proxies, agents or capacity.');
  process.exitCode = 1;
} else if (flags.inside) {
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
  void main().finally(stopAll);
} else {
  // Some peers listen on every interface, so the whole run gets a network namespace with nothing but loopback.
  const again = ['taskset', '-c', '0', ...process.argv, '--inside'];
  process.exitCode = spawnSync('unshare', ['--net', '--map-root-user', ...again], { stdio: 'inherit' }).status ?? 1;
}
