// The stored forms of a row and of a fitted policy: the length of a JSON header, the header, and then arrays, little-endian.
// What is damaged, or of another version, reads as undefined.
import * as z from 'zod';
import { SHAPE_SIZE } from '../../../predictors/encoders/encoder';
import { DIFFERENCE_INPUTS, LENGTH_INPUTS } from '../../../predictors/taught/heads';
import { BUCKETS, isSketch } from '../../../predictors/taught/sketch';
import { MOST_SIGNALS, SHARED_SIGNALS } from '../../../predictors/taught/taught-model';
import { type Fit, type FittedPolicy, FITTED_POLICY_VERSION } from '../fit/fitted-policy';
import { RELATIONS, type Review, reviewSchema } from './review';
import type { SampleRow } from './row';

const ROW_VERSION = 2;

/** The names that fields have in the stored form, where those differ. */
const STORED_NAMES = new Map([
  ['summaries', 'standings'],
  ['trafficShift', 'wave'],
  ['trainedTo', 'studiedTo'],
  ['differenceWeights', 'leadWeights'],
  ['difference', 'lead'],
]);
const FIELD_NAMES = new Map([...STORED_NAMES].map(([field, stored]) => [stored, field]));
const renamed = (json: string, names: Map<string, string>): string =>
  json.replace(/"(\w+)":/g, (_, name: string) => `"${names.get(name) ?? name}":`);

const [number, amount, share] = [z.number(), z.number().min(0), z.number().min(0).max(1)];
const count = z
  .int()
  .min(0)
  .max(2 ** 24);
/** Key, quality and length. */
const cells = z.array(z.tuple([z.string(), share, amount.max(1e9)]));
const rowFields = [number, amount.max(1e9), z.string(), cells, cells.nullable()] as const;
const rowSchema = z.union([
  z.tuple([z.literal(1), ...rowFields]),
  z.tuple([
    z.literal(ROW_VERSION),
    ...rowFields,
    /** The keys in the reference's group. */
    z.array(z.string()),
    z
      .object({
        id: z.string(),
        workload: z.string(),
        conversation: z.string(),
        ineligible: z.array(z.string()),
        chance: share,
        isAudit: z.boolean(),
        judge: z.string(),
        control: z.object({ quality: share, same: z.boolean() }),
        hasReview: z.boolean(),
      })
      .partial(),
  ]),
]);

const multiplierSchema = z.object({ low: amount, high: amount, highShare: share });

const headSchema = z.object({
  key: z.string(),
  signal: count,
  differenceWeights: z.array(number).length(DIFFERENCE_INPUTS),
  lengthWeights: z.array(number).length(LENGTH_INPUTS),
  meanTokens: amount,
  meanLogInput: amount,
  usualPrior: z.object({ difference: number, tokens: number.positive() }).optional(),
});

const summarySchema = z.object({
  key: z.string(),
  grades: count,
  relativeQuality: z.object({ value: amount, low: amount, high: amount }).optional(),
  relativeCost: amount,
  serves: z.boolean(),
  share: amount,
  dropped: z.enum(['NoCheaper', 'Outclassed']).optional(),
  auditionChance: share,
  changedAt: number.optional(),
  invited: amount,
  offset: number,
  margin: amount,
  head: headSchema,
  leastShare: number.optional(),
  losses: z.record(z.enum(RELATIONS), number).optional(),
  uncertainty: z.object({ error: amount, spread: amount, below: amount, above: amount }).optional(),
});

const fitSchema = z.object({
  owners: z.array(z.string()),
  triedAt: number,
  rows: count,
  width: count.min(SHARED_SIGNALS).max(MOST_SIGNALS),
  dense: count.min(2 * SHAPE_SIZE),
});

const fittedPolicySchema = z.object({
  version: z.literal([1, FITTED_POLICY_VERSION]),
  goal: z.string(),
  reference: z.string(),
  phase: z.enum(['Auditioning', 'HandingOver', 'Watching', 'NothingCheaper']),
  alarm: z.enum(['QualityChanged', 'TrafficDrifted', 'FeedbackDisagrees']).optional(),
  rows: count,
  summaries: z.array(summarySchema),
  auditionShare: share,
  due: z.object({ newRows: count, requests: number }),
  multiplier: multiplierSchema,
  expected: z.object({ quality: number, cost: amount }),
  fit: fitSchema.optional(),
  trainedTo: number,
  trafficShift: z
    .object({ since: number, startedAt: amount, expectedRequests: amount, isUnusual: z.boolean() })
    .optional(),
  burst: z.object({ cause: z.enum(['Drift', 'Retrial']).optional(), rows: amount }),
  judge: z.string().optional(),
  earlierJudge: z.string().optional(),
  controls: z.object({ shown: count, missed: count, verdict: z.enum(['Passing', 'Doubted', 'Unfit']) }).optional(),
  reviews: z
    .object({
      byPeople: count,
      byModel: count,
      drawn: count,
      rate: amount,
      costWithout: amount,
      costWithMore: amount,
    })
    .optional(),
  workloads: z
    .array(
      z.object({
        name: z.string(),
        rows: count,
        multiplier: multiplierSchema,
        terms: z.array(z.object({ key: z.string(), offset: number, margin: amount, error: amount })),
      }),
    )
    .optional(),
});

