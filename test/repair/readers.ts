/** Each kind of flow that reads `silver`, or what is beside it, with the queries whose rows a repair must get right. */
export interface Reader {
  sql: string;
  checks: string[];
}

const FEED = 'delta.enableChangeDataFeed = true';
const TIMED = 'STREAM(silver) WATERMARK at DELAY OF INTERVAL 20 MINUTES';
const SIGN = "if(_change_type IN ('insert', 'update_postimage'), 1, -1)";

/** A feed records the repair too, so only what its changes add up to can be compared. */
const net = (relation: string, columns: string) =>
  `SELECT ${columns}, sum(${SIGN}) FROM ${relation} GROUP BY ${columns} HAVING sum(${SIGN}) <> 0`;

function table(name: string, rest: string, ...more: Partial<Reader>[]): Reader {
  return {
    sql: [`CREATE STREAMING TABLE ${name} ${rest};`, ...more.map(({ sql = '' }) => sql)].join('\n'),
    checks: [`SELECT * FROM ${name}`, ...more.flatMap(({ checks = [] }) => checks)],
  };
}

const view = (name: string, query: string, clauses = ''): Reader => ({
  sql: `CREATE MATERIALIZED VIEW ${name} REFRESH POLICY INCREMENTAL ${clauses} AS ${query};`,
  checks: [`SELECT * FROM ${name}`],
});

export const READERS: Record<string, Reader> = {
  'no copy of the column': table(
    'streets',
    `PARTITIONED BY (amount) TBLPROPERTIES (${FEED}) AS SELECT street, amount FROM STREAM(silver)`,
    { checks: [net("table_changes('streets', 0)", 'street, amount')] },
    table('doubled', 'AS SELECT street, amount * 2 AS amount FROM STREAM(streets)'),
    view('by_street', 'SELECT street, sum(amount) AS total FROM streets GROUP BY 1'),
  ),
  duplicates: table(
    'firsts',
    "TBLPROPERTIES (lakeline.dropDuplicates = 'amount') AS SELECT email, amount FROM STREAM(silver)",
    table('after_firsts', 'AS SELECT * FROM STREAM(firsts)'),
  ),
  distinct: table('amounts', 'AS SELECT amount + 1 AS amount FROM (SELECT DISTINCT amount FROM STREAM(silver))'),
  'two flows': table('both_', '', {
    sql: `CREATE FLOW good AS INSERT INTO both_ BY NAME SELECT email, amount FROM STREAM(silver);
      CREATE FLOW bad AS INSERT INTO both_ BY NAME SELECT street, amount FROM STREAM(rejected);`,
  }),
  'join of streams': table(
    'pairs',
    `AS SELECT a.email, b.street FROM ${TIMED} a JOIN ${TIMED} b ON a.amount = b.amount AND b.at BETWEEN a.at AND a.at + INTERVAL '1' HOUR`,
  ),
  totals: table(
    'totals',
    'AS SELECT email, sum(amount) AS total FROM STREAM(silver) GROUP BY email',
    view('top', 'SELECT max(total) AS most FROM totals'),
  ),
  windows: table(
    'windows',
    `AS SELECT window.start AS opens, sum(amount) AS total FROM ${TIMED} GROUP BY window(at, '30 minutes')`,
  ),
  'SCD 1': table(
    'latest',
    `TBLPROPERTIES (${FEED}) FLOW AUTO CDC FROM STREAM(silver) KEYS (email) APPLY AS DELETE WHEN n % 5 = 0 SEQUENCE BY n`,
    {
      sql: 'CREATE STREAMING TABLE audit AS SELECT street, amount, _change_type FROM STREAM(latest) WITH (readChangeFeed = true);',
    },
    { checks: [net('audit', 'street, amount')] },
    view('by_amount', 'SELECT amount, count(*) AS n FROM latest GROUP BY 1'),
  ),
  'SCD 2': table(
    'history',
    'FLOW AUTO CDC FROM STREAM(silver) KEYS (id) SEQUENCE BY n COLUMNS id, email, amount STORED AS SCD TYPE 2',
  ),
  'changes without the column': table(
    'places',
    `TBLPROPERTIES (${FEED}) FLOW AUTO CDC FROM STREAM(silver) KEYS (street) SEQUENCE BY n COLUMNS street, amount`,
    { checks: [net("table_changes('places', 0)", 'street, amount')] },
  ),
  snapshots: table(
    'copies',
    'FLOW AUTO CDC FROM SNAPSHOT STREAM(silver) KEYS (email) SEQUENCE BY day COLUMNS email, amount STORED AS SCD TYPE 2',
  ),
  'REPLACE USING': table(
    'lists',
    'FLOW REPLACE USING (amount) SEQUENCE BY day BY NAME SELECT amount, email, day FROM STREAM(silver)',
  ),
  'REPLACE WHERE': table(
    'ranged',
    'FLOW REPLACE WHERE total > 0 BY NAME SELECT email, sum(amount) AS total FROM silver GROUP BY 1',
  ),
  expiry: table(
    'recent',
    "DELETE ROWS 1 DAYS AFTER until AS SELECT email, n, if(n % 2 = 0, DATE '2001-01-01', DATE '2999-01-01') AS until FROM STREAM(silver)",
    table('ever', 'AS SELECT email, n FROM STREAM(recent)'),
    view('recently', 'SELECT email, count(*) AS n FROM recent GROUP BY 1'),
  ),
  views: {
    sql: [
      view('gold', 'SELECT email, sum(amount) AS total FROM silver GROUP BY 1', `TBLPROPERTIES (${FEED})`).sql,
      view('large', 'SELECT s.street, g.total FROM silver s JOIN gold g ON s.email = g.email WHERE s.amount > 1').sql,
    ].join('\n'),
    checks: ['SELECT * FROM gold', 'SELECT * FROM large', net("table_changes('gold', 0)", 'email, total')],
  },
};
