// Words for whose figures these are, and since when.
import type { Overview } from './overview';

export const timeOf = (at: number): string => new Date(at).toISOString().slice(11, 19);

export const momentOf = (at: number): string => `${new Date(at).toISOString().slice(0, 10)} ${timeOf(at)} UTC`;

export const thisRouter = ({ since }: Overview): string => `For this router, since it started at ${momentOf(since)}.`;

/** For the figures that routers pool through Redis. Routers of earlier releases do not say whether they do. */
export function fleet({ isShared, policy }: Overview): string {
  if (isShared === false) return 'For this router, which has no Redis';
  if (!policy?.status.sync?.healthy) return "For the policy's routers as last heard, since Redis is not answering";
  return isShared ? 'For all routers of this policy' : 'For all routers that share its Redis';
}
