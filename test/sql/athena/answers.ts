import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { typeName, type SqlType } from '../../../lib/sql/types.js';
import type { Value } from '../../../lib/sql/values.js';
import type { Block, Case, Table } from './cases.js';

/** `FAILS` stands in for the value of a row at which the expression fails. */
export const FAILS = false;
export type Cell = Value | typeof FAILS;

/** An answer is the type and a cell for each row, or `FAILS` if the statement is rejected or fails as a whole. */
export type Answer = [type: string, ...cells: Cell[]] | typeof FAILS;

const ROUGH_DIGITS = 12;

/** The local engine does not track the lengths of varchars. */
export function typeText(type: SqlType): string {
  return typeName(type).replace(/varchar\(\d+\)/g, 'varchar');
}

/** Returns a value with the entries of its maps in a fixed order. */
export function comparable(value: Value, type: SqlType, roughly: boolean): Value {
  const inner = (part: Value, partType: SqlType): Value => comparable(part, partType, roughly);
  if (typeof value === 'string' && roughly && type.kind === 'double') return Number(value).toPrecision(ROUGH_DIGITS);
  if (!Array.isArray(value)) return value;
  if (type.kind === 'array') return value.map((item) => inner(item, type.element));
  if (type.kind === 'row') return value.map((item, index) => inner(item, type.fields[index]!.type));
  if (type.kind !== 'map') throw new Error(`a list is not a value of type ${type.kind}`);
  return sorted((value as Value[][]).map(([key, item]) => [inner(key!, type.key), inner(item!, type.value)]));
}

function sorted(values: Value[]): Value[] {
  return values.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
}

/** The rows of a query count in order only if it ends in ORDER BY. */
export function queryAnswer({ sql, roughly }: Case, type: SqlType, rows: Value[][]): Answer {
  const values = rows.map((row) => comparable(row, type, roughly));
  return [typeText(type), ...(/ORDER BY (?:[^()]|\((?:[^()]|\([^()]*\))*\))*$/.test(sql) ? values : sorted(values))];
}

/** Ties an answer to its case and rows, so that an edited case cannot keep an old answer. */
export function label(table: Table, each: Case): string {
  const digest = createHash('sha256')
    .update(JSON.stringify([table, each]))
    .digest('hex');
  return `${digest.slice(0, 6)} ${each.sql.slice(0, 50)}`;
}

function fileOf(topic: string): URL {
  return new URL(`answers/${topic}.jsonl`, import.meta.url);
}

export function writeAnswers(topic: string, blocks: Block[], answers: Answer[][]): void {
  const lines = blocks.flatMap(({ table, cases }, block) =>
    cases.map((each, index) => `${JSON.stringify([label(table, each), answers[block]![index]])}\n`),
  );
  writeFileSync(fileOf(topic), lines.join(''));
}

export function recordedAnswers(topic: string): (table: Table, each: Case) => Answer {
  const lines = readFileSync(fileOf(topic), 'utf8').trimEnd().split('\n');
  const answers = new Map(lines.map((line) => JSON.parse(line) as [string, Answer]));
  return (table, each) => {
    const answer = answers.get(label(table, each));
    if (answer !== undefined) return answer;
    throw new Error(`No answer is recorded for ${each.sql}; run: npx jiti scripts/athena-functions.ts record ${topic}`);
  };
}
