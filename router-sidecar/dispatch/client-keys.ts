import { createHash } from 'node:crypto';
import type { RouterSecrets } from '../../crds/router-config';
import { Refusal } from '../values/refusal';
import type { Headers } from '../apis/call';
import { headerValue, KEY_HEADERS } from '../apis/headers';

/** Keys are compared by digest, so the time that a comparison takes says nothing about them. */
const digest = (key: string): string => createHash('sha256').update(key).digest('base64url');

/** Who may call. */
export class ClientKeys {
  /** Each key's name, by its digest. */
  readonly #accepted: Map<string, string | undefined> | undefined;
  readonly #gateway: string | undefined;
  readonly #reviewer: string | undefined;

  constructor({ clientKeys, clientKeyNames, gatewayKey, reviewKey }: RouterSecrets) {
    this.#accepted = clientKeys && new Map(clientKeys.map((key, at) => [digest(key), clientKeyNames?.[at]]));
    this.#gateway = gatewayKey && digest(gatewayKey);
    this.#reviewer = reviewKey && digest(reviewKey);
  }

  /** A name for the caller that does not reveal its key; undefined when the policy has no client keys. */
  identify(headers: Headers): string | undefined {
    const accepted = this.#accepted;
    if (!accepted) return undefined;
    const presented = presentedKeys(headers);
    const caller = presented.find((key) => accepted.has(key));
    if (caller) return caller;
    const problem = presented.length > 0 ? 'The API key is not valid for this router' : 'This router needs an API key';
    throw new Refusal('invalid_api_key', `${problem}. Send one as "Authorization: Bearer KEY" or "x-api-key: KEY".`);
  }

  /** The name in the Secret of the key that `identify` found. */
  nameOf(caller = ''): string | undefined {
    return this.#accepted?.get(caller);
  }

  requireReviewKey(): string {
    if (this.#reviewer) return this.#reviewer;
    const advice = 'Set spec.learning.review.keySecretRef in the RoutingPolicy, and create the Secret that it names.';
    throw new Refusal('not_found', `This router has no review key, so people cannot review. ${advice}`);
  }

  /** A client key is not enough, since a reviewer reads every caller's prompts. */
  admitReviewer(headers: Headers): void {
    if (presentedKeys(headers).includes(this.requireReviewKey())) return;
    throw new Refusal('invalid_api_key', 'The review key is missing or wrong.');
  }

  isGateway(headers: Headers): boolean {
    return this.#gateway !== undefined && presentedKeys(headers).includes(this.#gateway);
  }
}

function presentedKeys(headers: Headers): string[] {
  const bearer = /^bearer +(.+)$/i.exec(headerValue(headers, 'authorization') ?? '')?.[1];
  return [bearer, ...KEY_HEADERS.map((name) => headerValue(headers, name))].flatMap((key) =>
    key ? [digest(key)] : [],
  );
}
