// Workloads on real routers and a real Redis, in front of simulated model servers.
// usage: workloads.js [priority] [rates] [throughput] [idle]
import { terminalTable } from '../../router-sidecar/telemetry/report/table';
import { stopAll } from '../harness';
import { idleTraffic, throughput } from './workloads/overhead';
import { priority, rates } from './workloads/promises';

const PARTS = { priority, rates, throughput, idle: idleTraffic };

async function main(): Promise<void> {
  const wanted = process.argv.slice(2);
  const unknown = wanted.find((name) => !(name in PARTS));
  if (unknown) throw new Error(`there is no part named ${unknown}`);
  for (const [name, measure] of Object.entries(PARTS)) {
    if (wanted.length > 0 && !wanted.includes(name)) continue;
    const [columns, ...rows] = await measure().finally(stopAll);
    console.log(`${terminalTable({ columns, rows })}\n`);
  }
}

void main();
