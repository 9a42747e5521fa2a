import type { RouterOptions } from '../runtime/router-options';
import { startRouter } from '../runtime/start-router';
import type { RedisOptions } from '../state/redis/options';
import { BundleFollower } from './bundle-follower';
import { followOperator } from './config-stream';
import { followMountedBundle, readMountedBundle } from './mounted-bundle';

export interface LinkedRouterOptions extends Omit<RouterOptions, 'redis' | 'prometheus'> {
  bundleFile: string;
  tokenFile: string;
}

/** Starts from the bundle that is stored in the cluster, so it needs no operator, and then follows changes. */
export async function startLinkedRouter(options: LinkedRouterOptions): Promise<{ stop(): Promise<void> }> {
  const { bundleFile, tokenFile, logger } = options;
  const first = await readMountedBundle(bundleFile);
  let redis = first.redis;
  const link: { follower?: BundleFollower } = {};
  const router = await startRouter({
    ...options,
    redis: redis && (() => redis as RedisOptions),
    linkTrouble: () => link.follower?.linkTrouble,
  });
  const follower = (link.follower = new BundleFollower(router, first, logger, (changed) => (redis = changed)));
  const stopping = new AbortController();
  const { signal } = stopping;
  void followMountedBundle(bundleFile, (bundle) => follower.offer(bundle), logger, signal);
  void followOperator({ follower, tokenFile, onLoad: (snapshot) => router.observeLoad(snapshot), logger, signal });
  logger.info(router.ports, 'listening');

  return {
    stop: () => {
      stopping.abort();
      follower.stop();
      return router.stop();
    },
  };
}
