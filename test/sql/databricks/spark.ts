import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { typeFromText } from '../../../lib/sql/parse/type.js';
import { storableName } from '../../../lib/sql/storage.js';
import { mapFieldNames, type SqlType } from '../../../lib/sql/types.js';
import { floatText, type Value } from '../../../lib/sql/values.js';
import { comparable, FAILS, queryAnswer, typeText, type Answer } from '../athena/answers.js';
import { isQuery, tableSql, withTable } from '../athena/cases.js';
import { answersFile, casesOf, labelOf, recordedAnswers, TOPICS, type SparkCase } from './cases.js';

const SCRIPT = fileURLToPath(new URL('../../../scripts/spark-answers.py', import.meta.url));

/** A null in place of rows, or of a row, is a failure. */
export type Reply = { rejected: string } | { type: string; rows: (Value[] | null)[] | null };

/** Writes answers/, in one run of Spark. Unless `all` is set, Spark is asked only for the new cases. */
export function record(python: string, all: boolean): void {
  const topics = TOPICS.map((topic) => ({
    topic,
    cases: casesOf(topic),
    known: all ? new Map<string, Answer>() : recordedAnswers(topic),
  }));
  const open = topics.flatMap(({ cases, known }) => cases.filter((each) => !known.has(labelOf(each))));
  const replies = ask(python, open);
  for (const { topic, cases, known } of topics) {
    const lines = cases.map((each) => [
      labelOf(each),
      known.get(labelOf(each)) ?? answerOf(each, replies[open.indexOf(each)]!),
    ]);
    writeFileSync(answersFile(topic), lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  }
  console.log(`${open.length} answers recorded`);
}

function ask(python: string, cases: SparkCase[]): Reply[] {
  const questions = cases.map(({ onSpark, ansi, table }) => {
    if (isQuery(onSpark)) return { ansi, whole: withTable(onSpark, table, tableSql(table)), byRow: [] };
    return {
      ansi,
      whole: `SELECT ${onSpark} AS c FROM (${tableSql(table)}) t`,
      byRow: table.rows.map((_, row) => `SELECT ${onSpark} AS c FROM (${tableSql(table)}) t WHERE n = ${row}`),
    };
  });
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-spark-'));
  try {
    execFileSync(python, [SCRIPT, 'answers.json'], {
      cwd: folder,
      input: JSON.stringify(questions),
      stdio: ['pipe', 'inherit', 'inherit'],
    });
    return JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8')) as Reply[];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function answerOf(each: Pick<SparkCase, 'sql' | 'roughly'>, reply: Reply, mayBeSorted = true): Answer {
  if ('rejected' in reply) console.log(`Spark rejects ${each.sql}: ${reply.rejected.slice(0, 200)}`);
  if ('rejected' in reply || !reply.rows) return FAILS;
  const fields = mapFieldNames((typeFromText(reply.type, 'query') as SqlType & { kind: 'row' }).fields, storableName);
  const type: SqlType = { kind: 'row', fields };
  const rows = reply.rows.map((row) => row && (withShortestFloats(row, type) as Value[]));
  if (isQuery(each.sql))
    return queryAnswer({ ...each, sql: mayBeSorted ? each.sql : '', onTrino: '' }, type, rows as Value[][]);
  return [
    typeText(fields[0]!.type),
    ...rows.map((row) => (row ? comparable(row[0]!, fields[0]!.type, each.roughly) : FAILS)),
  ];
}

function withShortestFloats(value: Value, type: SqlType): Value {
  if (!Array.isArray(value))
    return value !== null && (type.kind === 'double' || type.kind === 'real')
      ? floatText(Number(value), type.kind)
      : value;
  if (type.kind === 'array') return value.map((item) => withShortestFloats(item, type.element));
  if (type.kind === 'row') return value.map((item, index) => withShortestFloats(item, type.fields[index]!.type));
  const { key, value: item } = type as SqlType & { kind: 'map' };
  return value.map((entry) => [withShortestFloats(entry![0]!, key), withShortestFloats(entry![1]!, item)]);
}
