import { Server, ServerCredentials, type ServiceDefinition } from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProto } from 'grpc-health-check';
import { loadProto } from '../../../proto/load';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { LIMITS } from '../../apis/limits';
import { processStream } from '../ext-proc/process-stream';
import type { Transport } from '../listener';
import type { OpenRequests } from '../open-requests';
import { routerService } from './router-service';

const ROUTER = 'signalbox.v1.Router';
const PROCESSOR = 'envoy.service.ext_proc.v3.ExternalProcessor';
/** "liveness" and "readiness" are the endpoint-picker protocol's names. */
const READINESS_NAMES = ['', 'readiness', ROUTER, PROCESSOR];
/** Room for the rest of the message, so that the body's own limit is the one that callers meet. */
const ENVELOPE_BYTES = 1024 * 1024;

export function createGrpcTransport(dispatcher: Dispatcher, openRequests: OpenRequests): Transport {
  const definition = loadProto([
    'signalbox/v1/router.proto',
    'envoy/service/ext_proc/v3/external_processor.proto',
    healthProto,
  ]);
  const server = new Server({
    'grpc.max_receive_message_length': LIMITS.requestBytes + ENVELOPE_BYTES,
    'grpc.max_concurrent_streams': LIMITS.connections,
    'grpc.keepalive_time_ms': 120_000,
  });
  server.addService(definition[ROUTER] as ServiceDefinition, routerService(dispatcher, openRequests));
  server.addService(definition[PROCESSOR] as ServiceDefinition, {
    Process: (stream: Parameters<typeof processStream>[0]) => processStream(stream, dispatcher, openRequests),
  });
  new ReflectionService(definition).addToServer(server);

  const health = new HealthImplementation({ liveness: 'SERVING' });
  health.addToServer(server);
  const publishHealth = (): void => {
    const serving = dispatcher.configured && !openRequests.draining;
    for (const name of READINESS_NAMES) health.setStatus(name, serving ? 'SERVING' : 'NOT_SERVING');
  };

  const plain = server.createConnectionInjector(ServerCredentials.createInsecure());
  let current = plain;
  let currentCert: string | undefined;
  openRequests.onDraining = () => {
    publishHealth();
    // Tells clients to take their next calls elsewhere.
    server.tryShutdown(() => undefined);
  };

  return {
    accept: (socket) => current.injectConnection(socket),
    configure(tls) {
      publishHealth();
      if (tls?.cert === currentCert) return;
      currentCert = tls?.cert;
      const pair = tls && { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) };
      current = pair ? server.createConnectionInjector(ServerCredentials.createSsl(null, [pair])) : plain;
    },
    close: () => server.forceShutdown(),
  };
}
