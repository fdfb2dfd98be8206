// A file in cases/ holds one case a line; an indented line continues the one before.
//
//   FROM (VALUES (7, 2), (1, 0)) t(a, b)    the rows over which the expressions below are evaluated, one by one
//   a / b                                   an expression
//   SELECT … or WITH …                      a whole query, in which `t` is the rows above
//   … -- roughly                            doubles need agree only to 12 digits
//   … -- Trino: other                       where Athena differs from Trino: what gives Athena's answer on Trino
import { readdirSync, readFileSync } from 'node:fs';
import type { Dialect, Relation, Select, Values } from '../../../lib/sql/ast.js';
import { queryFromText } from '../../../lib/sql/parse/query.js';

export interface Case {
  sql: string;
  onTrino: string;
  roughly: boolean;
}

export interface Table {
  columns: string[];
  /** Each row holds its values as SQL, without brackets. */
  rows: string[];
}

export interface Block {
  table: Table;
  cases: Case[];
}

const FOLDER = new URL('cases/', import.meta.url);

export const TOPICS = readdirSync(FOLDER).map((file) => file.replace('.sql', ''));

export function isQuery(sql: string): boolean {
  return /^(SELECT|WITH|VALUES)\b/.test(sql);
}

/** Returns the table as a query. Its column `n` numbers the rows from 0. */
export function tableSql({ columns, rows }: Table, only?: number): string {
  const tuples = rows.flatMap((row, index) => (only === undefined || only === index ? [`(${index}, ${row})`] : []));
  return `SELECT * FROM (VALUES ${tuples.join(', ')}) v(n, ${columns.join(', ')})`;
}

export function withTable(query: string, { columns }: Table, rows: string): string {
  return query.replace(
    /^(WITH (?:RECURSIVE )?)?/,
    (opening) => `${opening || 'WITH '}t(n, ${columns.join(', ')}) AS (${rows})${opening ? ', ' : ' '}`,
  );
}

export function tableFrom(line: string, dialect?: Dialect): Table {
  const text = `SELECT * ${line}`;
  const { query, alias } = (queryFromText(text, dialect).body as Select).from as Relation & { kind: 'derived' };
  const columns = alias!.columns!.map(({ value }) => value);
  const rows = (query.body as Values).rows.map(({ start, end }) =>
    columns.length > 1 ? text.slice(start + 1, end - 1) : text.slice(start, end),
  );
  return { columns, rows };
}

export function blocksOf(topic: string): Block[] {
  const lines = readFileSync(new URL(`${topic}.sql`, FOLDER), 'utf8')
    .replace(/\n +/g, ' ')
    .split('\n')
    .filter((line) => line && !line.startsWith('--'));
  const blocks: Block[] = [];
  for (const line of lines) {
    const [sql, note = ''] = line.split(' -- ') as [string, string?];
    if (line.startsWith('FROM ')) blocks.push({ table: tableFrom(line), cases: [] });
    else
      blocks.at(-1)!.cases.push({ sql, onTrino: /^Trino: (.*)/.exec(note)?.[1] ?? sql, roughly: note === 'roughly' });
  }
  return blocks;
}
