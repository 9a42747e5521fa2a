// The fleet's spend, from routers that may or may not be sharing it.
import { keyBudgetUsd, type PerKeySpec } from '../../crds/schema/promises';
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { RouterReport } from '../../router-sidecar/operator-link/protocol';
import { dollars } from './figures';

/** As many as a person would read, those nearest their budget first. The metrics have them all. */
const MOST_KEYS = 100;

type KeyFigures = NonNullable<RoutingPolicyStatus['keys']>[number];
type Part = [total: number, unshared: number];

/** Through a store, each router reports the fleet's total, and says how much of that the others have yet to hear of. */
function fleetTotal(parts: Part[], shared: boolean): number {
  const sound = parts.filter(([total, unshared]) => Number.isFinite(total + unshared));
  if (!shared) return sound.reduce((sum, [total]) => sum + total, 0);
  // A router that started while the store was away knows nothing of what it holds.
  const stored = Math.max(0, ...sound.map(([total, unshared]) => total - unshared));
  return sound.reduce((sum, [, unshared]) => sum + unshared, stored);
}

export function spendFigures(reports: RouterReport[], shared: boolean, perKey?: PerKeySpec): RoutingPolicyStatus {
  const totalOf = (part: (report: RouterReport) => Part): number => fleetTotal(reports.map(part), shared);
  const spent = totalOf((report) => [report.spentUsd, report.unsharedSpentUsd]);
  const baseline = totalOf((report) => [report.baselineUsd, report.unsharedBaselineUsd]);
  const keys = perKey ? keyFigures(reports, shared, perKey) : [];
  return {
    spentUsd: dollars(spent),
    baselineUsd: dollars(baseline),
    savedUsd: dollars(baseline - spent),
    saving: baseline > 0 ? `${Math.round(100 * (1 - spent / baseline))}%` : undefined,
    keys: keys.length > 0 ? keys : undefined,
  };
}

/** Budgets come from the policy, since a router with no Redis knows only its own part of each. */
function keyFigures(reports: RouterReport[], shared: boolean, perKey: PerKeySpec): KeyFigures[] {
  const parts = new Map<string, Part[]>();
  for (const { name, spentUsd, unsharedUsd } of reports.flatMap(({ keys }) => keys)) {
    if (!parts.get(name)?.push([spentUsd, unsharedUsd])) parts.set(name, [[spentUsd, unsharedUsd]]);
  }
  const used = ({ spentUsd, budgetUsd }: KeyFigures): number => (budgetUsd > 0 ? spentUsd / budgetUsd : 1);
  return [...parts]
    .map(([name, own]) => ({
      name: name.slice(0, 253),
      budgetUsd: keyBudgetUsd(perKey, name),
      spentUsd: dollars(fleetTotal(own, shared)),
    }))
    .sort((a, b) => used(b) - used(a) || a.name.localeCompare(b.name))
    .slice(0, MOST_KEYS);
}
