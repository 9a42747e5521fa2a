// Object metadata, checked as the API server checks it.
import * as z from 'zod';

const DNS_LABEL = '[a-z0-9]([-a-z0-9]*[a-z0-9])?';
const DNS_NAME = `${DNS_LABEL}(\\.${DNS_LABEL})*`;
const LABEL_WORD = '[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?';
const LABEL_RULE = 'at most 63 letters, digits, "-", "_" and ".", with a letter or digit at each end';

const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`);
const labelKey = z
  .string()
  .max(317, { abort: true })
  .regex(whole(`(${DNS_NAME}/)?${LABEL_WORD}`), `the key must be ${LABEL_RULE}`);

/** Present in the output of `kubectl get`, and of no use to a router. */
const IGNORED_FIELDS = [
  'creationTimestamp',
  'deletionGracePeriodSeconds',
  'deletionTimestamp',
  'finalizers',
  'generateName',
  'generation',
  'managedFields',
  'ownerReferences',
  'resourceVersion',
  'selfLink',
  'uid',
];

export const objectMetadata = z.strictObject({
  name: z
    .string()
    .max(253, { abort: true })
    .regex(whole(DNS_NAME), 'must be lower-case letters, digits, "-" and ".", with a letter or digit at each end'),
  namespace: z
    .string()
    .max(63, { abort: true })
    .regex(whole(`(${DNS_LABEL})?`), 'must be lower-case letters, digits and "-"')
    .optional(),
  labels: z.record(labelKey, z.string().regex(whole(`(${LABEL_WORD})?`), `must be ${LABEL_RULE}`)).optional(),
  annotations: z.record(z.string(), z.string()).optional(),
  ...Object.fromEntries(IGNORED_FIELDS.map((field) => [field, z.unknown().optional()])),
});
