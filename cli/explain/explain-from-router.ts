import { InputError, messageOf } from '../../errors/input-error';
import { objectOf, parseObject, stringOf } from '../../router-sidecar/apis/json/value';
import type { Explanation } from '../../router-sidecar/routing/routing-core';
import { requestOnce } from '../request-once';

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
  const headers = key ? { authorization: `Bearer ${key}` } : undefined;
  try {
    const { status, text } = await requestOnce(url, { timeoutMs: TIMEOUT_MS, headers, body });
    const reply = parseObject(text);
    if (status === 200 && Array.isArray(reply?.backends)) return reply as unknown as Explanation;
    const cause = stringOf(objectOf(reply?.error).message) || "is this a Signalbox router's HTTP port?";
    const advice = status === 401 ? ` Set ${KEY_VARIABLE}.` : '';
    throw new Error(`answered ${status}: ${cause}${advice}`);
  } catch (error) {
    throw new InputError(`${url}: ${messageOf(error)}`);
  }
}
