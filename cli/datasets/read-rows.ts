// Tells a data file's format from its content, and streams its rows.
import { InputError } from '../../errors/input-error';
import { JsonSplitter, type Located } from '../input/json-splitter';
import { isObject, objectOf } from '../../router-sidecar/apis/json/value';
import { displayName, prepend } from '../input/read-bytes';
import { readText } from '../input/read-text';
import { fieldNamed, namesPrompt } from './fields';
import { findHeader, type Header, tableRows } from './read-table';

const HEAD_CHARACTERS = 65_536;
const WRAPPERS = ['data', 'rows', 'examples', 'items', 'records', 'results', 'traces', 'prompts'];

/** The column by which a table's header is known. */
export interface KeyColumn {
  name: string;
  /** In order of preference. */
  tests: ((name: string) => boolean)[];
}

/** A file of grades alone has only ids, which join it to another. */
const PROMPT_COLUMN: KeyColumn = { name: 'prompt', tests: [namesPrompt, (name) => fieldNamed(name) === 'id'] };

export interface Row extends Located<Record<string, unknown>> {
  /** Where it is, for a message: `data.csv: line 7`. */
  place: string;
  /** Its number in a list that starts on this line. */
  item?: number;
  /** Its number in a spreadsheet, where a cell of several lines is still one row. */
  sheetRow?: number;
}

/** Rows of JSON Lines, a JSON array, CSV or TSV; or the lines of a `.txt` file with no header, each a prompt. */
export async function* readRows(path: string, key = PROMPT_COLUMN): AsyncGenerator<Row> {
  const file = displayName(path);
  const chunks = readText(path);
  let head = '';
  while (head.length < HEAD_CHARACTERS) {
    const next = await chunks.next();
    if (next.done) break;
    head += next.value;
  }
  const isText = /\.txt(\.gz)?$/i.test(path);
  const json = isText ? /^\s*(\{\s*"|\[\s*[{"])/ : /^\s*(\{|\[\s*[{"\]])/;
  if (json.test(head)) return yield* jsonRows(prepend(head, chunks), file);

  const header = key.tests.map((test) => findHeader(head, test)).find(Boolean);
  if (header && !(isText && isProse(header, head))) {
    const fromHeader = head.split('\n').slice(header.skippedLines).join('\n');
    for await (const row of tableRows(prepend(fromHeader, chunks), header, file)) {
      yield { ...row, place: `${file}: line ${row.line}` };
    }
  } else if (isText) yield* promptLines(prepend(head, chunks), file);
  else if (head.trim()) {
    await chunks.return(undefined);
    throw new InputError(`${file}: line 1: expected JSON, or a header row with a column named "${key.name}"`);
  }
}

/** In a text file, "Question, if I may: why?" is a prompt and not a header. */
function isProse({ names, delimiter, skippedLines }: Header, head: string): boolean {
  if (delimiter === '\t' && names.length > 1) return false;
  const known = names.filter((name) => fieldNamed(name) && /^\s*"?[\w -]+"?\s*$/.test(name));
  if (known.length > 1 && 2 * known.length > names.length) return false;
  const isFirst = head.split('\n', skippedLines).every((line) => !line.trim());
  return !(isFirst && known.length > 0 && names.every((name) => known.includes(name) || /^\S*$/.test(name)));
}

/** Runs a step on a row, and adds the row's place to what it finds wrong. */
export function atPlace<Result>(place: string, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

async function* jsonRows(chunks: AsyncIterable<string>, file: string): AsyncGenerator<Row> {
  const splitter = new JsonSplitter(file);
  for await (const chunk of chunks) {
    for (const { line, value } of splitter.push(chunk)) {
      const place = `${file}: line ${line}`;
      const items = wrappedItems(value);
      if (items) yield* items.map((item, at) => ({ ...toRow(item, line, `${place}, item ${at + 1}`), item: at + 1 }));
      else if (!isLogMessage(value)) yield toRow(value, line, place);
    }
  }
  splitter.end();
}

function toRow(value: unknown, line: number, place: string): Row {
  return { line, place, value: isObject(value) ? value : { prompt: value } };
}

/** The rows of `{"data": [...]}`, of promptfoo's `{"results": {"results": [...]}}`, or of one Langfuse trace. */
function wrappedItems(value: unknown): unknown[] | undefined {
  if (!isObject(value)) return undefined;
  const { observations, scores } = { ...objectOf(value.trace), ...value };
  if (Array.isArray(observations) && observations.some((item) => objectOf(item).type === 'GENERATION')) {
    return [...observations, ...(Array.isArray(scores) ? scores.filter(isObject) : [])];
  }
  const items = [objectOf(value.results).results, ...WRAPPERS.map((key) => value[key])].find(Array.isArray);
  return items && !Object.keys(value).some(namesPrompt) ? items : undefined;
}

/** `kubectl logs` mixes a router's own messages into its decision log. */
function isLogMessage(value: unknown): boolean {
  return isObject(value) && 'level' in value && 'msg' in value && !('outcomes' in value);
}

async function* promptLines(chunks: AsyncIterable<string>, file: string): AsyncGenerator<Row> {
  let line = 0;
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const text of lines) {
      line++;
      if (text.trim()) yield toRow(text.trim(), line, `${file}: line ${line}`);
    }
  }
  if (rest.trim()) yield toRow(rest.trim(), line + 1, `${file}: line ${line + 1}`);
}
