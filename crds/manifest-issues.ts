// Turns schema violations into sentences that name the field.
import * as z from 'zod';
import { closestSpelling } from './manifest-spelling';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
};

/** One `field: cause` for each fault. Values are never quoted, as one may be a key in the wrong place. */
export function describeIssues(schema: z.ZodType, issues: readonly Issue[]): string[] {
  return issues.flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') return `${fieldName(issue.path)}: ${causeOf(issue)}`;
    const known = fieldsAt(schema, issue.path);
    return issue.keys.map((key) => {
      const meant = closestSpelling(key, known);
      const advice = meant ? `did you mean "${meant}"?` : `known fields: ${known.join(', ') || 'none'}`;
      return `${fieldName([...issue.path, key])}: unknown field (${advice})`;
    });
  });
}

function fieldName(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'the document';
}

function causeOf(issue: Issue): string {
  switch (issue.code) {
    case 'invalid_type': {
      if (issue.input === undefined) return 'is required';
      const found = TYPE_NAMES[Array.isArray(issue.input) ? 'array' : typeof issue.input];
      const advice = issue.expected === 'string' && typeof issue.input !== 'object' ? ' (put it in quotes)' : '';
      const wanted = TYPE_NAMES[issue.expected] ?? issue.expected;
      return typeof issue.input === 'number' && !advice
        ? `must be ${wanted}`
        : `must be ${wanted}, not ${found}${advice}`;
    }
    case 'invalid_value':
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${issue.values.map(String).join(', ')}`;
    case 'too_small':
      return `must be ${issue.inclusive === false ? 'more than' : 'at least'} ${issue.minimum}${unitOf(issue.origin)}`;
    case 'too_big':
      return `must be ${issue.inclusive === false ? 'less than' : 'at most'} ${issue.maximum}${unitOf(issue.origin)}`;
    case 'invalid_key':
      return issue.issues.map(causeOf).join(', ');
    default:
      return issue.message;
  }
}

function unitOf(origin: string): string {
  return { string: ' character(s) long', array: ' item(s) long' }[origin] ?? '';
}

function fieldsAt(schema: z.core.$ZodType | undefined, path: Path): string[] {
  if (schema instanceof z.ZodObject) {
    return path.length === 0 ? Object.keys(schema.shape) : fieldsAt(schema.shape[String(path[0])], path.slice(1));
  }
  if (schema instanceof z.ZodArray) return fieldsAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return fieldsAt(schema.unwrap(), path);
  }
  return [];
}
