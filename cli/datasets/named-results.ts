// The results in a row that names its models in its values: the nested, long and pairwise layouts.
import { InputError } from '../../errors/input-error';
import { isObject } from '../../router-sidecar/apis/json/value';
import { badCell, isAbsent, parseName } from './cells';
import { embedded } from './embedded';
import type { Observation } from './example-drafts';
import { type Fields, splitFields } from './fields';
import { type ModelMeasures, parseMeasures, parseOutcome } from './measures';
import type { ModelNames } from './model-names';
import { isComparison, parsePreference } from './preferences';
import type { Entry } from './read-entries';

type Results = Pick<Observation, 'measures' | 'preferences'>;

const NONE: Results = { measures: [], preferences: [] };

/** Undefined for the wide layout. */
export function namedResults({ fields, damaged }: Entry, names: ModelNames): Results | undefined {
  if (fields.models) {
    const model = names.choose(fields.models.flatMap((name) => parseName(name, 'model') ?? []));
    return model ? { ...NONE, measures: [parseMeasures(fields, model)] } : NONE;
  }
  try {
    if (isComparison(fields)) return { ...NONE, preferences: [parsePreference(fields)] };
    if (fields.outcomes != null || fields.preferences != null) return nestedResults(fields);
    return 'model' in fields ? { ...NONE, measures: [longMeasures(fields)] } : undefined;
  } catch (error) {
    // The user has been told of the cell that this row lacks.
    if (damaged && error instanceof InputError) return NONE;
    throw error;
  }
}

function longMeasures(fields: Fields): ModelMeasures {
  const model = parseName(fields.model, 'model');
  if (!model) throw new InputError('the row names no model');
  return parseMeasures(fields, model);
}

function nestedResults(fields: Fields): Results {
  const outcomes = isAbsent(fields.outcomes) ? {} : embedded(fields.outcomes);
  const preferences = isAbsent(fields.preferences) ? [] : embedded(fields.preferences);
  if (!Array.isArray(preferences) || !preferences.every(isObject)) {
    throw badCell('preferences', preferences, 'a list of {"winner", "loser"}');
  }
  const isList = Array.isArray(outcomes) && outcomes.every(isObject);
  if (!isList && !isObject(outcomes)) throw badCell('outcomes', outcomes, 'an object with a key for each model');
  return {
    measures: isList
      ? outcomes.map((outcome) => longMeasures(splitFields(outcome).fields))
      : Object.entries(outcomes).map(([model, outcome]) => parseOutcome(model, outcome)),
    preferences: preferences.map((preference) => parsePreference(splitFields(preference).fields)),
  };
}
