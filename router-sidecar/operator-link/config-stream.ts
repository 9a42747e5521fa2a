import { readFile } from 'node:fs/promises';
import { Metadata } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf } from '../../errors/input-error';
import type { LoadSnapshot } from '../values/load-snapshot';
import { backoffMs, pause } from './backoff';
import { decodeBundle, type OperatorAddress } from './bundle';
import type { BundleFollower } from './bundle-follower';
import { CONFIG_SERVICE, connectToOperator, POLICY_HEADER, type OutgoingReport, type WatchResponse } from './protocol';

const REPORT_EVERY_MS = 2000;

export interface StreamOptions {
  follower: BundleFollower;
  tokenFile: string;
  onLoad(snapshot: LoadSnapshot): void;
  logger: Logger;
  signal: AbortSignal;
}

/** Stays connected to the operator until the signal fires. The router serves whether or not this succeeds. */
export async function followOperator(options: StreamOptions): Promise<void> {
  const { follower, logger, signal } = options;
  let failures = 0;
  let lastError = '';
  while (!signal.aborted) {
    const startedAt = performance.now();
    const { operator } = follower.newest;
    try {
      if (operator) await converse(operator, options);
    } catch (error) {
      const message = messageOf(error);
      if (!signal.aborted && message !== lastError) logger.warn({ error: message }, 'no stream from the operator');
      lastError = message;
    }
    if (performance.now() - startedAt > 5000) [failures, lastError] = [0, ''];
    await pause(backoffMs(++failures, 200, 5000), signal);
  }
}

async function converse(operator: OperatorAddress, options: StreamOptions): Promise<void> {
  const { follower, tokenFile, signal } = options;
  const metadata = new Metadata();
  // The kubelet rotates the token, so it is read for each connection.
  metadata.set('authorization', `Bearer ${(await readFile(tokenFile, 'utf8')).trim()}`);
  metadata.set(POLICY_HEADER, follower.newest.config.name);
  if (signal.aborted) return;

  const client = connectToOperator(operator);
  const { path, requestSerialize, responseDeserialize } = CONFIG_SERVICE.Watch;
  const call = client.makeBidiStreamRequest<{ report: OutgoingReport }, WatchResponse>(
    path,
    requestSerialize,
    responseDeserialize,
    metadata,
  );
  let lastReport = '';
  const report = (): void => {
    const current = follower.report();
    const text = JSON.stringify(current);
    if (text === lastReport || !call.writable || call.writableNeedDrain) return;
    lastReport = text;
    call.write({ report: current });
  };
  const cancel = (): void => call.cancel();
  const timer = setInterval(report, REPORT_EVERY_MS);
  follower.onSettled = report;
  signal.addEventListener('abort', cancel);
  try {
    await new Promise<void>((resolve, reject) => {
      call.on('error', reject).on('end', resolve);
      call.on('data', ({ bundle, load, routers }: WatchResponse) => {
        try {
          if (bundle) {
            follower.offer(decodeBundle(bundle));
            follower.streamChanged(true);
          }
          if (routers) follower.countRouters(routers);
          if (load) options.onLoad(JSON.parse(load.toString()) as LoadSnapshot);
        } catch (error) {
          options.logger.error({ error: messageOf(error) }, 'ignored an update from the operator');
        }
      });
      report();
    });
  } finally {
    clearInterval(timer);
    follower.onSettled = undefined;
    follower.streamChanged(false);
    signal.removeEventListener('abort', cancel);
    cancel();
    client.close();
  }
}
