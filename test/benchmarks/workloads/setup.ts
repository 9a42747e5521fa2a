import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Pool } from 'undici';
import { backendManifest, onStopAll, policyManifest, sleep, startServe } from '../../harness';

/** What a request asks the simulated server to do. It travels as the prompt. */
export interface Job {
  key: string;
  ms: number;
  outputTokens: number;
  sentAt: number;
}

export const INPUT_TOKENS = 100;

/** A simulated server that runs every request at once, and keeps each job with the time at which it arrived. */
export async function startTimedServer() {
  const jobs: (Job & { at: number })[] = [];
  const server = createServer(async (request, response) => {
    const job: Job = JSON.parse(JSON.parse(Buffer.concat(await request.toArray()).toString()).messages[0].content);
    jobs.push({ ...job, at: performance.now() });
    await sleep(job.ms);
    const choices = [{ index: 0, message: { role: 'assistant', content: 'ok' }, finish_reason: 'stop' }];
    const usage = { prompt_tokens: INPUT_TOKENS, completion_tokens: job.outputTokens };
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ choices, usage }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onStopAll(async () => server.close().closeAllConnections());
  return { jobs, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1` };
}

/** A router over one backend. `ask` gives the status of a request made with the key of that name. */
export async function startRouter(backend: Record<string, unknown>, policy: object, keys: string[], redis?: string) {
  const stringData = Object.fromEntries(keys.map((name) => [name, `the-key-of-${name}`]));
  const metadata = { name: 'clients', labels: { 'signalbox.dev/secret': 'true' } };
  const manifests = [
    backendManifest('only', backend),
    { apiVersion: 'v1', kind: 'Secret', metadata, stringData },
    policyManifest({ ...policy, router: { clientKeysSecretRef: { name: 'clients' } } }),
  ];
  const router = await startServe({ manifests, redis });
  const pool = new Pool(`http://127.0.0.1:${router.ports.http}`);
  onStopAll(() => pool.destroy());
  const ask = async (key: string, content: string): Promise<number> => {
    const body = JSON.stringify({ model: 'auto', messages: [{ role: 'user', content }] });
    const headers = { authorization: `Bearer ${stringData[key]}` };
    const reply = await pool.request({ path: '/v1/chat/completions', method: 'POST', headers, body });
    await reply.body.dump();
    return reply.statusCode;
  };
  return { router, ask };
}

export type Router = Awaited<ReturnType<typeof startRouter>>;
