import { startupMs } from '../../crds/capacity';
import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import { Refusal } from '../values/refusal';

const MAX_NAMED = 10;

/** The refusal of a request that none of these backends had room for. */
export function noRoom(choices: Backend[], why: string, queued: number, now: number): Refusal {
  const names = new Map<string, string[]>();
  for (const { config, server } of choices.slice(0, MAX_NAMED)) {
    const limit = limitOf(server, now);
    names.set(limit, [...(names.get(limit) ?? []), config.name]);
  }
  const causes = [...names].map(([limit, backends]) => `${backends.join(', ')}: ${limit}`);
  const retryAfterMs = 1000 * Math.min(60, Math.max(1, Math.ceil(secondsUntilRoom(choices, queued, now))));
  return new Refusal('capacity_exhausted', `${causes.join('; ')}, and ${why}`, { retryAfterMs });
}

function limitOf({ awaitsReplica, health, config }: Server, now: number): string {
  if (awaitsReplica) return 'its first replica is starting';
  if (health.quota.fitsAt > now) return 'at its rateLimit';
  return config.capacity ? 'every replica is full' : 'at maxConcurrency';
}

/** About when the queue that is here now will have been served, or a server that is closed will open. */
function secondsUntilRoom(choices: Backend[], queued: number, now: number): number {
  const rates = new Map<Server, number>();
  let opensInMs = Infinity;
  for (const { server, speed } of choices) {
    // A start-up may be at any stage.
    const closedMs = server.awaitsReplica ? startupMs(server.config.capacity!)! / 2 : server.health.quota.fitsAt - now;
    if (closedMs > 0) opensInMs = Math.min(opensInMs, closedMs);
    else rates.set(server, (server.slot?.limit ?? 1) / (speed.meanSeconds ?? 1));
  }
  const perSecond = [...rates.values()].reduce((sum, rate) => sum + rate, 0);
  return Math.min(opensInMs / 1000, (queued + 1) / perSecond);
}
