// Reads and builds Envoy's external processing messages.
import type { HeaderMutation } from '../../../proto/generated/envoy/service/ext_proc/v3/HeaderMutation';
import type { HttpHeaders__Output } from '../../../proto/generated/envoy/service/ext_proc/v3/HttpHeaders';
import type { ProcessingRequest__Output } from '../../../proto/generated/envoy/service/ext_proc/v3/ProcessingRequest';
import type { ProcessingResponse } from '../../../proto/generated/envoy/service/ext_proc/v3/ProcessingResponse';
import type { Headers } from '../../apis/call';
import type { Reply } from '../../dispatch/reply';

export type EnvoyRequest = ProcessingRequest__Output;
export type Send = (response: ProcessingResponse) => void;

export const DESTINATION = 'x-gateway-destination-endpoint';
/** Envoy asks for streamed chunks within 64 KB. */
const CHUNK_BYTES = 62_000;

export function headersOf(message: HttpHeaders__Output): Headers {
  const headers: Headers = Object.create(null);
  for (const { key, value, rawValue } of message.headers?.headers ?? []) {
    headers[key.toLowerCase()] = rawValue.length > 0 ? rawValue.toString('latin1') : value;
  }
  return headers;
}

export function mutation(set: Headers, removeHeaders: string[] = []): HeaderMutation {
  return {
    setHeaders: Object.entries(set).map(([key, value]) => ({
      header: { key, rawValue: Buffer.from(String(value), 'latin1') },
      appendAction: 'OVERWRITE_IF_EXISTS_OR_ADD',
    })),
    removeHeaders: removeHeaders.filter((name) => !(name in set)),
  };
}

export function immediateResponse({ status, headers, body }: Reply): ProcessingResponse {
  return { immediateResponse: { status: { code: status }, headers: mutation(headers), body: Buffer.from(body) } };
}

/** Does nothing to a message that carries no headers for the caller. */
export function addReplyHeaders(message: ProcessingResponse, headers: Headers): void {
  const target = message.immediateResponse?.headers ?? message.responseHeaders?.response?.headerMutation;
  target?.setHeaders?.push(...(mutation(headers).setHeaders ?? []));
}

/** In full duplex, only what is sent back is forwarded. */
export function sendStreamed(send: Send, phase: 'requestBody' | 'responseBody', body: Buffer, ends: boolean): void {
  for (let start = 0; start < body.length || (start === 0 && ends); start += CHUNK_BYTES) {
    const end = start + CHUNK_BYTES;
    const streamedResponse = { body: body.subarray(start, end), endOfStream: ends && end >= body.length };
    send({ [phase]: { response: { bodyMutation: { streamedResponse } } } });
  }
}

export function destinationMetadata(address: string): ProcessingResponse['dynamicMetadata'] {
  return { fields: { 'envoy.lb': { structValue: { fields: { [DESTINATION]: { stringValue: address } } } } } };
}

/** The endpoints to which the gateway restricts the choice, if it does. */
export function subsetHint(message: EnvoyRequest): string[] | undefined {
  const hint = message.metadataContext?.filterMetadata['envoy.lb.subset_hint']?.fields[`${DESTINATION}-subset`];
  if (!hint) return undefined;
  const entries = hint.listValue?.values.map((value) => value.stringValue ?? '') ?? hint.stringValue?.split(',') ?? [];
  return entries.map((entry) => entry.trim());
}

export function servedEndpoint(message: EnvoyRequest): string | undefined {
  return message.metadataContext?.filterMetadata['envoy.lb']?.fields[`${DESTINATION}-served`]?.stringValue;
}