export function encodeRow({ at, inputTokens, served, graded, prior, sketch, ...notes }: SampleRow): Buffer {
  const cellsOf = (outcomes: SampleRow['graded']): unknown[] =>
    Object.entries(outcomes).map(([key, { quality, outputTokens }]) => [
      key,
      +quality.toFixed(4),
      +outputTokens.toFixed(1),
    ]);
  const same = Object.keys(graded).filter((key) => graded[key].same);
  return pack(
    [ROW_VERSION, at, inputTokens, served, cellsOf(graded), prior ? cellsOf(prior) : null, same, notes],
    [sketch],
  );
}

export function decodeRow(bytes: Uint8Array): SampleRow | undefined {
  const { header, rest } = unpack(bytes, rowSchema) ?? {};
  if (!header || !rest || !isSketch(rest)) return undefined;
  const [, at, inputTokens, served, graded, prior, same, notes] = header;
  const outcomesOf = (list: z.infer<typeof cells>, group?: string[]): SampleRow['graded'] =>
    Object.fromEntries(
      list.map(([key, quality, outputTokens]) => [
        key,
        { quality, outputTokens, ...(group && { same: group.includes(key) }) },
      ]),
    );
  return {
    at,
    inputTokens,
    served,
    sketch: new Uint8Array(rest),
    ...notes,
    graded: outcomesOf(graded, same),
    ...(prior && { prior: outcomesOf(prior) }),
  };
}

export const encodeReview = (review: Review): Buffer => pack(review, []);

export const decodeReview = (bytes: Uint8Array): Review | undefined => unpack(bytes, reviewSchema)?.header;

export function encodeFittedPolicy({ fit, ...fittedPolicy }: FittedPolicy): Buffer {
  if (!fit) return pack(fittedPolicy, []);
  const { signals, hashes, heldOut, triedAt } = fit;
  const { owners, rarities, shapeScaling, denseMeans, scales, weights } = signals;
  const sizes = { owners, triedAt, rows: hashes.length, width: scales.length, dense: denseMeans.length };
  return pack({ ...fittedPolicy, fit: sizes }, [rarities, shapeScaling, denseMeans, scales, heldOut, hashes, weights]);
}

export function decodeFittedPolicy(bytes: Uint8Array): FittedPolicy | undefined {
  const { header, rest } = unpack(bytes, fittedPolicySchema) ?? {};
  if (!header || !rest) return undefined;
  if (header.summaries.some(({ head }) => head.signal >= (header.fit?.width ?? SHARED_SIGNALS))) return undefined;
  if (!header.fit) return rest.length === 0 ? { ...header, fit: undefined } : undefined;
  const fit = readFit(header.fit, rest);
  return fit && { ...header, fit };
}

function readFit(
  { owners, triedAt, rows, width, dense }: z.infer<typeof fitSchema>,
  bytes: Uint8Array,
): Fit | undefined {
  const lengths = [BUCKETS, 2 * SHAPE_SIZE, dense, width, rows * width];
  const floatCount = lengths.reduce((sum, length) => sum + length);
  if (
    bytes.length !== 4 * (floatCount + rows) + 2 * (BUCKETS + dense) * width ||
    SHARED_SIGNALS + owners.length > width
  )
    return undefined;
  // The copy starts on a boundary that every kind of array can use.
  const { buffer } = new Uint8Array(bytes);
  const floats = new Float32Array(buffer, 0, floatCount);
  if (!floats.every(Number.isFinite)) return undefined;
  let start = 0;
  const [rarities, shapeScaling, denseMeans, scales, heldOut] = lengths.map((length) =>
    floats.subarray(start, (start += length)),
  );
  const hashes = new Uint32Array(buffer, 4 * floatCount, rows);
  const weights = new Int16Array(buffer, 4 * (floatCount + rows));
  return { signals: { owners, rarities, shapeScaling, denseMeans, scales, weights }, hashes, heldOut, triedAt };
}

function pack(header: unknown, arrays: ArrayBufferView[]): Buffer {
  const [length, json] = [Buffer.alloc(4), Buffer.from(renamed(JSON.stringify(header), STORED_NAMES))];
  length.writeUInt32LE(json.length);
  return Buffer.concat([
    length,
    json,
    ...arrays.map((array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength)),
  ]);
}

function unpack<T>(bytes: Uint8Array, schema: z.ZodType<T>): { header: T; rest: Uint8Array } | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    const end = 4 + buffer.readUInt32LE();
    return {
      header: schema.parse(JSON.parse(renamed(buffer.toString('utf8', 4, end), FIELD_NAMES))),
      rest: bytes.subarray(end),
    };
  } catch {
    return undefined;
  }
}
