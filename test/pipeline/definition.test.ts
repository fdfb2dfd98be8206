import { describe, expect, it } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { DefinitionError, formatProblem } from '../../lib/pipeline/problems.js';
import { checkPipeline } from '../../lib/update/inspect/check.js';
import { definitionFiles, tempFolder, type Files } from '../support/folder.js';

async function problemsOf(definition: string | Files, wanted = 'error') {
  const folder = tempFolder(definitionFiles(definition));
  try {
    const { graph, problems } = loadPipeline(folder);
    await withLocalPipeline(folder, 'read', (places) => checkPipeline({ ...places, graph }, new Set(), problems));
    return problems.all.filter(({ severity }) => severity === wanted).map(formatProblem);
  } catch (error) {
    if (error instanceof DefinitionError) return error.problems.map(formatProblem);
    throw error;
  }
}

const graphOf = (definition: string | Files, configuration = {}) => {
  const { graph, problems } = loadPipeline(tempFolder(definitionFiles(definition)), configuration);
  problems.throwIfErrors();
  return graph;
};

const RAW = `CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files('in', format => 'csv', schema => 'id BIGINT, name STRING');\n`;
const mv = (query: string) => `CREATE MATERIALIZED VIEW t AS ${query}`;
const cdc = (clauses: string) => `CREATE STREAMING TABLE t; APPLY CHANGES INTO t FROM STREAM(raw) ${clauses}`;
const st = (query: string) => `CREATE STREAMING TABLE t AS ${query}`;

