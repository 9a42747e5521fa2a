// The names of what is kept in the store. Resource names cannot hold ":", so no key is a prefix of another policy's.

export const STATE_FORMAT = 1;

/** The start of every key that belongs to one policy. */
export const policyPrefix = (policy: string): string => `v${STATE_FORMAT}:policy:${policy}:`;

/** The pool of a backend's concurrency slots, which all policies share. */
export const slotPool = (backend: string): string => `v${STATE_FORMAT}:slots:${backend}`;

/** The pool in which each router holds its number of requests in flight to a backend. */
export const loadPool = (backend: string): string => `v${STATE_FORMAT}:load:${backend}`;

/** The pool in which each live router of a policy holds one lease. */
export const routerPool = (policy: string): string => `${policyPrefix(policy)}routers`;

/** The record of the work that routing would send to a server, which all policies add to. */
export const demandRecord = (server: string): string => `v${STATE_FORMAT}:demand:${server}`;

/** The last minute's use of a provider's quota, which all policies share. */
export const quotaWindow = (server: string): string => `v${STATE_FORMAT}:quota:${server}`;
