// Every function has a recorded case, so the cases give each one with arguments that suit it.
import { afterAll, describe, expect, test, vi } from 'vitest';
import { SqlError } from '../../lib/common/errors.js';
import type { Dialect } from '../../lib/sql/ast.js';
import { SCALARS } from '../../lib/sql/databricks/functions/index.js';
import { Scope } from '../../lib/sql/databricks/scope.js';
import { expressionToAthena, queryToAthena } from '../../lib/sql/databricks/translate.js';
import { lambdaDepth } from '../../lib/sql/duckdb/binding.js';
import { translateStatement } from '../../lib/sql/duckdb/translate.js';
import { queryFromText } from '../../lib/sql/parse/query.js';
import type { Field } from '../../lib/sql/types.js';
import { isSampling, sampleOf } from '../support/sampling.js';
import { blocksOf, isQuery, tableFrom, tableSql, TOPICS as ATHENA_TOPICS, type Table } from './athena/cases.js';
import { casesOf, TOPICS } from './databricks/cases.js';
import { nestingsIn, type Nesting } from './nesting.js';

interface Sample {
  dialect: Dialect;
  ansi: boolean;
  table: Table;
  sql: string;
}

const DEEPEST_LAMBDA = 12;
/** These take no argument, or only literals, or stand only in a clause of their own. */
const CANNOT_NEST =
  /^(PIVOT .*|e|pi|rand|random|uuid|current_\w+|curdate|now|getdate|localtimestamp|window|schema_of_json)$/;
const TYPES = {
  databricks:
    'boolean,int,bigint,float,double,decimal(9, 2),decimal(38, 6),string,binary,date,timestamp,timestamp_ntz,array<string>,array<double>,map<string, int>,struct<a: string>,struct<a: double>',
  athena:
    'boolean,integer,bigint,real,double,decimal(9, 2),decimal(38, 6),varchar,json,date,time,timestamp,timestamp with time zone,array(varchar),array(double),map(varchar, integer),row(a varchar),row(a double)',
};
const OPERATORS = ['+', '-', '*', '/', '%', '||', '=', '<', 'IS DISTINCT FROM'];

/** The recorded cases have only some pairs of types for the casts, the operators and the forms that choose. */
function pairedSamples(dialect: Dialect): Sample[] {
  const table = tableFrom('FROM (VALUES (1)) AS t(i)', dialect);
  const types = TYPES[dialect].split(/,(?! )/);
  const forms = (a: string, b: string) => [
    ...OPERATORS.map((operator) => `${a} ${operator} ${b}`),
    ...['coalesce', 'nullif', 'greatest'].map((name) => `${name}(${a}, ${b})`),
    `${a} IN (${b}, ${b})`,
    `${a} BETWEEN ${b} AND ${b}`,
    `CASE ${a} WHEN ${b} THEN ${a} WHEN ${b} THEN ${b} END`,
  ];
  return types
    .flatMap((from) =>
      types.flatMap((to) => [
        ...['CAST', 'TRY_CAST'].map((cast) => `${cast}(CAST(NULL AS ${from}) AS ${to})`),
        ...forms(`CAST(NULL AS ${from})`, `CAST(NULL AS ${to})`),
      ]),
    )
    .map((sql) => ({ dialect, ansi: true, table, sql }));
}

/** Spark has these only as methods of a DataFrame's column, so no case in SQL records them. */
function fieldSamples(): Sample[] {
  const table = tableFrom('FROM (VALUES (1)) AS t(i)', 'databricks');
  const struct = "named_struct('a', i, 'b', named_struct('c', i, 'd', i))";
  return [`__with_field(${struct}, i, 'b', 'c')`, `__drop_field(${struct}, 'b', 'c')`].map((sql) => ({
    dialect: 'databricks',
    ansi: true,
    table,
    sql,
  }));
}

const SAMPLES: Record<string, () => Sample[]> = {
  'Databricks cases': () => [
    ...TOPICS.filter((topic) => topic !== 'random')
      .flatMap(casesOf)
      .map((each) => ({ ...each, dialect: 'databricks' })),
    ...fieldSamples(),
  ],
  'Athena cases': () =>
    ATHENA_TOPICS.flatMap(blocksOf).flatMap(({ table, cases }) =>
      cases.map(({ sql }) => ({ dialect: 'athena', ansi: true, table, sql })),
    ),
  'pairs of Databricks types': () => pairedSamples('databricks'),
  'pairs of Athena types': () => pairedSamples('athena'),
};

