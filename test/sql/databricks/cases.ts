// The files in cases/ are Databricks SQL, laid out as those of ../athena/cases. They also have these forms:
//
//   a / b ; a % b     several expressions on one line
//   … -- Spark: other where Spark lacks what Databricks has: what gives the same answer on Spark
//
// Topics named lenient… run with spark.sql.ansi.enabled off.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expressionToAthena, queryToAthena } from '../../../lib/sql/databricks/translate.js';
import { queryFromText } from '../../../lib/sql/parse/query.js';
import { withTimeWindows } from '../../../lib/sql/time-windows.js';
import type { Field } from '../../../lib/sql/types.js';
import { resolveReads } from '../../../lib/sql/walk.js';
import { label, typeText, type Answer } from '../athena/answers.js';
import { isQuery, tableFrom, tableSql, type Case, type Table } from '../athena/cases.js';
import { randomBlock } from './random-expressions.js';

export interface SparkCase extends Pick<Case, 'sql' | 'roughly'> {
  onSpark: string;
  ansi: boolean;
  table: Table;
}

const FOLDER = new URL('cases/', import.meta.url);

export const TOPICS = [...readdirSync(FOLDER).map((file) => file.replace('.sql', '')), 'random'];

export function casesOf(topic: string): SparkCase[] {
  const text = topic === 'random' ? randomBlock() : readFileSync(new URL(`${topic}.sql`, FOLDER), 'utf8');
  let table: Table;
  return text
    .replace(/\n +/g, ' ')
    .split('\n')
    .filter((line) => line && !line.startsWith('--'))
    .flatMap((line) => {
      if (line.startsWith('FROM ')) {
        table = tableFrom(line, 'databricks');
        return [];
      }
      const [list, note = ''] = line.split(' -- ') as [string, string?];
      return list.split(' ; ').map((sql) => ({
        sql,
        onSpark: /^Spark: (.*)/.exec(note)?.[1] ?? sql,
        roughly: note === 'roughly',
        ansi: !topic.startsWith('lenient'),
        table,
      }));
    });
}

export function labelOf({ table, sql, onSpark, roughly }: SparkCase): string {
  return label(table, { sql, onTrino: onSpark, roughly });
}

export function answersFile(topic: string): URL {
  return new URL(`answers/${topic}.jsonl`, import.meta.url);
}

export function recordedAnswers(topic: string): Map<string, Answer> {
  const lines = existsSync(answersFile(topic)) ? readFileSync(answersFile(topic), 'utf8').trimEnd().split('\n') : [];
  return new Map(lines.map((line) => JSON.parse(line) as [string, Answer]));
}

const tables = new Map<Table, { table: Table; columns: Field[] }>();

function athenaTable(written: Table) {
  if (!tables.has(written)) {
    const { sql, columns } = queryToAthena({ sql: tableSql(written), ansi: true }, []);
    const rows = tableFrom(/FROM \(VALUES [^]*\) AS _v\(.*?\)/.exec(sql)![0].replaceAll(/ROW\((?=\d+, )/g, '(')).rows;
    tables.set(written, {
      table: { columns: written.columns, rows: rows.map((row) => row.replace(/^\d+, /, '')) },
      columns,
    });
  }
  return tables.get(written)!;
}

/** Returns the case in Athena SQL, with the type that the translator says it has. */
export function inAthenaSql({ sql: written, ansi, roughly, table: rows }: SparkCase): {
  table: Table;
  each: Case;
  type: string;
} {
  const { table, columns } = athenaTable(rows);
  const asCase = (sql: string) => ({ sql, onTrino: sql, roughly });
  if (!isQuery(written)) {
    const { sql, type } = expressionToAthena({ sql: written, ansi }, 't', columns);
    return { table, each: asCase(sql), type: typeText(type) };
  }
  const { reads } = resolveReads(queryFromText(written, 'databricks'));
  const { sql, columns: fields } = queryToAthena(
    { sql: written, ansi },
    reads.map(() => columns),
  );
  return { table, each: asCase(withTimeWindows(sql)), type: typeText({ kind: 'row', fields }) };
}
