import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:tls';
import { type Client, Metadata, type ServiceError } from '@grpc/grpc-js';
import { decodeBundle, type RouterBundle } from '../../../router-sidecar/operator-link/bundle';
import {
  CONFIG_SERVICE,
  connectToOperator,
  POLICY_HEADER,
  TOKEN_AUDIENCE,
} from '../../../router-sidecar/operator-link/protocol';
import type { Cluster } from './cluster';
import { SYSTEM } from './scenario';

export const OPERATOR_HOST = `signalbox.${SYSTEM}.svc`;

/** A token like the one that a kubelet would mount into the pod. */
export async function podToken(cluster: Cluster, { metadata }: any, audiences = [TOKEN_AUDIENCE]): Promise<string> {
  const spec = { audiences, boundObjectRef: { apiVersion: 'v1', kind: 'Pod', name: metadata.name } };
  const path = `/api/v1/namespaces/${metadata.namespace}/serviceaccounts/default/token`;
  return (await cluster.client.call<any>('POST', path, { body: { spec } })).status.token;
}

/** `address` is a loopback address that is forwarded to the operator's stream port. */
export function streamClient(address: string, ca: string): Client {
  return connectToOperator({ address, ca }, { 'grpc.ssl_target_name_override': OPERATOR_HOST });
}

/** Whether the operator, at a forwarded address, presents this certificate. Rejects if `ca` does not vouch for it. */
export async function presents(address: string, ca: string, certificate: string): Promise<boolean> {
  const [host, port] = address.split(':');
  const socket = connect({ host, port: Number(port), servername: OPERATOR_HOST, ca });
  await once(socket, 'secureConnect');
  const { fingerprint256 } = socket.getPeerCertificate();
  socket.destroy();
  return fingerprint256 === new X509Certificate(certificate).fingerprint256;
}

export function callMetadata(token: string, policy = ''): Metadata {
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${token}`);
  metadata.set(POLICY_HEADER, policy);
  return metadata;
}

/** Opens the configuration stream as a router does. `first` is the first bundle, or the error that ended the call. */
export function watchPolicy(client: Client, token: string, policy: string, onBundle?: (bundle: RouterBundle) => void) {
  const { path, requestSerialize, responseDeserialize } = CONFIG_SERVICE.Watch;
  const call = client.makeBidiStreamRequest<any, any>(
    path,
    requestSerialize,
    responseDeserialize,
    callMetadata(token, policy),
  );
  const first = new Promise<RouterBundle | ServiceError>((resolve) => {
    call.on('error', resolve).on('data', (update) => {
      if (!update.bundle) return;
      const bundle = decodeBundle(update.bundle);
      onBundle?.(bundle);
      resolve(bundle);
    });
  });
  return { call, first };
}
