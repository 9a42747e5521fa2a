import type { LabelSelector } from './schema/fields';

/** Kubernetes label selector semantics: every term must hold, and an empty selector matches everything. */
export function matchesSelector(selector: LabelSelector, labels: Record<string, string> = {}): boolean {
  const valueOf = (key: string): string | undefined => (Object.hasOwn(labels, key) ? labels[key] : undefined);
  return (
    Object.entries(selector.matchLabels ?? {}).every(([key, value]) => valueOf(key) === value) &&
    (selector.matchExpressions ?? []).every(({ key, operator, values }) => {
      const value = valueOf(key);
      const found = value !== undefined && (!values?.length || values.includes(value));
      return operator === 'In' || operator === 'Exists' ? found : !found;
    })
  );
}
