import { digest } from '../state/digest';
import type { SharedState } from '../state/shared-state';
import type { Turn } from '../state/store';
import type { Option } from './grants';

/** A router renews its place with each poll. One that dies keeps lower priorities out for this long, in a small fleet. */
const PLACE_MS = 1000;
/** Callers are hashed to 65,536 names, which bounds what the store keeps. Two with one name share their turns. */
const CALLER_DIGITS = 4;

interface Claimant {
  request: { caller?: string };
  priority?: number;
  isQueued?: boolean;
}

/** A request's place among those that wait for the same slots at any router. */
export function turnOf(
  { router, busyIntervalMs }: Pick<SharedState, 'router' | 'busyIntervalMs'>,
  { request, priority, isQueued }: Claimant,
  options: Option[],
): Turn | undefined {
  if (priority === undefined) return undefined;
  const pools = options.flatMap(({ target }) => target.server.slot?.pool ?? []);
  if (!isQueued) return { router, priority, caller: '', pools };
  const caller = digest(request.caller ?? '', CALLER_DIGITS);
  return { router, priority, caller, pools, keepMs: Math.max(PLACE_MS, busyIntervalMs) };
}
