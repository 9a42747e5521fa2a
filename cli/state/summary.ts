import { sampleSize } from '../../router-sidecar/quality/sample/archive';
import { describeRecords, type RecordDescription } from '../../router-sidecar/quality/feedback/describe-state';
import { type Eviction, EVICTION_UNKNOWN, evictionWarning } from '../../router-sidecar/state/redis/eviction';
import {
  accountOf,
  cutShortDuring,
  parsePeriods,
  periodsNote,
  type Schedule,
} from '../../router-sidecar/ledger/period';
import { policyPrefix, routerPool, slotPool } from '../../router-sidecar/state/keys';
import { noWrites, type Store } from '../../router-sidecar/state/store';
import { dollars, fixed } from '../../router-sidecar/telemetry/report/format';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';

export interface StateSummary {
  policy: string;
  routers: number;
  /** In the current period. */
  spentUsd: number;
  reservedUsd: number;
  /** By backend, for those that have slots taken now. */
  slotsHeld: Record<string, number>;
  /** The rows of a self-teaching policy's sample. */
  auditions: number;
  records: RecordDescription[];
  /** Absent when Redis does not say. */
  eviction?: Eviction;
}

export async function summarise(store: Store, policy: string, schedule: Schedule): Promise<StateSummary> {
  const records = describeRecords(await store.readRecords(policyPrefix(policy)));
  const backends = [...new Set(records.flatMap(({ backend }) => backend ?? []))];
  const [prefix, now] = [policyPrefix(policy), Date.now()];
  const period = schedule(now);
  const [used] = await store.getNotes([periodsNote(prefix)]);
  // Only the period that the budget runs in takes over the spend of those that an edit cut short.
  const periods = parsePeriods(used).at(-1)?.id === period.id ? cutShortDuring(period, parsePeriods(used), now) : [];
  const accounts = [period, ...periods].map((counted) => accountOf(prefix, counted));
  const pools = [
    routerPool(policy),
    ...accounts.flatMap(({ spend, refund }) => [spend, refund]),
    ...backends.map(slotPool),
  ];
  const { levels } = await store.exchange({ writer: 'reader', sequence: 0, writes: noWrites(), records: [], pools });
  const slots = backends.map((backend) => [backend, levels.get(slotPool(backend))?.held ?? 0] as const);
  const total = (kind: 'spend' | 'refund', part: 'consumed' | 'held'): number =>
    accounts.reduce((sum, account) => sum + (levels.get(account[kind])?.[part] ?? 0), 0);
  return {
    policy,
    routers: levels.get(routerPool(policy))?.holders ?? 0,
    spentUsd: total('spend', 'consumed') - total('refund', 'consumed'),
    reservedUsd: total('spend', 'held'),
    slotsHeld: Object.fromEntries(slots.filter(([, held]) => held > 0)),
    auditions: await sampleSize(store, prefix),
    records,
  };
}

export function formatSummary(summary: StateSummary, period: string): string {
  const { policy, routers, spentUsd, reservedUsd, slotsHeld, records, eviction } = summary;
  const warning = eviction ? eviction.mayDropKeys && evictionWarning(eviction.policy) : EVICTION_UNKNOWN;
  const slots = Object.entries(slotsHeld).map(([backend, held]) => `${backend} ${held}`);
  const rows = records.map(({ kind, backend, weight, mean, valid }) => [
    kind,
    backend ?? '',
    valid ? fixed(weight, 1) : '',
    mean === undefined ? '' : fixed(mean),
    valid ? '' : 'not used',
  ]);
  return [
    `Policy   ${policy}`,
    `Routers  ${routers}`,
    `Spend    ${dollars(spentUsd)} in this ${period} period, and ${dollars(reservedUsd)} reserved`,
    `Slots    ${slots.join(', ') || 'none held'}`,
    ...(summary.auditions > 0 ? [`Sample   ${summary.auditions} auditions`] : []),
    ...(warning ? [`Warning  ${warning}`] : []),
    '',
    rows.length > 0
      ? terminalTable({ columns: ['Record', 'Backend', 'Weight', 'Correction', ''], rows, textColumns: [1, 4] })
      : 'Nothing has been learned.',
  ].join('\n');
}
