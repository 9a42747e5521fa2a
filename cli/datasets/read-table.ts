// CSV and TSV, as spreadsheets and scripts write them.
import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { InputError } from '../../errors/input-error';
import type { Located } from '../input/json-splitter';
import { countLines } from '../input/read-text';

const DELIMITERS = [',', '\t', ';', '|'];
const MOST_TITLE_LINES = 30;
const QUOTE_FAULTS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: 'a quote opens in this row and never closes',
  CSV_NON_TRIMABLE_CHAR_AFTER_CLOSING_QUOTE:
    'text follows a closing quote: quote the whole cell, doubling inner quotes',
};

export interface Header {
  /** How many lines come before it, such as a title. */
  skippedLines: number;
  delimiter: string;
  names: string[];
}

/** The first line that has the key column, with the delimiter that cuts it into the most cells. */
export function findHeader(head: string, isKeyColumn: (name: string) => boolean): Header | undefined {
  for (const [skippedLines, line] of head.split('\n', MOST_TITLE_LINES).entries()) {
    const [best] = DELIMITERS.map((delimiter) => ({ delimiter, cells: line.split(delimiter) }))
      .filter(({ cells }) => cells.some(isKeyColumn))
      .sort((a, b) => b.cells.length - a.cells.length);
    if (best) return { skippedLines, delimiter: best.delimiter, names: best.cells };
  }
  return undefined;
}

/** Each row by column name. `chunks` start at the header. */
export async function* tableRows(
  chunks: AsyncIterable<string> | string[],
  { skippedLines, delimiter }: Header,
  file: string,
): AsyncGenerator<Located<Record<string, string>> & { sheetRow: number }> {
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: 128 * 2 ** 20,
    // Numbered as they are parsed, because a failure discards the rows that wait to be read.
    on_record: (cells: string[]) => {
      const start = line;
      line += 1 + countLines(cells.join(''));
      return [String(start), ...cells];
    },
  });
  let line = skippedLines + 1;
  let sheetRow = skippedLines;
  let columns: string[] | undefined;
  try {
    for await (const [start, ...raw] of pipeline(chunks, parser, () => {}) as AsyncIterable<string[]>) {
      sheetRow++;
      const cells = raw.map((cell) => cell.trim());
      if (!columns) columns = checkedColumns(cells, `${file}: line ${start}`);
      else if (!carriesNoData(cells, columns)) {
        yield { line: Number(start), sheetRow, value: byColumn(cells, columns, `${file}: line ${start}`) };
      }
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = QUOTE_FAULTS[error.code] ?? error.message;
    throw new InputError(`${file}: line ${line}: ${cause}`);
  }
}

function checkedColumns(names: string[], place: string): string[] {
  const seen = new Set<string>();
  for (const name of names.filter(Boolean)) {
    if (seen.has(name.toLowerCase())) throw new InputError(`${place}: two columns are named "${name}"`);
    seen.add(name.toLowerCase());
  }
  return names;
}

/** A blank row, Markdown's rule or the end of its code block, or the header again, as in files that were joined. */
function carriesNoData(cells: string[], columns: string[]): boolean {
  return (
    cells.every((cell) => ['', '\x1a', '```'].includes(cell) || /^:?-+:?$/.test(cell)) ||
    columns.every((name, at) => cells[at] === name)
  );
}

function byColumn(cells: string[], columns: string[], place: string): Record<string, string> {
  if (cells.slice(columns.length).some(Boolean)) {
    throw new InputError(
      `${place}: the row has ${cells.length} cells, but the header has ${columns.length}: ` +
        'put quotes around a cell that holds the separator',
    );
  }
  return Object.fromEntries(columns.flatMap((name, at) => (name ? [[name, cells[at] ?? '']] : [])));
}
