import { tmpdir } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { messageOf, NotLocalError, SqlError } from '../../../lib/common/errors.js';
import { Database } from '../../../lib/local/database.js';
import { DuckDbEngine } from '../../../lib/local/duckdb-engine.js';
import { FolderStore } from '../../../lib/local/folder-store.js';
import type { QueryResult } from '../../../lib/sql/values.js';
import { comparable, FAILS, queryAnswer, typeText, type Answer } from './answers.js';
import { isQuery, tableSql, withTable, type Case, type Table } from './cases.js';

const REFUSED = /is not supported on the local engine/;
/** These errors are faults of the translation, and must never pass for a failure that Athena shares. */
const BROKEN = /^(Binder|Parser|Catalog|INTERNAL|FATAL|Not implemented) Error/;

export async function localEngine(): Promise<DuckDbEngine> {
  return DuckDbEngine.over(await Database.inMemory(), new FolderStore(tmpdir()));
}

/** Runs cases on the local engine, over a stored table so that nothing is folded into a constant. */
export class Replay {
  private stored?: Table;

  constructor(private readonly engine: DuckDbEngine) {}

  /** Returns how the local engine departs from an answer, if it does. Throws if the engine refuses the case. */
  async difference(table: Table, each: Case, expected: Answer): Promise<string | undefined> {
    if (table !== this.stored) await this.engine.execute({ kind: 'store', helper: 't', sql: tableSql(table) });
    this.stored = table;
    if (isQuery(each.sql)) {
      const result = await this.run(withTable(each.sql, table, 'SELECT * FROM helpers.t'));
      const actual =
        result instanceof Error ? FAILS : queryAnswer(each, { kind: 'row', fields: result.columns }, result.rows);
      return differing(result instanceof Error ? result.message : 'the query', actual, expected);
    }
    const described = await this.engine.describe(`SELECT ${each.sql} FROM helpers.t`).catch(rejection);
    if (described instanceof Error) {
      // An expression that fails on Athena at every value, as with an unknown unit, is rejected here before any row.
      const hopeless =
        expected === FAILS ||
        (expected.includes(FAILS) && expected.slice(1).every((cell) => cell === FAILS || cell === null));
      return hopeless ? undefined : `rejected: ${described.message}`;
    }
    if (expected === FAILS) return 'Athena rejects it';
    return (
      differing('the type', typeText(described[0]!.type), expected[0]) ??
      this.rowDifferences(table, each, expected.slice(1))
    );
  }

  private async rowDifferences(table: Table, { sql, roughly }: Case, expected: unknown[]): Promise<string | undefined> {
    const cellsAt = async (rows: number[]): Promise<unknown[]> => {
      const result = await this.run(`SELECT ${sql} FROM (SELECT * FROM helpers.t WHERE n IN (${rows.join(', ')})) t`);
      if (!(result instanceof Error))
        return result.rows.map(([value]) => comparable(value!, result.columns[0]!.type, roughly));
      if (rows.length === 1) return [expected[rows[0]!] === FAILS ? FAILS : new Error(result.message)];
      const cells = [];
      for (const row of rows) cells.push(...(await cellsAt([row])));
      return cells.some((cell) => cell instanceof Error) ? cells : rows.map(() => result);
    };
    const rows = [...expected.keys()];
    const groups = [
      rows.filter((row) => expected[row] !== FAILS),
      ...rows.filter((row) => expected[row] === FAILS).map((row) => [row]),
    ];
    const differences = [];
    for (const group of groups.filter(({ length }) => length > 0)) {
      const cells = await cellsAt(group);
      differences.push(...group.map((row, index) => differing(`(${table.rows[row]})`, cells[index], expected[row])));
    }
    return differences.filter(Boolean).join('\n') || undefined;
  }

  private run(sql: string): Promise<QueryResult | Error> {
    return this.engine.query(sql).catch(rejection);
  }
}

function rejection(error: unknown): Error {
  const isFailure = error instanceof SqlError || (error instanceof Error && error.name === 'StatementError');
  if (!isFailure || error instanceof NotLocalError || REFUSED.test(messageOf(error)) || BROKEN.test(messageOf(error)))
    throw error;
  return error;
}

function differing(where: string, actual: unknown, expected: unknown): string | undefined {
  const shown = (value: unknown): string =>
    value instanceof Error ? `fails (${value.message})` : value === FAILS ? 'fails' : JSON.stringify(value);
  return isDeepStrictEqual(actual, expected)
    ? undefined
    : `${where}: ${shown(actual)} here, ${shown(expected)} on Athena`;
}
