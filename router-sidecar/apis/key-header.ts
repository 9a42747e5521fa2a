// Which one header carries a backend's key. Some servers refuse a request that has two.
import type { Destination } from '../values/decision';
import type { Dialect } from './dialect';

const BEARER = 'authorization';
const WANTS = { bearer: 'wants a bearer token', own: "wants the API's own key header" };

type Api = Pick<Dialect, 'keyHeader'>;
type Target = Pick<Destination, 'config'> & Partial<Pick<Destination, 'adaptations'>>;

export function keyHeaderFor({ keyHeader }: Api, { config, adaptations }: Target): string {
  if (config.apiKeyHeader) return config.apiKeyHeader.toLowerCase();
  if (!keyHeader || adaptations?.has(WANTS.bearer)) return BEARER;
  // Servers that people run themselves take a bearer token on every route.
  const isHosted = config.url !== undefined && (config.engine ?? 'external') === 'external';
  return isHosted || adaptations?.has(WANTS.own) ? keyHeader : BEARER;
}

/** The header to try after a 401, on an API whose servers differ. */
export function otherKeyHeader(api: Api, target: Destination): string | undefined {
  if (!api.keyHeader || !target.key || target.config.apiKeyHeader) return undefined;
  return keyHeaderFor(api, target) === BEARER ? api.keyHeader : BEARER;
}

/** After a success with the other header. */
export function learnKeyHeader(header: string, { adaptations }: Destination): void {
  for (const wish of Object.values(WANTS)) adaptations.delete(wish);
  adaptations.add(header === BEARER ? WANTS.bearer : WANTS.own);
}
