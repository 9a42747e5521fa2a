import { Agent, request } from 'undici';
import { guardedConnector } from '../router-sidecar/dispatch/target-guard';

const MOST_REPLY_BYTES = 16 * 2 ** 20;

/** A GET, or with a body a POST of it as JSON, on a connection of its own. */
export async function requestOnce(
  url: string,
  { timeoutMs, headers, body }: { timeoutMs: number; headers?: Record<string, string>; body?: object },
): Promise<{ status: number; text: string }> {
  const dispatcher = new Agent({ connect: guardedConnector(timeoutMs), maxResponseSize: MOST_REPLY_BYTES });
  try {
    const response = await request(url, {
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
      signal: AbortSignal.timeout(timeoutMs),
      dispatcher,
    });
    return { status: response.statusCode, text: await response.body.text() };
  } finally {
    await dispatcher.destroy();
  }
}
