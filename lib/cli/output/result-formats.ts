import { counted } from '../../common/formatting.js';
import { isNumeric } from '../../sql/coercion.js';
import { recordJson, toText, type QueryResult } from '../../sql/values.js';
import { printable, stdoutColors } from './terminal.js';
import { textTable } from './text-table.js';

function texts({ columns, rows }: QueryResult): (string | null)[][] {
  return rows.map((row) => columns.map(({ type }, index) => toText(row[index]!, type)));
}

/** NULL is empty and the empty string is `""`, so that they can be told apart. */
function csvCell(text: string | null): string {
  if (text === null) return '';
  return text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const RESULT_FORMATS = {
  table(result: QueryResult): string {
    const headings = result.columns.map(({ name, type }) => ({ title: printable(name), alignRight: isNumeric(type) }));
    const rows = texts(result).map((row) =>
      row.map((text) => (text === null ? stdoutColors.dim('NULL') : printable(text))),
    );
    return `${textTable(headings, rows, stdoutColors)}\n${stdoutColors.dim(`(${counted(rows.length, 'row')})`)}`;
  },
  csv: (result: QueryResult): string =>
    [result.columns.map(({ name }) => name), ...texts(result)].map((row) => row.map(csvCell).join(',')).join('\n'),
  json: ({ columns, rows }: QueryResult): string =>
    `[${rows.map((row) => `\n  ${recordJson(row, columns)}`).join(',')}${rows.length > 0 ? '\n' : ''}]`,
};
