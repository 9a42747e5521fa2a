// The parts of the endpoint-picker protocol that a plain Envoy does not drive, with the messages written by hand.
import { credentials, loadPackageDefinition } from '@grpc/grpc-js';
import { loadProto } from '../../../proto/load';
import { eventually, stopAll } from '../../harness';
import { user } from './callers';
import { type InProcessRouter, stage, startTestRouter } from './stage';

const DESTINATION = 'x-gateway-destination-endpoint';
let router: InProcessRouter;
let processor: any;

beforeAll(async () => {
  router = await startTestRouter();
  const { envoy }: any = loadPackageDefinition(loadProto('envoy/service/ext_proc/v3/external_processor.proto'));
  processor = new envoy.service.ext_proc.v3.ExternalProcessor(router.grpcAddress, credentials.createInsecure());
});
afterAll(async () => {
  processor.close();
  await stopAll();
});

/** Sends one request in full duplex, and gives every reply. */
function pick({ subset, body = user('hi'), trailers = false, mode = 'FULL_DUPLEX_STREAMED' }: any = {}): Promise<
  any[]
> {
  const stream = processor.Process();
  const headers = Object.entries({ ':method': 'POST', ':path': '/v1/chat/completions', [DESTINATION]: '127.0.0.1:1' });
  const listValue = { values: subset?.map((stringValue: string) => ({ stringValue })) };
  stream.write({
    requestHeaders: { headers: { headers: headers.map(([key, value]) => ({ key, value })) } },
    protocolConfig: { requestBodyMode: mode, responseBodyMode: mode },
    metadataContext: subset && {
      filterMetadata: { 'envoy.lb.subset_hint': { fields: { [`${DESTINATION}-subset`]: { listValue } } } },
    },
  });
  const bytes = Buffer.from(JSON.stringify(body));
  stream.write({ requestBody: { body: bytes.subarray(0, 9) } });
  stream.write({ requestBody: { body: bytes.subarray(9), endOfStream: !trailers } });
  if (trailers) stream.write({ requestTrailers: {} });
  return stream.end().toArray();
}

const destinationOf = ([{ requestHeaders }]: any[]) =>
  String(
    requestHeaders.response.headerMutation.setHeaders.find(({ header }: any) => header.key === DESTINATION).header
      .rawValue,
  );

it('gives its own choice as both a header and metadata, and frees the slot when the stream ends', async () => {
  const { only } = await stage(router, { only: { maxConcurrency: 1 } });
  const replies = await pick();
  expect(destinationOf(replies)).toBe(only.address);
  expect(replies[0].dynamicMetadata.fields['envoy.lb'].structValue.fields[DESTINATION].stringValue).toBe(only.address);
  await eventually(() => expect(router.status().backends[0].inFlight).toBe(0));
});

it('chooses within the subset, and answers 503 when nothing in it is eligible', async () => {
  const { dear } = await stage(router, { cheap: { price: 1 }, dear: { price: 9 } });
  expect(destinationOf(await pick({ subset: [dear.address] }))).toBe(dear.address);
  for (const subset of [[], ['127.0.0.1:1']]) {
    expect(await pick({ subset })).toMatchObject([{ immediateResponse: { status: { code: 503 } } }]);
  }
});

it('answers headers, body and trailers in order, in chunks within 64 KB', async () => {
  await stage(router, { only: {} });
  const replies = await pick({ body: user('x'.repeat(150_000)), trailers: true });
  expect(replies.map(({ response }) => response)).toEqual([
    'requestHeaders',
    'requestBody',
    'requestBody',
    'requestBody',
    'requestTrailers',
  ]);
  const chunks = replies.slice(1, -1).map(({ requestBody }) => requestBody.response.bodyMutation.streamedResponse);
  expect(chunks.every(({ body, endOfStream }) => body.length <= 65_536 && !endOfStream)).toBe(true);
  expect(JSON.parse(Buffer.concat(chunks.map(({ body }) => body)).toString()).model).toBe('org/only');
});

it('gives a backend key to no gateway that lacks the gateway key', async () => {
  const { open } = await stage(router, {
    keyed: { price: 1, server: { apiKey: 'backend-secret' } },
    open: { price: 9 },
  });
  expect(destinationOf(await pick())).toBe(open.address);
});

it('names a body mode that cannot work', async () => {
  await stage(router, { only: {} });
  const [{ immediateResponse }] = await pick({ mode: 'STREAMED' });
  expect(String(immediateResponse.body)).toMatch(/Use FULL_DUPLEX_STREAMED or BUFFERED/);
});
