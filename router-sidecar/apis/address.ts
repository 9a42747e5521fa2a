import type { Endpoint } from '../../crds/router-config';
import type { Outgoing } from './call';

/** The origin and path of a call at an endpoint, keeping both the endpoint's query and the caller's. */
export function addressOf({ url }: Endpoint, { dialect, context }: Outgoing): { origin: string; path: string } {
  const queryAt = url.indexOf('?');
  const base = queryAt < 0 ? url : url.slice(0, queryAt);
  const pathAt = base.indexOf('/', 'https://'.length);
  const callerQuery = context.query ?? '';
  const query = queryAt < 0 ? callerQuery : url.slice(queryAt) + callerQuery.replace('?', '&');
  if (pathAt < 0) return { origin: base, path: dialect.path + query };
  return { origin: base.slice(0, pathAt), path: base.slice(pathAt) + dialect.path + query };
}
