// A null in `request.body` removes a field, but `kubectl apply` takes every null out of what it sends. It keeps the
// manifest as written in an annotation, so the nulls can be read from there.
import { isDeepStrictEqual } from 'node:util';
import { parseObject } from '../router-sidecar/apis/json/value';
import type { ObjectMeta } from './kube/objects';

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

type Spec = { request?: { body?: unknown } } | undefined;

/** The spec with the body that was applied, unless something else has changed that body since. */
export function withAppliedNulls({ annotations }: ObjectMeta, spec: unknown): unknown {
  const { request } = (spec as Spec) ?? {};
  if (!request?.body) return spec;
  const body = (parseObject(annotations?.[LAST_APPLIED] ?? '')?.spec as Spec)?.request?.body;
  const isCurrent = body && isDeepStrictEqual(withoutNulls(body), withoutNulls(request.body));
  return isCurrent ? { ...(spec as object), request: { ...request, body } } : spec;
}

/** An object that held nothing but nulls may or may not be left behind, so it goes too. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  const fields = Object.entries(value).map(([name, field]) => [name, withoutNulls(field)] as const);
  const present = fields.filter(([, field]) => field !== undefined);
  return present.length > 0 ? Object.fromEntries(present) : undefined;
}
