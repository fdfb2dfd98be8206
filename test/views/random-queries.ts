import fc from 'fast-check';

// The random queries read three inputs that change in different ways. Every query has the columns k, g, d and v, so
// that any query can be put inside any other.

/** One input is appended to, one is merged into, and one is recomputed from the merged one. */
const INPUTS = ['appended', 'merged', 'recomputed'];

export interface Query {
  sql: string;
  /** `keyed` is true if k and g pass through the query as keys, so that it can be joined on them. */
  keyed: boolean;
}

const pick = <Value>(...values: Value[]) => fc.constantFrom(...values);
const table = pick(...INPUTS).map((name): Query => ({ sql: `SELECT k, g, d, v FROM ${name}`, keyed: true }));

const UNARY: [template: string, keyed: boolean][] = [
  ['SELECT k, g, d, v * 2 AS v FROM (%) WHERE v > 1 OR k IS NULL', true],
  ["SELECT * FROM (%) q WHERE (q.g <> 'b') AND k < 3", true],
  ['WITH q AS (%) SELECT * FROM q UNION ALL SELECT k + 1, g, d, v FROM q', true],
  ['SELECT k, g, d, x AS v FROM (%) q CROSS JOIN UNNEST(ARRAY[k, 1]) AS u(x)', true],
  ['SELECT DISTINCT k, g, d, v % 2 AS v FROM (%)', true],
  ['SELECT k, g, max(d) AS d, sum(v) AS v FROM (%) GROUP BY 1, g', true],
  ['SELECT q.k, g, min(d) AS d, count(DISTINCT v) AS v FROM (%) q GROUP BY k, q.g HAVING count(*) > 1', true],
  ['SELECT k, g, max(d) AS d, count(*) AS v FROM (%) GROUP BY k, ROLLUP (g)', false],
  ["SELECT count(*) AS k, max(g) AS g, date_trunc('day', d) AS d, sum(v) AS v FROM (%) GROUP BY 3", false],
  ['SELECT max(k) AS k, g, CAST(date(d) AS timestamp(6)) AS d, sum(v) AS v FROM (%) GROUP BY g, date(d)', false],
  ['SELECT k, g, d, sum(v) OVER (PARTITION BY g, k ORDER BY d) AS v FROM (%)', true],
  [
    'SELECT k, g, d, v FROM (SELECT *, rank() OVER w AS r FROM (%) WINDOW w AS (PARTITION BY k, g ORDER BY v DESC)) WHERE r = 1',
    true,
  ],
];

const JOINS = ['JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN'];
const BINARY = [
  ...JOINS.flatMap((join) => [
    `SELECT coalesce(a.k, b.k) AS k, b.g, a.d, coalesce(a.v, 0) + coalesce(b.v, 0) AS v FROM (%) a ${join} (%) b ON a.k = b.k`,
    `SELECT k, a.g, b.d, b.v FROM (%) a ${join} (%) b USING (k)`,
    `SELECT a.k, c.g, b.d, a.v FROM (%) a LEFT JOIN (%) b ON a.k = b.k AND a.g <> b.g ${join} merged c ON c.k = b.k`,
  ]),
  'SELECT a.* FROM (%) a LEFT JOIN (%) b ON a.k = b.k WHERE b.k IS NULL',
  '(%) UNION ALL (%)',
  '(%) UNION (%)',
  '(%) EXCEPT (%)',
];

function queryOfDepth(depth: number): fc.Arbitrary<Query> {
  if (depth === 0) return table;
  const inner = fc.oneof(table, queryOfDepth(depth - 1), queryOfDepth(depth - 1)).filter(({ keyed }) => keyed);
  return fc.oneof(
    fc
      .tuple(pick(...UNARY), inner)
      .map(([[template, keyed], { sql }]) => ({ sql: template.replace('(%)', `(${sql})`), keyed })),
    fc.tuple(pick(...BINARY), inner, inner).map(([template, a, b]) => ({
      sql: template.replace('(%)', `(${a.sql})`).replace('(%)', `(${b.sql})`),
      keyed: true,
    })),
  );
}

export const queries = queryOfDepth(2);

const nullable = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { freq: 6 });
const row = fc.record({
  id: fc.integer({ min: 1, max: 7 }),
  deleted: fc.integer({ min: 0, max: 3 }).map((chance) => chance === 0),
  k: nullable(fc.integer({ min: 0, max: 4 })),
  g: nullable(pick('a', 'b', "o'c")),
  d: nullable(pick('2024-01-01 00:00:00', '2024-01-01 23:59:59.999999', '2024-01-02 12:00:00', '2024-02-10 08:00:00')),
  v: nullable(fc.integer({ min: 0, max: 5 })),
});

/** These rows arrive before one update. Either input may get nothing. */
export const arrivals = fc.record({
  appended: fc.array(row, { maxLength: 3 }),
  merged: fc.array(row, { maxLength: 4 }),
});
