// The request path of the endpoint-picker protocol: where the gateway may send a call, and how it must change it.
import { isIP } from 'node:net';
import type { HeaderMutation } from '../../../proto/generated/envoy/service/ext_proc/v3/HeaderMutation';
import { addressOf } from '../../apis/address';
import type { Call } from '../../apis/call';
import { ownHeaders, privateHeaders } from '../../apis/headers';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { forbiddenTarget, guardedLookup } from '../../dispatch/target-guard';
import type { Decision } from '../../values/decision';
import { Refusal } from '../../values/refusal';
import { DESTINATION, mutation } from './envoy-messages';

/**
 * The endpoints that the gateway may be sent to. The protocol names a bare address, so it cannot ask for TLS.
 * A backend's key would pass through whoever opened the stream, so only a trusted gateway gets such backends.
 */
export function reachableEndpoints(
  { config }: Dispatcher,
  trustedGateway: boolean,
  hint: string[] | undefined,
): Set<string> {
  const addresses = config.backends
    .filter(({ apiKeySecretRef }) => trustedGateway || !apiKeySecretRef)
    .flatMap(({ endpoints }) => endpoints.filter(({ url }) => url.startsWith('http://')))
    .map(({ address }) => address)
    .filter((address) => hint?.includes(address) ?? true);
  if (addresses.length > 0) return new Set(addresses);
  const message = hint
    ? "No usable endpoint is in the gateway's subset."
    : 'The gateway has no usable endpoint: it needs a ready http:// backend, and the gateway key if that has an API key.';
  throw new Refusal('no_healthy_backend', message);
}

/** `ip:port`, checked as the router's own connections are. */
export async function resolveAddress(address: string): Promise<string> {
  const portAt = address.lastIndexOf(':');
  const host = address.slice(0, portAt).replace(/^\[|\]$/g, '');
  const forbidden = forbiddenTarget(host);
  if (forbidden) throw forbidden;
  if (isIP(host)) return address;
  return new Promise((resolve, reject) => {
    guardedLookup()(host, { all: true }, (error, found) => {
      if (error || typeof found === 'string') return reject(error);
      // The gateway tries one address only, and model servers mostly listen on IPv4.
      const { address: ip, family } = found.find((entry) => entry.family === 4) ?? found[0];
      resolve((family === 6 ? `[${ip}]` : ip) + address.slice(portAt));
    });
  });
}

export function requestMutation(
  call: Call,
  decision: Decision,
  target: { address: string; key: string | undefined; body: Buffer },
): HeaderMutation {
  return mutation(
    {
      ...ownHeaders(call, { config: decision.target.config, key: target.key }),
      [DESTINATION]: target.address,
      'x-signalbox-backend': decision.target.config.name,
      ':path': addressOf(decision.endpoint, call).path,
      'content-length': String(target.body.length),
      'content-type': 'application/json',
      'accept-encoding': 'identity',
    },
    [...privateHeaders(call, decision.target), 'x-signalbox-session', 'x-signalbox-timeout-ms'],
  );
}