const visits = vi.spyOn(Scope.prototype, 'site');
afterAll(() => visits.mockRestore());

function unlessRefused<Result>(translate: () => Result): Result | undefined {
  visits.mockClear();
  try {
    return translate();
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

const tableColumns = new Map<Table, Field[]>();

function columnsOf({ dialect, table }: Sample): Field[] {
  if (!tableColumns.has(table)) {
    const sql = tableSql(table);
    const rows = dialect === 'athena' ? inDuckDb(sql, []) : queryToAthena({ sql, ansi: true }, []);
    tableColumns.set(table, rows.columns);
  }
  return tableColumns.get(table);
}

function inDuckDb(query: string, columns: Field[]) {
  return translateStatement(queryFromText(query), () => ({ sql: 't', columns }));
}

function kindOf(sample: Sample, sql: string): string | undefined {
  const columns = columnsOf(sample);
  return unlessRefused(() =>
    sample.dialect === 'athena'
      ? inDuckDb(`SELECT ${sql} FROM t`, columns).columns[0]
      : expressionToAthena({ ...sample, sql }, 't', columns),
  )?.type.kind;
}

/** Gives undefined where the operand must be a literal. */
function sizesOf(sample: Sample, sql: string) {
  const columns = columnsOf(sample);
  const athena = unlessRefused(() =>
    sample.dialect === 'athena' ? sql : expressionToAthena({ ...sample, sql }, 't', columns).sql,
  );
  if (athena === undefined) return undefined;
  const translations = visits.mock.calls.length;
  const duck = unlessRefused(() => inDuckDb(`SELECT ${athena} FROM t`, columns).sql) ?? '';
  return { athena: athena.length, translations, duck: duck.length, lambdas: lambdaDepth(duck) };
}

/** Four more levels multiply what doubles by 16, and what is linear by about two. */
function faultsOf(sample: Sample, { atDepth, inLambda }: Nesting): string[] | undefined {
  const shallow = sizesOf(sample, atDepth(4));
  if (!shallow) return undefined;
  // What grows faster still would exhaust the memory at the greater depth.
  if (shallow.duck + shallow.athena > 2_000_000) return ['length'];
  const deep = sizesOf(sample, atDepth(8)) ?? shallow;
  const grown = Object.keys(deep).filter((size) => size !== 'lambdas' && deep[size] > 4 * shallow[size]);
  // Lambdas that the user nests have to stay nested.
  const nestsLambdas = deep.lambdas > DEEPEST_LAMBDA || deep.lambdas >= shallow.lambdas + 4;
  return nestsLambdas && !inLambda ? [...grown, 'lambdas'] : grown;
}

describe('generated SQL grows linearly with the depth of nesting', () => {
  test.each(Object.keys(SAMPLES))('for %s', { timeout: 300_000 }, (title) => {
    const samples = SAMPLES[title]().filter(({ sql }) => !isQuery(sql));
    const [forms, names, faults] = [new Set<string>(), new Set<string>(), [] as string[]];
    for (const sample of sampleOf(samples, 40, title)) {
      if (!kindOf(sample, sample.sql)) continue;
      for (const nesting of nestingsIn(sample.sql, sample.dialect, (sql) => kindOf(sample, sql))) {
        const form = `${nesting.form}${sample.ansi ? '' : ', lenient'}`;
        const found = forms.has(form) ? undefined : faultsOf(sample, nesting);
        if (!found) continue;
        forms.add(form);
        names.add(nesting.name);
        if (found.length > 0) faults.push(`${form}: ${found.join(', ')}`);
      }
    }
    expect.soft(faults).toEqual([]);
    expect(forms.size).toBeGreaterThan(0);
    if (title === 'Databricks cases' && !isSampling())
      expect([...SCALARS.keys()].filter((name) => !names.has(name) && !CANNOT_NEST.test(name))).toEqual([]);
  });
});