describe('a mistake in SQL is reported once, with its line and a fix', () => {
  it.each([
    [mv('SELECT\n nmae FROM raw'), ':3: error: t: there is no column "nmae"; did you mean "name"?'],
    [mv('SELECT * FROM rwa'), ':2: error: t: there is no dataset "rwa"; did you mean "raw"?'],
    [mv('SELECT id, name FORM raw'), 'did you mean FROM for FORM?'],
    [mv('SELECT id, FROM raw'), 'remove the comma'],
    [mv("SELECT 'open FROM raw"), "never ends; close it with '"],
    [mv('SELECT `id` FROM raw'), 'write "id"'],
    [mv('SELECT CAST(id AS string) AS id FROM raw'), 'write varchar'],
    [mv("SELECT id FROM raw WHERE id = '1'"), 'bigint and varchar'],
    [mv('SELECT id, count(*) AS n FROM raw'), '"id" must be in GROUP BY'],
    [mv('SELECT count(*) FROM raw'), 'give it one with AS'],
    [mv('SELECT id, id FROM raw'), 'two columns are named "id"'],
    [mv('SELECT NULL AS x'), 'write CAST(NULL AS type)'],
    [mv('SELECT id AS "order id" FROM raw'), 'cannot store a column named "order id"'],
    [mv('SELECT *, __batch FROM raw'), 'rename it with AS'],
    [mv('SELECT ${least} AS x'), 'pass --conf least='],
    [mv('SELECT * FROM t'), 't → t'],
    [mv('SELECT * FROM STREAM(raw)'), 'remove STREAM'],
    [`${mv('SELECT 1 AS x')}\nCREATE VIEW v AS SELECT 1 AS x`, ':3: error: t: a ; is missing'],
    ['CREATE MATERIALISED VIEW t AS SELECT 1 AS x', 'did you mean MATERIALIZED'],
    ['CREATE MATERIALIZED VIEW RAW AS SELECT 1 AS x', 'already declared at pipeline.sql:1'],
    ['CREATE MATERIALIZED VIEW event_log AS SELECT 1 AS x', 'choose another'],
    ['CREATE MATERIALIZED VIEW t PARTITIONED BY (nme) AS SELECT * FROM raw', 'did you mean "name"?'],
    ['CREATE MATERIALIZED VIEW t (n INT) AS SELECT 1.7 AS n', 'whose values might change'],
    [mv('SELECT id FROM raw WHERE name = "Bartholomew"'), "text goes in 'single quotes'"],
    ['CREATE MATERIALIZED VIEW t (id BIGINT) AS SELECT * FROM raw', '"name" that the declared columns lack'],
    [
      'CREATE MATERIALIZED VIEW t (\nCONSTRAINT c EXPECT (idd > 0)) AS SELECT * FROM raw',
      ':3: error: t: expectation c: there is no column "idd"',
    ],
    ['CREATE MATERIALIZED VIEW t (CONSTRAINT c EXPECT (id)) AS SELECT * FROM raw', 'needs boolean'],
    ['CREATE MATERIALIZED VIEW t (CONSTRAINT c EXPECT (id < max(id))) AS SELECT * FROM raw', 'a rule sees one row'],
    ['CREATE VIEW v AS SELECT * FROM STREAM(raw)', 'make it temporary'],
    ['CREATE STREAMING TABLE t', 'nothing feeds'],
    ['CREATE FLOW f AS INSERT INTO rav BY NAME SELECT * FROM STREAM(raw)', 'did you mean "raw"?'],
    [st('SELECT * FROM raw'), 'write FROM STREAM(…)'],
    [st("SELECT * FROM STREAM read_files('x', format => 'csv', haeder => true)"), 'did you mean "header"?'],
    [st("SELECT * FROM STREAM read_files('x', format => 'jsno')"), 'did you mean "json"?'],
    [st("SELECT * FROM STREAM read_files('x', format => 'csv', schema => 'id BIGNT')"), 'did you mean "bigint"?'],
    [st('SELECT * FROM STREAM(raw) WITH (readChangeFeed = true)'), 'raw has no change feed'],
    [st('SELECT * FROM STREAM(raw) WITH (skipChangeCommit)'), 'did you mean "skipChangeCommits"?'],
    [st('SELECT * FROM STREAM(raw) WATERMARK id DELAY OF INTERVAL 1 HOUR'), 'a watermark needs a timestamp'],
    [st("SELECT count(*) AS n FROM STREAM(raw) GROUP BY window(now(), '1 month')"), "a window's length is"],
    [
      `CREATE TEMPORARY VIEW v AS SELECT id, id AS __end_at FROM STREAM(raw); ${cdc('KEYS (id) SEQUENCE BY id STORED AS SCD TYPE 2').replace('raw', 'v')}`,
      'the source has a column "__end_at" of its own',
    ],
    [cdc('KEYS (idd) SEQUENCE BY id'), 'the source has no column "idd"; did you mean "id"?'],
    [cdc('KEYS (id) SEQUENCE BY nme'), 'there is no column "nme"'],
    [cdc('KEYS (id)'), 'say what orders the changes'],
    [cdc('KEYS (id) SEQUENCE BY id COLUMNS name'), "must be among the target's columns"],
    [cdc('KEYS (id) SEQUENCE BY id TRACK HISTORY ON name'), 'only SCD type 2'],
    [cdc('KEYS (id) SEQUENCE BY id APPLY AS TRUNCATE WHEN true STORED AS SCD TYPE 2'), 'only SCD type 1'],
    [
      `${cdc('KEYS (id) SEQUENCE BY id')}; CREATE FLOW f AS INSERT INTO t BY NAME SELECT * FROM STREAM(raw)`,
      'one appends and one applies changes',
    ],
    [
      `${cdc('KEYS (id) SEQUENCE BY id')}; CREATE FLOW f AS AUTO CDC INTO t FROM STREAM(raw) KEYS (name) SEQUENCE BY id`,
      'need the same keys',
    ],
    [
      "CREATE STREAMING TABLE t TBLPROPERTIES (lakeline.quarantine = 'raw') AS SELECT * FROM STREAM(raw)",
      'the name is taken',
    ],
    [
      "CREATE STREAMING TABLE t TBLPROPERTIES (lakeline.dropDuplicates = 'idd') AS SELECT * FROM STREAM(raw)",
      'did you mean "id"?',
    ],
    [
      "CREATE STREAMING TABLE t TBLPROPERTIES (lakeline.quarantin = 'q') AS SELECT * FROM STREAM(raw)",
      'did you mean "lakeline.quarantine"?',
    ],
    [`CREATE TEMPORARY VIEW v AS SELECT * FROM STREAM(raw); ${mv('SELECT * FROM v')}`, 'v is a view of a stream'],
  ])('%s', async (sql, message) => {
    expect(
      await problemsOf(
        `${RAW}${sql};\nCREATE MATERIALIZED VIEW fine AS SELECT 1 AS x;`.replace(/'open FROM raw;[^]*/, "'open"),
      ),
    ).toEqual([expect.stringContaining(message)]);
  });

  it('does not blame the datasets that read a broken one', async () => {
    const problems = await problemsOf(
      `${RAW}${mv('SELECT FROM')};\nCREATE VIEW v AS SELECT x FROM t;\nCREATE VIEW w AS SELECT nme FROM raw;`,
    );
    expect(problems).toEqual([expect.stringContaining(':2: error: t:'), expect.stringContaining(':4: error: w:')]);
  });
});

describe('what would depend on how a stream is cut into batches is refused', () => {
  it.each([
    'SELECT id, row_number() OVER (ORDER BY id) AS n FROM STREAM(raw)',
    'SELECT id FROM STREAM(raw) LIMIT 5',
    'WITH s AS (SELECT * FROM STREAM(raw)) SELECT rank() OVER (ORDER BY id) AS n FROM s',
    'SELECT count(*) AS id FROM STREAM(raw) UNION ALL SELECT id FROM STREAM(raw)',
    'SELECT a.id FROM STREAM(raw) a JOIN STREAM(raw) b ON a.id = b.id',
    'SELECT a.id FROM raw a LEFT JOIN STREAM(raw) b ON a.id = b.id',
    'SELECT id FROM STREAM(raw) UNION ALL SELECT id FROM raw',
    'SELECT id FROM STREAM(raw) EXCEPT SELECT id FROM raw',
    'SELECT id FROM raw WHERE id IN (SELECT id FROM STREAM(raw))',
  ])('%s', async (query) => {
    expect(await problemsOf(RAW + st(query))).toEqual([
      expect.stringMatching(/:2: error: t: .* cannot be computed a batch at a time/),
    ]);
  });

  it('but not an aggregate of the table that a stream is joined to', async () => {
    expect(
      await problemsOf(RAW + st('SELECT id, n FROM STREAM(raw) CROSS JOIN (SELECT count(*) AS n FROM raw)')),
    ).toEqual([]);
  });
});

describe('a mistake in TypeScript is reported with its line', () => {
  const module = (body: string) => ({
    'pipeline.ts': `import { pipeline, files, fiels } from 'lakeline';\nconst p = pipeline();\n${body}\nexport default p;`,
  });

  it.each([
    [
      `p.view('v', { qeury: 'SELECT 1 AS x' });`,
      'pipeline.ts:3: error: v: there is no option "qeury"; did you mean "query"?',
    ],
    [
      `p.view('v', {\n comment: 'c',\n query: \`\n SELECT x\n FROM nowhere\`,\n});`,
      'pipeline.ts:7: error: v: there is no dataset "nowhere"',
    ],
    [
      `p.view('v', {\n query: 'SELECT 1 AS x',\n expect: { big: 'y > 0' },\n});`,
      'pipeline.ts:5: error: v: expectation big: there is no column "y"',
    ],
    [`p.view('v', { query: 'SELECT 1 AS x', expect: [{ a: 'x > 0' }, { a: 'x > 1' }] });`, 'used twice'],
    [`p.applyChanges('t', { source: 's', keys: ['k'], scdType: '2' });`, 'is "2", but must be the number 1 or 2'],
    [`p.streamingTable('s', { from: files('in', { schema: { k: 'int' } }) });`, 'is an object, but must be text'],
    [`p.materializedView('m', { query: 'SELECT 1 AS x', layer: 'glod' });`, 'did you mean "gold"?'],
    [
      `p.streamingTable('s', { from: files('in', { format: 'csv', seperator: ';' }) });`,
      'pipeline.ts:3: error: s: there is no option "seperator"',
    ],
    [`p.streamingTable('s', { from: fiels('in') });`, 'pipeline.ts:3: error: fiels is not a function'],
    [`\np.conf('region');`, 'pipeline.ts:4: error: "region" has no value'],
    [`\n\nconst x = ;`, 'pipeline.ts:5: error: Unexpected token'],
    [`import './missing.js';`, "pipeline.ts:3: error: Cannot find module './missing.js'"],
  ])('%s', async (body, message) => {
    expect(await problemsOf(module(body))).toEqual([expect.stringContaining(message)]);
  });

  it('says what the default export must be', async () => {
    expect(await problemsOf({ 'pipeline.ts': 'export const p = 1;' })).toEqual([
      expect.stringContaining('export default p'),
    ]);
  });
});

describe('the graph', () => {
  it('is the same plain JSON from TypeScript and from SQL', () => {
    const fromSql = graphOf(`
      CREATE OR REFRESH MATERIALIZED VIEW total COMMENT "it's all" TBLPROPERTIES (quality = 'silver', a.b = 2) AS SELECT sum(id) AS n FROM raw;
      CREATE OR REFRESH STREAMING TABLE raw (id COMMENT 'the key', CONSTRAINT ok EXPECT (id > 0) ON VIOLATION DROP ROW) PARTITIONED BY (day(at))
      AS SELECT * FROM STREAM read_files('in', "format" => 'csv');`);
    const fromModule = graphOf({
      'pipeline.ts': `
        import { files, pipeline } from 'lakeline';
        import { RULES } from './rules.js';
        const p = pipeline();
        p.materializedView('total', { comment: "it's all", properties: { quality: 'silver', 'a.b': 2 }, query: 'SELECT sum(id) AS n FROM raw' });
        p.streamingTable('raw', { from: files('in', { format: 'csv' }), expectOrDrop: [RULES], columnComments: { id: 'the key' }, partitionBy: ['day(at)'] });
        export default p;`,
      'rules.ts': `export const RULES: Record<string, string> = { ok: 'id > 0' };`,
    });
    const plain = ({ datasets, flows }) =>
      JSON.parse(JSON.stringify({ datasets, flows }, (key, value) => (key === 'location' ? undefined : value)));
    expect(plain(fromModule)).toEqual(plain(fromSql));
    expect(fromSql.datasets.map(({ name, layer }) => `${name} ${layer}`)).toEqual(['raw bronze', 'total silver']);
  });

  it('takes configuration from SET, then --conf, then pipeline.json, and leaves comments alone', () => {
    const { flows } = graphOf(
      {
        'pipeline.json': JSON.stringify({
          dialect: 'athena',
          configuration: { a: 1, b: 1, 'c.d': 1 },
          libraries: ['sql'],
        }),
        'sql/one.sql':
          "\uFEFFSET c.d='x;y'; -- ${unset}; it's ignored\nCREATE VIEW v AS SELECT ${a} AS a, '${b}' AS b, ${c.d} AS c",
        'notes/other.sql': 'not DLT',
      },
      { b: '2', 'c.d': '2' },
    );
    expect(flows[0].query).toEqual({
      sql: "SELECT 1 AS a, '2' AS b, 'x;y' AS c",
      location: { file: 'sql/one.sql', line: 2 },
    });
  });
});

describe('a published view of microseconds', () => {
  const TIMES = `CREATE MATERIALIZED VIEW times AS SELECT TIMESTAMP '2024-01-31 10:00:00.123456' AS at;
    CREATE TEMPORARY VIEW recast AS SELECT CAST(at AS timestamp(6)) AS at FROM times;\n`;

  it.each([
    ['SELECT at FROM times', []],
    ['SELECT year(at) AS y FROM recast', []],
    [
      'SELECT CAST(at AS timestamp(6)) AS at FROM times',
      [':3: warning: v: on AWS, the timestamps that a view computes'],
    ],
    ["SELECT TIMESTAMP '2024-01-31 10:00:00.123456' AS at", [':3: warning: v: on AWS, the timestamps']],
    ["SELECT at FROM times WHERE at > TIMESTAMP '2024-01-31 10:00:00.123456'", []],
    ['SELECT at FROM recast', [':2: warning: v: on AWS, the timestamps']],
    ["SELECT at AT TIME ZONE 'UTC' AS at FROM times", [':3: warning: v: on AWS, the timestamps']],
  ])('is warned of only where Athena would cut them: %s', async (query, warnings) => {
    expect(await problemsOf(`${TIMES}CREATE VIEW v AS ${query}`, 'warning')).toEqual(
      warnings.map((text) => expect.stringContaining(text)),
    );
  });
});
