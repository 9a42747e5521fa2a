// The first process in the cluster's namespaces. When it ends, the kernel ends every other.
import { spawn } from 'node:child_process';
import { openSync, readFileSync } from 'node:fs';
import type { Server } from 'node:net';
import { join } from 'node:path';
import { packagePath } from '../../../../proto/package-path';
import { createLogger } from '../../../../router-sidecar/runtime/logger';
import { ControlPlane, type ControlPlaneFlags } from './control-plane';
import { startKubelet } from './kubelet';
import { createNodeNetwork, relay } from './network';
import type { PodRunner } from './pod-runner';
import { startServiceProxy } from './service-proxy';

const [folder, token] = process.argv.slice(2);
const controlPlane = new ControlPlane(folder, token);
let runners: Map<string, PodRunner>;
let resolve: (host: string) => string;

const firstProcessOf = (pod: string) => runners.get(pod)!.containers[0].process!;

const commands = {
  async start(flags: ControlPlaneFlags) {
    await createNodeNetwork();
    await controlPlane.start(flags);
    const scope = {
      client: controlPlane.client,
      namespaces: [],
      logger: createLogger(),
      signal: new AbortController().signal,
    };
    resolve = startServiceProxy(scope, join(folder, 'hosts'));
    runners = await startKubelet(scope, folder);
  },
  killApiServer: () => controlPlane.killApiServer(),
  startApiServer: () => controlPlane.startApiServer(),
  /** The server listens on the test's own loopback. What it accepts is relayed inside the cluster. */
  forward(host: string, port: number, server?: Server) {
    server!.on('connection', (socket) => relay(socket, resolve(host), port));
  },
  signal: (pod: string, signal: NodeJS.Signals) => firstProcessOf(pod).kill(signal),
  refreshMounts: (pod: string) => runners.get(pod)!.refreshMounts(),
  usage(pod: string) {
    const { pid } = firstProcessOf(pod);
    const megabytes = (field: string) =>
      Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024e-6;
    const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .split(') ')[1]
      .split(' ')
      .slice(11, 13)
      .map(Number);
    return { memoryMb: megabytes('VmRSS'), peakMemoryMb: megabytes('VmHWM'), cpuSeconds: (user + system) / 100 };
  },
  /** Runs a built script in the cluster's namespaces. */
  runScript(path: string, args: string[], logName: string) {
    const log = openSync(join(folder, logName), 'a');
    spawn(process.execPath, [packagePath(path), ...args], { stdio: ['ignore', log, log] });
  },
  /** Runs another program there, such as an add-on that is not started from an image. */
  runProgram(path: string, args: string[], env: Record<string, string>, logName: string) {
    const log = openSync(join(folder, logName), 'a');
    spawn(path, args, { env, stdio: ['ignore', log, log] });
  },
  /** Runs the command on the node, outside any pod, with an administrator's KUBECONFIG. */
  runSignalbox(args: string[]) {
    const log = openSync(join(folder, 'signalbox.log'), 'a');
    const env = { KUBECONFIG: join(folder, 'node.kubeconfig') };
    spawn(process.execPath, [packagePath('dist/cli/main.js'), ...args], { env, stdio: ['ignore', log, log] });
  },
};

export type NodeCommands = typeof commands;

process.on('disconnect', () => process.exit(0));
process.on('message', async ({ id, command, args }: any, handle) => {
  try {
    process.send!({ id, result: await (commands as any)[command](...args, handle) });
  } catch (error) {
    process.send!({ id, error: String((error as Error).stack) });
  }
});
