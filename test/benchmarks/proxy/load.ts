// Load generators. Each prompt starts with a running number, so that none repeats.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { Pool } from 'undici';
import { scratchDir, sleep, startProcess } from '../../harness';
import { SLOW_MARK } from './instant-upstream';
import type { Workload } from './workload';

export interface Backend {
  port: number;
  headers?: Record<string, string>;
}

const PATH = '/v1/chat/completions';
const CONNECTIONS = 32;
const WRK_SCRIPT = `
local prompts, count, stream = {}, 0, "false"
function init(args)
  for line in io.lines(args[1]) do prompts[#prompts + 1] = line end
  stream, count = args[2], tonumber(args[3])
end
function request()
  count = count + 1
  local content = count .. ". " .. prompts[count % #prompts + 1]
  return wrk.format("POST", nil, nil, '{"model":"auto","stream":' .. stream .. ',"messages":[{"role":"user","content":"' .. content .. '"}]}')
end`;

let sent = 0;
const headersOf = ({ headers }: Backend) => ({ 'content-type': 'application/json', ...headers });

export const chatBody = (content: string, stream = false) =>
  JSON.stringify({ model: 'auto', stream, messages: [{ role: 'user', content }] });

/** Keeps the target as busy as it can be. Any failed request fails the run. */
export async function saturate(target: Backend, { promptFile }: Workload, seconds: number, stream = false) {
  const script = join(scratchDir(), 'prompts.lua');
  writeFileSync(script, WRK_SCRIPT);
  const wrk = startProcess('wrk', [
    ...['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '60s', '-s', script],
    ...Object.entries(headersOf(target)).flatMap(([name, value]) => ['-H', `${name}: ${value}`]),
    ...[`http://127.0.0.1:${target.port}${PATH}`, '--', promptFile, String(stream), String(sent)],
  ]);
  if ((await wrk.exited) !== 0 || /Non-2xx|Socket errors/.test(wrk.output)) throw new Error(`wrk: ${wrk.output}`);
  const requests = Number(/(\d+) requests in/.exec(wrk.stdout)![1]);
  sent += requests + CONNECTIONS + 1;
  return { requests, perSecond: Number(/Requests\/sec: +([\d.]+)/.exec(wrk.stdout)![1]) };
}

/** Sends on a fixed schedule, whether or not earlier requests have been answered. */
export async function latencyAtRate(target: Backend, { prompts }: Workload, perSecond: number, seconds: number) {
  const pool = new Pool(`http://127.0.0.1:${target.port}`);
  const timeOne = async (): Promise<number> => {
    const body = chatBody(`${++sent}. ${prompts[sent % prompts.length]}`);
    const started = performance.now();
    const reply = await pool.request({ path: PATH, method: 'POST', headers: headersOf(target), body });
    await reply.body.text();
    if (reply.statusCode !== 200) throw new Error(`status ${reply.statusCode}`);
    return performance.now() - started;
  };
  const times: Promise<number>[] = [];
  const start = performance.now();
  for (let index = 0; index < perSecond * seconds; index++) {
    await sleep(Math.max(0, start + (1000 * index) / perSecond - performance.now()));
    times.push(timeOne());
  }
  const sorted = (await Promise.all(times)).sort((a, b) => a - b);
  await pool.close();
  return { p50: sorted[Math.floor(sorted.length * 0.5)], p99: sorted[Math.floor(sorted.length * 0.99)] };
}

/** Opens streams that stay open, each of which has delivered content. */
export async function openStreams({ port }: Backend, { prompts }: Workload, count: number): Promise<Socket[]> {
  const openOne = async (): Promise<Socket> => {
    const body = chatBody(`${++sent}. ${SLOW_MARK} ${prompts[sent % prompts.length]}`, true);
    const socket = connect(port, '127.0.0.1');
    socket.write(`POST ${PATH} HTTP/1.1\r\nhost: bench\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
    const [first] = await once(socket, 'data');
    if (!String(first).startsWith('HTTP/1.1 200')) throw new Error(String(first));
    return socket.resume();
  };
  const sockets: Socket[] = [];
  while (sockets.length < count) sockets.push(...(await Promise.all(Array.from({ length: 100 }, openOne))));
  return sockets;
}
