// The cluster's network. It exists only inside the harness's network namespace, which has no route to anywhere else.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import { run } from '../../tools/cache';

export const NODE_IP = '10.244.0.1';
export const SERVICE_RANGE = '10.96.0.0/16';

let podCount = 0;

const shell = (script: string) => run('sh', ['-ec', script]);

export async function createNodeNetwork(): Promise<void> {
  if (Object.keys(networkInterfaces()).length > 0) throw new Error('the node must start in a new network namespace');
  await shell(`
    ip link set lo up
    ip link add pods address 02:00:00:00:00:01 type bridge
    ip address add ${NODE_IP}/16 dev pods
    ip link set pods up
    ip route add local ${SERVICE_RANGE} dev lo`);
}

export interface PodNetwork {
  ip: string;
  /** The namespace lasts as long as this process. */
  holder: ChildProcess;
}

export async function createPodNetwork(): Promise<PodNetwork> {
  const index = ++podCount;
  const ip = `10.244.${1 + Math.floor(index / 250)}.${1 + (index % 250)}`;
  const holder = spawn('unshare', ['--net', 'sh', '-c', 'echo; exec sleep infinity']);
  await once(holder.stdout, 'data');
  await shell(`
    ip link add pod${index} type veth peer name eth0 netns ${holder.pid}
    ip link set pod${index} master pods up
    nsenter --target ${holder.pid} --net sh -ec '
      ip link set lo up
      ip address add ${ip}/16 dev eth0
      ip link set eth0 up
      ip route add ${SERVICE_RANGE} via ${NODE_IP}'`);
  return { ip, holder };
}

export function relay(socket: Socket, host: string, port: number): void {
  const upstream = connect({ host, port, noDelay: true });
  socket.setNoDelay().pipe(upstream).pipe(socket);
  socket.on('error', () => upstream.destroy());
  upstream.on('error', () => socket.destroy());
}
