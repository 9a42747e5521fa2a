import { InputError } from '../../errors/input-error';
import type { Example } from '../../predictors/training/dataset';
import { displayName } from '../input/read-bytes';
import { isAbsent, parseTags } from './cells';
import { ASSUMED_OUTPUT_TOKENS, ExampleDrafts, type Observation } from './example-drafts';
import { type Grade, type Scale, settleGrades } from './grades';
import { ModelNames } from './model-names';
import { chooseScore, type Scores } from './named-scores';
import { namedResults } from './named-results';
import { type Entry, EntryReader, type Warn, warnOnStandardError } from './read-entries';
import { displayNames } from './read-prompts';
import { atPlace } from './read-rows';
import { precedenceOf } from './row-identity';
import { WideColumns } from './wide-columns';

export { readPrompts } from './read-prompts';

export interface DatasetOptions {
  /** The models that the caller has prices for. The file may spell them in another way. */
  models?: readonly string[];
  /** The range of the grades. By default 0 to 1, or 1 to 5 if the file shows it. */
  scale?: Scale;
  /** Which of a row's scores or columns is the quality. */
  score?: string;
  /** Told of anything that was left out or assumed. By default, standard error. */
  warn?: Warn;
}

/** A row, until every file is read and its grade can be told. */
interface Reading extends Observation {
  path: string;
  place: string;
  wide: boolean;
  scores: Scores;
  gradesCall?: string;
}

/** Graded prompts from files in any of the layouts in docs/reference/data-files.md. */
export async function readDataset(paths: string | string[], options: DatasetOptions = {}): Promise<Example[]> {
  const { scale, score, warn = warnOnStandardError } = options;
  const files = displayNames(paths);
  const names = new ModelNames(options.models ?? []);
  const wide = new WideColumns((name) => names.isKnown(name));
  const reader = new EntryReader(warn);
  const all: Reading[] = [];
  const calls = new Map<string, Reading>();
  for (const path of [paths].flat()) {
    for await (const entry of reader.read(path)) {
      const reading = { path, ...atPlace(entry.place, () => readingOf(entry, names, wide, score)) };
      all.push(reading);
      for (const id of entry.fields.callIds ?? []) if (id != null) calls.set(String(id), reading);
    }
  }
  reader.requirePrompts();

  const readings = all.filter(({ gradesCall }) => gradesCall === undefined);
  const strays = all.filter(
    ({ gradesCall, scores }) => gradesCall !== undefined && !calls.get(gradesCall)?.scores.push(...scores),
  );
  if (strays.length > 0) warn(`${files}: left out ${strays.length} score(s) of calls that are in none of the files`);
  takeScores(readings, score, files);
  const ignored = [paths].flat().flatMap((path) =>
    settleGrades(gradesIn(readings, path), {
      scale,
      isSurelyModel: (name) => wide.isSurelyModel(name),
      warn: (message) => warn(`${displayName(path)}: ${message}`),
    }),
  );
  const drafts = new ExampleDrafts(names);
  for (const reading of readings) drafts.add(reading);
  return reported(drafts.finish(), [...new Set(ignored)], files, warn);
}

function readingOf(entry: Entry, names: ModelNames, wide: WideColumns, score?: string): Omit<Reading, 'path'> {
  const { id = '', asked, fields, others, place, value } = entry;
  const results = fields.gradesCall === undefined ? namedResults(entry, names) : { measures: [], preferences: [] };
  const columns = score !== undefined && results ? Object.entries(value) : [];
  return {
    ...{ id, place, prompt: asked?.routed, tags: parseTags(fields.tags), precedence: precedenceOf(fields, value) },
    ...(results ?? { measures: wide.read(others, fields), preferences: [] }),
    inputTokens: asked?.inputTokens,
    wide: !results,
    scores: [
      ...(fields.scores ?? []),
      ...columns.filter(([name, cell]) => name === score && !Array.isArray(cell) && !/^\[/.test(String(cell))),
    ],
    gradesCall: fields.gradesCall?.toString(),
  };
}

/** A named score is the grade of a row that has no other, or of every row if the user names it. */
function takeScores(readings: Reading[], stated: string | undefined, files: string): void {
  const open = readings.filter(
    ({ measures, wide }) => !wide && measures.length === 1 && (stated || isAbsent(measures[0][2])),
  );
  const chosen = chooseScore(
    open.map(({ scores }) => scores),
    stated,
    files,
  );
  if (chosen === undefined) return;
  for (const reading of open) {
    const [[model, measures]] = reading.measures;
    const values = reading.scores.filter(([name]) => name === chosen);
    reading.measures = [
      [model, measures],
      ...values.map(([, value]): Reading['measures'][number] => [model, {}, value]),
    ];
  }
}

function gradesIn(readings: Reading[], path: string): Grade[] {
  return readings.flatMap(({ path: own, place, wide, measures: all }) =>
    own === path
      ? all.flatMap(([model, measures, value]) => (isAbsent(value) ? [] : { model, value, place, measures, wide }))
      : [],
  );
}

function reported(
  { examples, ungraded, lengthsAssumed }: ReturnType<ExampleDrafts['finish']>,
  ignored: string[],
  files: string,
  warn: Warn,
): Example[] {
  const ignoredNote = `ignored the column(s) ${ignored.join(', ')}, which do not hold qualities from 0 to 1`;
  if (examples.length === 0) {
    const advice =
      'give each row "outcomes", or "model" and "quality", or a column for each model, or a winner; ' +
      'or have "signalbox collect" grade its prompts';
    const cause =
      ungraded === 0 ? 'holds no rows' : `none of its ${ungraded} row(s) has both a prompt and a grade: ${advice}`;
    const ofIgnored = ignored.length > 0 ? `; ${ignoredNote}. For another range, give one such as --scale 0-100` : '';
    throw new InputError(`${files}: ${cause}${ofIgnored}`);
  }
  if (ignored.length > 0) warn(`${files}: ${ignoredNote}`);
  if (ungraded > 0)
    warn(`${files}: left out ${ungraded} of ${ungraded + examples.length} rows, which lack a prompt or a grade`);
  if (lengthsAssumed && examples.some(({ preferences }) => !preferences)) {
    warn(`${files}: has neither outputTokens nor responses, so each answer counts as ${ASSUMED_OUTPUT_TOKENS} tokens`);
  }
  return examples;
}
