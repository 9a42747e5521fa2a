// Each proxy under test, and how to start it in front of the upstream.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../proto/package-path';
import { backendManifest, freePort, policyManifest, scratchDir, writeManifests } from '../../harness';
import { JUDGE_MODEL } from './instant-upstream';
import type { Workload } from './workload';

export interface Subject {
  name: string;
  command(port: number): string[];
  headers?: Record<string, string>;
  env?: Record<string, string>;
  /** It is kept under load until this holds, which must still hold after it has been measured. */
  isSettled?(): Promise<boolean>;
}

export const bareProxy = (upstream: string): Subject => ({
  name: 'Bare Node proxy',
  command: (port) => [process.execPath, join(__dirname, 'bare-proxy.js'), String(port), upstream],
});

interface Setup {
  /** With Redis, every backend has a limit and the policy a budget, both too large to be reached. */
  redis?: string;
  /** The backends only speak chat completions, and the other APIs are translated. */
  translate?: true;
  /** Fields that every backend has in place of the usual ones. */
  backend?: object;
  /** Another build's `signalbox`. */
  main?: string;
}

const serve = (file: string, port: number, adminPort = 0, main = packagePath('dist/cli/main.js')) => [
  ...[process.execPath, main, 'serve', '-f', file],
  ...['--http-port', String(port), '--grpc-port', '0', '--admin-port', String(adminPort)],
];

export function signalbox(
  upstream: string,
  { model, prices }: Workload,
  { redis, translate, backend, main }: Setup = {},
): Subject {
  const backends = Object.entries(prices).map(([name, price], index) => {
    const { spec, ...manifest } = backendManifest(`backend-${index}`, {
      model: name,
      url: `${upstream}/v1`,
      price,
      maxConcurrency: redis && 10_000,
      apis: translate && ['chat'],
    });
    return { ...manifest, spec: { ...spec, ...backend } };
  });
  const policy = policyManifest({
    predictor: { model: { url: `file://${model}` } },
    budget: redis && { usd: 1e8 },
    translateApis: translate,
  });
  const file = writeManifests([...backends, policy]);
  return {
    name: redis ? 'Signalbox, Redis slots and budget' : 'Signalbox',
    command: (port) => [...serve(file, port, 0, main), ...(redis ? ['--redis', redis] : [])],
  };
}

/** It starts from nothing, and is measured once it has handed over and only keeps watch. */
export async function selfTaught(upstream: string, { prices }: Workload): Promise<Subject> {
  const url = `${upstream}/v1`;
  const pool = Object.entries(prices).map(([model, price], index) =>
    backendManifest(`backend-${index}`, { model, url, price }),
  );
  const judge = backendManifest('judge', { model: JUDGE_MODEL, url, price: Object.values(prices)[0] });
  const policy = policyManifest({
    backendSelector: { matchExpressions: [{ key: 'judge', operator: 'DoesNotExist' }] },
    objective: { qualityFloor: { relative: 0.97 } },
    learning: { judge: { backend: 'judge' }, audition: {} },
  });
  const file = writeManifests([...pool, { ...judge, metadata: { name: 'judge', labels: { judge: 'true' } } }, policy]);
  const adminPort = await freePort();
  return {
    name: 'Signalbox, self-taught',
    command: (port) => serve(file, port, adminPort),
    async isSettled() {
      const metrics = await (await fetch(`http://127.0.0.1:${adminPort}/metrics`)).text();
      return /^signalbox_learning_phase\{.*"Watching".*\} 1$/m.test(metrics);
    },
  };
}

/** `folder` holds `venv/` with litellm[proxy] and vllm-router, and `node_modules/` with @portkey-ai/gateway. */
export function peers(upstream: string, { prices }: Workload, folder: string): Subject[] {
  const liteLlmKey = `sk-${randomBytes(32).toString('hex')}`;
  const liteLlmConfig = join(scratchDir(), 'litellm.yaml');
  const deployments = Object.keys(prices).map((_, index) => ({
    model_name: 'auto',
    litellm_params: { model: `openai/simulated-${index}`, api_base: `${upstream}/v1`, api_key: 'unused' },
  }));
  writeFileSync(liteLlmConfig, JSON.stringify({ model_list: deployments }));
  return [
    {
      name: 'vllm-router',
      command: (port) => [
        ...[join(folder, 'venv/bin/vllm-router'), '--host', '127.0.0.1', '--port', String(port)],
        ...['--worker-urls', upstream, '--policy', 'round_robin', '--log-level', 'error'],
      ],
    },
    {
      name: 'Portkey gateway',
      command: (port) => [
        process.execPath,
        join(folder, 'node_modules/@portkey-ai/gateway/build/start-server.js'),
        `--port=${port}`,
        '--headless',
      ],
      headers: {
        'x-portkey-provider': 'openai',
        'x-portkey-custom-host': `${upstream}/v1`,
        authorization: 'Bearer unused',
      },
      env: { NODE_ENV: 'production' },
    },
    {
      name: 'LiteLLM',
      command: (port) => [
        join(folder, 'venv/bin/litellm'),
        '--config',
        liteLlmConfig,
        '--host',
        '127.0.0.1',
        '--port',
        String(port),
      ],
      headers: { authorization: `Bearer ${liteLlmKey}` },
      env: {
        LITELLM_MASTER_KEY: liteLlmKey,
        LITELLM_LOCAL_MODEL_COST_MAP: 'True',
        LITELLM_LOG: 'ERROR',
        LITELLM_MODE: 'PRODUCTION',
      },
    },
  ];
}
