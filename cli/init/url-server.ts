// A model server that is reached by its URL.

import { InputError } from '../../errors/input-error';
import { requestOnce } from '../request-once';
import { ASK_TIMEOUT_MS, type Card, completeCard, type Fetch, listModels } from './ask-server';
import type { Note } from './candidate';
import { providerAt } from './providers';

export class Refused extends Error {
  override name = 'Refused';

  constructor(readonly status: number) {
    super(`it answered ${status}`);
  }

  get wantsKey(): boolean {
    return this.status === 401 || this.status === 403;
  }
}

/** A base URL from what people paste: with no scheme, or with the route. Nothing that could be a key stays in it. */
export function baseUrlOf(text: string, note: Note): string {
  const spelled = /^[a-z]+:\/\//i.test(text.trim()) ? text.trim() : `http://${text.trim()}`;
  if (!/^https?:/i.test(spelled) || !URL.canParse(spelled)) throw new InputError('a server needs an http(s) URL');
  const { origin, pathname, username, password, searchParams } = new URL(spelled);
  if (username || password) throw new InputError(`${origin}: a URL with a user or password cannot go into a manifest`);
  const version = searchParams.get('api-version');
  if (searchParams.size > Number(version !== null)) note(`${origin}: left out the URL's query, which may hold a key`);
  const path = pathname.replace(/\/+$/, '').replace(/\/(chat\/completions|completions|messages|responses|models)$/, '');
  return origin + path + (version === null ? '' : `?${new URLSearchParams({ 'api-version': version })}`);
}

export class UrlServer {
  readonly #origin: string;
  readonly #query: string;
  #basePath: string;

  constructor(
    url: string,
    private readonly key?: string,
  ) {
    const { origin, pathname, search } = new URL(url);
    [this.#origin, this.#basePath, this.#query] = [origin, pathname.replace(/\/$/, ''), search];
  }

  /** Once `models` has answered, this is the URL that did. */
  get url(): string {
    return this.#origin + this.#basePath + this.#query;
  }

  /** People give a server's address both with and without `/v1`. */
  async models(): Promise<Card[]> {
    if (this.#basePath.endsWith('/v1')) return listModels(this.#fetch, this.#basePath);
    const [first, second] = this.#basePath ? [this.#basePath, `${this.#basePath}/v1`] : ['/v1', ''];
    const at = async (basePath: string): Promise<Card[]> => {
      const cards = await listModels(this.#fetch, basePath);
      this.#basePath = basePath;
      return cards;
    };
    return at(first).catch((error: unknown) => {
      if (error instanceof Refused ? error.wantsKey : !(error instanceof SyntaxError)) throw error;
      return at(second);
    });
  }

  async complete(card: Card, note: Note): Promise<Card> {
    return providerAt(this.url) ? card : completeCard(this.#fetch, this.#basePath, card, note);
  }

  readonly #fetch: Fetch = async (path, body) => {
    const { key = '' } = this;
    const isAnthropic = providerAt(this.#origin)?.[0] === 'anthropic';
    const credentials: Record<string, string> = isAnthropic
      ? { 'x-api-key': key, 'anthropic-version': '2023-06-01' }
      : { authorization: `Bearer ${key}` };
    const options = { timeoutMs: ASK_TIMEOUT_MS, headers: key ? credentials : {}, body };
    const { status, text } = await requestOnce(this.#origin + path + this.#query, options);
    // No reply is ever shown, as it may repeat the key.
    if (status >= 300) throw new Refused(status);
    if (!/^\s*[[{]/.test(text)) throw new SyntaxError('its answer is not JSON');
    return JSON.parse(text);
  };
}
