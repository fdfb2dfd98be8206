// Traces the written cases that the two translators are tested with.
import { expect, it } from 'vitest';
import { UserError } from '../../lib/common/errors.js';
import { copyOf, usesOf } from '../../lib/lineage/sql/origin.js';
import { traceOver } from '../../lib/lineage/sql/query.js';
import type { Dialect } from '../../lib/sql/ast.js';
import { queryToAthena } from '../../lib/sql/databricks/translate.js';
import { describeQuery } from '../../lib/sql/duckdb/translate.js';
import { queryFromText } from '../../lib/sql/parse/query.js';
import { withTimeWindows } from '../../lib/sql/time-windows.js';
import { typeName, type Field } from '../../lib/sql/types.js';
import { descendants, resolveReads } from '../../lib/sql/walk.js';
import * as athena from '../sql/athena/cases.js';
import * as databricks from '../sql/databricks/cases.js';

const CASES: Record<Dialect, { sql: string; table: athena.Table }[]> = {
  athena: athena.TOPICS.flatMap(athena.blocksOf).flatMap(({ table, cases }) =>
    cases.map(({ sql }) => ({ sql, table })),
  ),
  databricks: databricks.TOPICS.filter((topic) => topic !== 'random').flatMap(databricks.casesOf),
};

/** Returns a query as the type check sees it, or undefined for a case that is meant to be refused. */
function resolved(written: string, dialect: Dialect, columns: Field[]) {
  try {
    const inputs = resolveReads(queryFromText(written, dialect)).reads.map(() => columns);
    const sql = dialect === 'athena' ? written : queryToAthena({ sql: written, ansi: true }, inputs).sql;
    const query = queryFromText(withTimeWindows(sql));
    return { query, columns: describeQuery(query, () => ({ sql: 't', columns })) };
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** These expressions name a column whose value never reaches the result. */
const UNUSED = [
  "ROW(a, 'x')[2]",
  'CAST(ROW(a, b) AS row(x array(bigint), y array(double))).y',
  "named_struct('x', i, 'y', m).y",
  'typeof(struct(s, i, array(1.5) AS Xs, map(1L, 1F)))',
  "trunc(d, 'day')",
];

const heading = (columns: Field[]) => columns.map(({ name, type }) => `${name.toLowerCase()} ${typeName(type)}`).join();

it.each(['athena', 'databricks'] as const)(
  "in %s SQL, finds the type check's columns, and the inputs that an expression names",
  (dialect) => {
    const [faults, tables] = [[], new Map<athena.Table, Field[]>()];
    let compared = 0;
    for (const { sql, table } of CASES[dialect]) {
      if (!tables.has(table)) tables.set(table, resolved(athena.tableSql(table), dialect, [])?.columns ?? []);
      const inputs = tables.get(table).map((column) => ({ ...column, origin: copyOf('t', column.name) }));
      const written = athena.isQuery(sql) ? sql : `SELECT ${sql} AS v FROM t`;
      const checked = resolved(written, dialect, inputs);
      if (!checked) continue;
      compared++;
      const traced = traceOver(
        checked.query,
        resolveReads(checked.query).reads.map(() => inputs),
      );
      if (heading(traced.columns) !== heading(checked.columns)) faults.push(`${sql}: ${heading(traced.columns)}`);
      if (athena.isQuery(sql)) continue;

      const nodes = descendants(queryFromText(written, dialect));
      const parameters = nodes.flatMap((node) => (node.kind === 'lambda' ? node.parameters : []));
      const mentions = nodes.flatMap((node) => (node.kind === 'column' ? [node.name.value] : []));
      const named = table.columns.filter((name) => mentions.includes(name));
      const found = traced.columns.flatMap(({ origin }) => usesOf(origin)).map(({ column }) => column);
      const invented = found.filter((name) => name !== 'n' && !named.includes(name));
      const lost = named.filter((name) => !found.includes(name) && !parameters.some(({ value }) => value === name));
      if (invented.length > 0 || lost.length > 0 !== UNUSED.includes(sql))
        faults.push(`${sql}: invented ${invented}, lost ${lost}`);
    }
    expect(faults).toEqual([]);
    expect(compared).toBeGreaterThan(500);
  },
);
