import { type Markup, markup } from './markup';

/** The first column names the row; the others hold figures, unless they are listed in `textColumns`. */
export interface Table {
  columns: string[];
  rows: string[][];
  textColumns?: number[];
}

const isText = ({ textColumns = [] }: Table, column: number): boolean => column === 0 || textColumns.includes(column);

/** A name from a file must not be able to move the cursor. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

export function terminalTable(table: Table): string {
  const lines = [table.columns, ...table.rows].map((cells) => cells.map(printable));
  const widths = table.columns.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    isText(table, column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}

export function htmlTable(table: Table): Markup {
  const kind = (column: number): string => (isText(table, column) ? 'text' : 'figure');
  const head = table.columns.map((name, column) =>
    name ? markup`<th scope="col" class="${kind(column)}">${name}</th>` : markup`<td></td>`,
  );
  const body = table.rows.map(
    (cells) =>
      markup`<tr>${cells.map((cell, column) => markup`<td class="${kind(column)}" data-label="${table.columns[column]}">${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}
