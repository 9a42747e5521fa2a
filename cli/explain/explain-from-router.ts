import { Agent, request } from 'undici';
import { InputError, messageOf } from '../../errors/input-error';
import type { Explanation } from '../../router-sidecar/routing/routing-core';
import { objectOf, parseObject, stringOf } from '../../router-sidecar/apis/json/value';
import { guardedConnector } from '../../router-sidecar/dispatch/target-guard';

export const KEY_VARIABLE = 'SIGNALBOX_API_KEY';
/** Generous, by judgement: the router may have to ask an LLM first. */
const TIMEOUT_MS = 60_000;

/** `base` is the router's HTTP address, with or without `/v1`. */
export async function explainFromRouter(base: string, body: object): Promise<Explanation> {
  if (!/^https?:\/\//.test(base) || !URL.canParse(base))
    throw new InputError('--url must be like http://127.0.0.1:8080');
  const { origin, pathname } = new URL(base);
  const url = `${origin}${pathname.replace(/(\/v1(\/explain)?)?\/?$/, '')}/v1/explain`;
  const key = process.env[KEY_VARIABLE];
  const dispatcher = new Agent({ connect: guardedConnector(TIMEOUT_MS) });
  try {
    const response = await request(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
      dispatcher,
    });
    const reply = parseObject(await response.body.text());
    if (response.statusCode === 200 && Array.isArray(reply?.backends)) return reply as unknown as Explanation;
    const cause = stringOf(objectOf(reply?.error).message) || "is this a Signalbox router's HTTP port?";
    const advice = response.statusCode === 401 ? ` Set ${KEY_VARIABLE}.` : '';
    throw new Error(`answered ${response.statusCode}: ${cause}${advice}`);
  } catch (error) {
    throw new InputError(`${url}: ${messageOf(error)}`);
  } finally {
    await dispatcher.destroy();
  }
}
