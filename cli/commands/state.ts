import type { Command } from 'commander';
import { InputError, messageOf } from '../../errors/input-error';
import { objectName } from '../../crds/schema/fields';
import { CALENDARS, isTimeZone } from '../../crds/schema/promises';
import { scheduleOf } from '../../router-sidecar/ledger/calendar';
import {
  ARCHIVE,
  ARCHIVE_LISTS,
  isWhole,
  readAll,
  SAMPLE_LISTS,
  sampleSize,
  writeAll,
} from '../../router-sidecar/quality/sample/archive';
import { describeRecords } from '../../router-sidecar/quality/feedback/describe-state';
import { policyPrefix } from '../../router-sidecar/state/keys';
import { readEviction } from '../../router-sidecar/state/redis/eviction';
import { createRedisStore, type RedisStore } from '../../router-sidecar/state/redis/redis-store';
import type { Store } from '../../router-sidecar/state/store';
import { addRedisFlags, type RedisFlags, redisOptionsFrom } from '../connection-options';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import { type Archive, formatStateFile, parseStateFile, type Records } from '../state/state-file';
import { formatSummary, summarise } from '../state/summary';
import { prepareToWrite, writeWhole } from '../train/write-whole';

interface Flags extends RedisFlags {
  namespace: string;
  policy?: string;
  yes?: boolean;
}

export function define(command: Command): void {
  const subcommand = (usage: string, description: string): Command =>
    addRedisFlags(
      command
        .command(usage)
        .description(description)
        .option('-n, --namespace <name>', "the policy's namespace", 'default')
        .option('--policy <name>', 'the policy; needed unless exactly one has state'),
    );
  subcommand('show', 'Show what a policy has learned and spent')
    .option('--budget-period <period>', "the policy's spec.budget.per, or its calendar: Day, Week or Month", '24h')
    .option('--time-zone <name>', "the policy's spec.budget.timeZone")
    .option('--json', 'print JSON')
    .action(show);
  subcommand('export', 'Write what a policy has learned as JSON')
    .option('--out <file>', 'where to write it (default: standard output)')
    .action(exportState);
  subcommand('import <file>', 'Replace what a policy has learned with an export; - reads standard input')
    .option('--yes', 'replace state that exists')
    .action(importState);
  subcommand('reset', 'Forget what a policy has learned; spend and slots are kept')
    .option('--yes', 'confirm that what was learned may be discarded')
    .action((flags: Flags) =>
      withPolicy(flags, (store, policy) => replace(store, policy, new Map(), new Map(), flags)),
    );
}

function show(flags: Flags & { budgetPeriod: string; timeZone?: string; json?: boolean }): Promise<void> {
  const { budgetPeriod: per, timeZone } = flags;
  const calendar = CALENDARS.find((unit) => unit === per);
  if (timeZone && !(calendar && isTimeZone(timeZone)))
    throw new InputError('--time-zone needs a name such as Europe/Berlin, and a --budget-period of Day, Week or Month');
  const schedule = scheduleOf({ per, calendar, timeZone });
  return withPolicy(flags, async (store, policy, redis) => {
    const summary = await summarise(store, policy, schedule);
    summary.eviction = await readEviction(redis.client, flags.namespace);
    console.log(flags.json ? JSON.stringify(summary, null, 2) : formatSummary(summary, flags.budgetPeriod));
  });
}

function exportState(flags: Flags & { out?: string }): Promise<void> {
  return withPolicy(flags, async (store, policy) => {
    const prefix = policyPrefix(policy);
    const records = await store.readRecords(prefix);
    const sound: Records = new Map();
    for (const { key, valid } of describeRecords(records)) {
      if (valid) sound.set(key.slice(prefix.length), records.get(key)!);
      else console.error(`Left out ${key}, which cannot be used.`);
    }
    const archive: Archive = new Map();
    for (const list of ARCHIVE_LISTS) {
      const { items } = await readAll(store, prefix + list);
      const whole = items.filter((item) => isWhole(list, item));
      if (whole.length < items.length)
        console.error(`Left out ${items.length - whole.length} damaged rows of the sample.`);
      if (whole.length > 0) archive.set(list, whole);
    }
    if (sound.size + archive.size === 0)
      throw new InputError(`policy ${policy} in namespace ${flags.namespace} has no learned state`);
    const text = formatStateFile({ namespace: flags.namespace, policy }, sound, archive);
    if (!flags.out) return void process.stdout.write(text);
    await prepareToWrite(flags.out);
    await writeWhole(flags.out, Buffer.from(text));
    console.log(`Wrote ${describe(sound.size, rowsIn(archive))} of policy ${policy} to ${flags.out}.`);
  });
}

async function importState(file: string, flags: Flags): Promise<void> {
  const { records, archive, policy: exported } = parseStateFile(await readWholeText(file), displayName(file));
  await withPolicy({ ...flags, policy: flags.policy ?? exported }, (store, policy) =>
    replace(store, policy, records, archive, flags),
  );
}

async function replace(
  store: Store,
  policy: string,
  records: Records,
  archive: Archive,
  { yes }: Flags,
): Promise<void> {
  const prefix = policyPrefix(policy);
  const { size } = await store.readRecords(prefix);
  const rows = await sampleSize(store, prefix);
  const old = `${describe(size, rows)} of policy ${policy}`;
  if (size + rows > 0 && !yes)
    throw new InputError(`this would discard ${old}: export them if you wish, then add --yes`);
  await store.replaceRecords(prefix, new Map([...records].map(([key, values]) => [prefix + key, values])));
  for (const list of ARCHIVE_LISTS) await writeAll(store, prefix + list, archive.get(list) ?? [], ARCHIVE[list]);
  const auditions = rowsIn(archive);
  const written = auditions ? describe(records.size, auditions) : records.size;
  console.log(`Removed ${old}${written ? `, and wrote ${written}` : ''}.`);
}

const rowsIn = (archive: Archive): number =>
  SAMPLE_LISTS.reduce((sum, list) => sum + (archive.get(list)?.length ?? 0), 0);

const describe = (records: number, auditions = 0): string =>
  `${records} records${auditions > 0 ? ` and ${auditions} auditions` : ''}`;

async function withPolicy(
  flags: Flags,
  work: (store: Store, policy: string, redis: RedisStore) => Promise<void>,
): Promise<void> {
  const options = redisOptionsFrom(flags);
  if (!options)
    throw new InputError('give --redis or SIGNALBOX_REDIS_URL: without Redis, state lives only in the router');
  if (flags.policy !== undefined && !objectName.safeParse(flags.policy).success) {
    throw new InputError(`${JSON.stringify(flags.policy)} is not a policy's name`);
  }
  const redis = createRedisStore(options);
  try {
    await redis.requireReady();
    const store = redis.forNamespace(flags.namespace);
    await work(store, flags.policy ?? (await onlyPolicy(store, flags.namespace)), redis);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`Redis: ${messageOf(error)}`);
  } finally {
    await redis.close();
  }
}

async function onlyPolicy(store: Store, namespace: string): Promise<string> {
  const anyPolicy = policyPrefix('').slice(0, -1);
  const keys = [...(await store.readRecords(anyPolicy)).keys()];
  const policies = [...new Set(keys.map((key) => key.slice(anyPolicy.length).split(':')[0]))];
  if (policies.length === 1) return policies[0];
  if (policies.length === 0) throw new InputError(`no policy in namespace ${namespace} has learned state`);
  throw new InputError(`choose one with --policy: ${policies.join(', ')}`);
}
