// A trusted opinion on one pair of answers that the judge has compared: a backend's, and the reference's.
import * as z from 'zod';

/** Beside the reference's answer, the judge finds an answer the same, or different and graded worse, tied or better. */
export const RELATIONS = ['same', 'worse', 'tied', 'better'] as const;

export type Relation = (typeof RELATIONS)[number];

const grade = z.number().min(0).max(1);

/** Plain JSON with no text in it. It says all that a review needs, so that a review may outlive its row. */
export const drawnPairSchema = z.object({
  /** The id of its row in the sample. */
  row: z.string(),
  /** As in the sample's keys. */
  backend: z.string(),
  reference: z.string(),
  judge: z.string(),
  relation: z.enum(RELATIONS),
  /** The chance that it had of being drawn for review. */
  chance: z.number().positive().max(1),
});

export type DrawnPair = z.infer<typeof drawnPairSchema>;

export const reviewSchema = drawnPairSchema.extend({
  at: z.number(),
  source: z.enum(['Person', 'Model']),
  quality: grade,
  referenceQuality: grade,
  /** From a model that was also shown a control: 1 if it preferred the reference's answer to that, and -1 for the reverse. */
  control: z.number().min(-1).max(1).optional(),
});

export type Review = z.infer<typeof reviewSchema>;

/** A reviewer's grades of the backend's answer and of the reference's. */
export type ReviewGrades = Pick<Review, 'quality' | 'referenceQuality' | 'control'>;
