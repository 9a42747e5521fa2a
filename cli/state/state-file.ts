// The file that `signalbox state export` writes. Its keys leave out the policy, so that it can be imported into another.
import * as z from 'zod';
import { InputError } from '../../errors/input-error';
import { ARCHIVE_LISTS, type ArchiveList, isWhole } from '../../router-sidecar/quality/sample/archive';
import { STATE_FORMAT } from '../../router-sidecar/state/keys';
import { isSound } from '../../router-sidecar/state/shared-record';

export type Records = Map<string, Float64Array>;
/** What auditions have taught: the sample, and the lesson made from it. */
export type Archive = Map<ArchiveList, Uint8Array[]>;

const FORMAT = 'signalbox-state';
const head = z.object({ format: z.literal(FORMAT), version: z.unknown().optional() });
const body = z.object({
  policy: z.string().optional(),
  records: z.array(z.object({ key: z.string().min(1).max(2048), values: z.array(z.number()) })),
  lists: z.partialRecord(z.enum(ARCHIVE_LISTS), z.array(z.base64())).optional(),
});

export function formatStateFile(
  source: { namespace: string; policy: string },
  records: Records,
  archive: Archive = new Map(),
): string {
  const entries = [...records].map(([key, values]) => ({ key, values: [...values] }));
  const encoded = [...archive].map(([list, items]) => [
    list,
    items.map((item) => Buffer.from(item).toString('base64')),
  ]);
  const lists = archive.size > 0 ? Object.fromEntries(encoded) : undefined;
  const file = { format: FORMAT, version: STATE_FORMAT, ...source, exportedAt: new Date(), records: entries, lists };
  return `${JSON.stringify(file)}\n`;
}

export function parseStateFile(text: string, file: string): { policy?: string; records: Records; archive: Archive } {
  const json = parseJson(text);
  const version = head.safeParse(json).data?.version;
  if (typeof version !== 'number') throw new InputError(`${file} is not a whole file from "signalbox state export"`);
  if (version !== STATE_FORMAT) {
    throw new InputError(`${file} has state of version ${version}, and this Signalbox reads version ${STATE_FORMAT}`);
  }
  const { data, error } = body.safeParse(json);
  if (!data) throw new InputError(`${file}: ${z.core.toDotPath(error.issues[0].path)}: ${error.issues[0].message}`);

  const records: Records = new Map();
  for (const [at, { key, values }] of data.records.entries()) {
    const record = Float64Array.from(values);
    if (records.has(key)) throw new InputError(`${file}: records[${at}] repeats a key`);
    if (!isSound(record)) throw new InputError(`${file}: records[${at}] is empty, or holds an impossible number`);
    records.set(key, record);
  }
  const archive: Archive = new Map();
  for (const list of ARCHIVE_LISTS) {
    const items = data.lists?.[list]?.map((item) => Buffer.from(item, 'base64'));
    const damaged = items?.findIndex((item) => !isWhole(list, item)) ?? -1;
    if (damaged >= 0) throw new InputError(`${file}: lists["${list}"][${damaged}] is damaged`);
    if (items) archive.set(list, items);
  }
  return { policy: data.policy, records, archive };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
