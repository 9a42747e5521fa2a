// Building blocks of the schema. They record what the CRD generator needs as zod metadata.
import * as z from 'zod';
import { DURATION_PATTERN } from '../duration';

/** A cross-field rule, as CEL for the API server and as its twin for manifests read from files. */
export interface Rule<T> {
  cel: string;
  holds: (value: T) => boolean;
  message: string;
}

export function withRules<S extends z.ZodType>(schema: S, ...rules: Rule<z.output<S>>[]): S {
  const checked = rules.reduce((result, { holds, message }) => result.refine(holds, message), schema);
  return checked.meta({ 'x-kubernetes-validations': rules.map(({ cel, message }) => ({ rule: cel, message })) });
}

export function exactlyOneOf<T extends object>(...fields: (keyof T & string)[]): Rule<T> {
  return {
    cel: `${fields.map((field) => `(has(self.${field}) ? 1 : 0)`).join(' + ')} == 1`,
    holds: (value) => fields.filter((field) => value[field] !== undefined).length === 1,
    message: `set exactly one of ${fields.join(', ')}`,
  };
}

export const duration = z.string().max(48).regex(DURATION_PATTERN, 'must be a duration such as 250ms, 30s or 24h');

export const positiveDuration = withRules(duration, {
  cel: "self.matches('[1-9]')",
  holds: (value) => /[1-9]/.test(value),
  message: 'must be longer than zero',
});

export const share = z.number().min(0).max(1);

export const objectName = z
  .string()
  .max(253)
  .regex(/^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/, 'must be lower-case letters, digits, "-" and "."');

export const labels = z.record(z.string(), z.string().max(63));

export const secretKeyRef = z.strictObject({
  name: objectName.describe('A Secret in the same namespace, labelled `signalbox.dev/secret: "true"`.'),
  key: z.string().min(1).max(253).describe('The key within the Secret.'),
});

export const labelSelector = z.strictObject({
  matchLabels: labels.optional().describe('Labels that must all be equal.'),
  matchExpressions: z
    .array(
      withRules(
        z.strictObject({
          key: z.string().min(1).max(317).describe('The label.'),
          operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']).describe('How the label is tested.'),
          values: z.array(z.string().max(63)).max(64).optional().describe('The values, for In and NotIn.'),
        }),
        {
          cel: "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
          holds: ({ operator, values }) => ['In', 'NotIn'].includes(operator) === (values ?? []).length > 0,
          message: 'In and NotIn need values; Exists and DoesNotExist take none',
        },
      ),
    )
    .max(32)
    .optional()
    .describe('Requirements that must all hold.'),
});

export type LabelSelector = z.output<typeof labelSelector>;
