import type { DuplicateRule } from '../pipeline/columns/flow-columns.js';
import { helperTable, type Engine, type TableRef } from '../ports/engine.js';
import type { ExpectationCount } from '../ports/events.js';
import type { PartitionField } from '../sql/layout.js';
import { bracketed, identifier } from '../sql/quote.js';
import type { Field } from '../sql/types.js';
import { columnList, count, store, type Batch, type Rows } from './batch.js';
import { chunksOf, countsByChunkSql, type Chunk } from './chunks.js';
import { DUPLICATE, markDuplicates } from './duplicates.js';
import { ExpectationViolation, firstViolation, passed, passesAll, type Rule } from './expectations.js';

/** Rows to store for the batch, each with its fate. */
export interface Judging {
  dataset: string;
  rows: Rows;
  helper: string;
  rules: Rule[];
  /** The columns that rules are about, where the rows have more. */
  shown?: Field[];
  /** The condition under which a row passes every rule untested. */
  exempt?: string;
  /** The condition under which a row has come too late to count. */
  late?: string;
  duplicates?: DuplicateRule & { seenIn?: TableRef };
  /** The layout of the table that the rows are appended to, which decides the chunks. */
  partitionBy?: PartitionField[];
  /** Further conditions to count among the kept rows. */
  watched?: string[];
  /** The rows and their verdicts come out the same each time, so they are not stored. */
  repeatable?: boolean;
}

/** `read` is the sum of `kept`, `dropped`, `duplicates` and `late`. */
export interface Verdict {
  read: number;
  kept: number;
  dropped: number;
  duplicates: number;
  late: number;
  expectations: ExpectationCount[];
  watched: number[];
  chunks: Chunk[];
}

const LATE = '"__late"';

export function judgingHelpers({ helper, duplicates, repeatable }: Judging): string[] {
  if (repeatable) return [];
  return duplicates ? [`${helper}_read`, helper] : [helper];
}

function isKept({ rules, duplicates, late }: Judging): string {
  return [passesAll(rules, 'drop'), ...(duplicates ? [`NOT ${DUPLICATE}`] : []), ...(late ? [`NOT ${LATE}`] : [])].join(
    ' AND ',
  );
}

export function judgedTable(judging: Judging, engine: Engine): string {
  return judging.repeatable ? `(${withVerdicts(judging)})` : engine.sqlName(helperTable(judging.helper));
}

/** The rows that judging keeps, once it has run. */
export function keptRows(judging: Judging, engine: Engine): Rows {
  const { columns } = judging.rows;
  return {
    columns,
    sql: `SELECT ${columnList(columns)} FROM ${judgedTable(judging, engine)} WHERE ${isKept(judging)}`,
  };
}

/**
 * Stores each row with its verdicts, and derives all else from that. So a row is judged once, and the counts agree with
 * the kept and the quarantined rows even when a rule or the query is random.
 */
export async function judge(batch: Batch, judging: Judging): Promise<Verdict> {
  const { dataset, rows, rules, helper, duplicates, late, watched = [], partitionBy = [] } = judging;
  if (!judging.repeatable) await storeVerdicts(batch, judging);
  const table = judgedTable(judging, batch.engine);
  const conditions = [
    isKept(judging),
    'true',
    `NOT ${passesAll(rules, 'drop')}`,
    duplicates ? DUPLICATE : 'false',
    late ? LATE : 'false',
    ...rules.map((_, index) => `NOT ${passed(index)}`),
    ...watched.map((condition) => `${isKept(judging)} AND ${condition}`),
  ];
  // A value that cannot be computed fails the flow even if its row is dropped, as it does when the rows are stored.
  const computed = judging.repeatable && rules.some(({ action }) => action === 'drop') ? rows.columns : [];
  const counts = [
    ...conditions.map((sql) => `count_if(${sql})`),
    ...computed.map(({ name }) => `count(${identifier(name)})`),
  ];
  const partitioned = { table, columns: rows.columns, partitionBy };
  const tallies = await count(batch, `count ${helper}`, countsByChunkSql(partitioned, counts));
  const [kept = 0, read = 0, dropped = 0, repeated = 0, tooLate = 0, ...others] = conditions.map((_, index) =>
    tallies.reduce((sum, tally) => sum + tally[index + 1]!, 0),
  );

  if (rules.some(({ action }, index) => action === 'fail' && others[index]! > 0)) {
    throw new ExpectationViolation(
      await firstViolation(batch.engine, dataset, table, judging.shown ?? rows.columns, rules),
    );
  }
  return {
    read,
    kept,
    dropped,
    duplicates: repeated,
    late: tooLate,
    expectations: rules.map(({ name, action }, index) => ({
      name,
      dataset,
      action,
      passed_records: read - others[index]!,
      failed_records: others[index]!,
    })),
    watched: others.slice(rules.length),
    chunks: chunksOf(partitioned, keptRows(judging, batch.engine), tallies),
  };
}

function withVerdicts({ dataset, rows, rules, exempt, late }: Judging): string {
  const verdicts = [
    ...rules.map(
      ({ sql }, index) =>
        `coalesce(${exempt ? `if(${exempt}, true, ${bracketed(sql)})` : bracketed(sql)}, false) AS ${passed(index)}`,
    ),
    ...(late ? [`coalesce(${late}, false) AS ${LATE}`] : []),
  ];
  return `SELECT ${['*', ...verdicts].join(', ')} FROM (${rows.sql}) AS ${identifier(dataset)}`;
}

async function storeVerdicts(batch: Batch, judging: Judging): Promise<void> {
  const { rows, rules, helper, duplicates } = judging;
  let sql = withVerdicts(judging);
  if (duplicates) {
    // Finding duplicates reads the rows twice, so they are fixed first.
    const table = await store(batch, judgingHelpers(judging)[0]!, sql);
    const candidates = {
      table,
      columns: rows.columns,
      flags: rules.map((_, index) => passed(index)),
      eligible: passesAll(rules, 'drop'),
    };
    sql = markDuplicates(candidates, duplicates, duplicates.seenIn && batch.engine.sqlName(duplicates.seenIn));
  }
  await store(batch, helper, sql);
}
