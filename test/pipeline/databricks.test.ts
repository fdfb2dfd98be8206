import { describe, expect, it } from 'vitest';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { readsOf } from '../../lib/pipeline/graph.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { checkPipeline } from '../../lib/update/inspect/check.js';
import { avroFile, writtenByDuckDb } from '../support/binary-files.js';
import { lakeline } from '../support/cli.js';
import { tempFolder, type Files } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';

const RAW = `CREATE STREAMING TABLE raw AS SELECT * FROM STREAM read_files("in", format => "csv", schema => "id BIGINT, name STRING");\n`;
const mv = (query: string) => `CREATE MATERIALIZED VIEW t AS ${query}`;

async function problemsOf(files: Files) {
  const folder = tempFolder({ 'in/1.csv': 'id,name\n1,a\n', ...files });
  const { graph, problems } = loadPipeline(folder);
  await withLocalPipeline(folder, 'read', (places) => checkPipeline({ ...places, graph }, new Set(), problems));
  return problems.all.map(formatProblem);
}

describe('what cannot be kept is refused by name, at its line', () => {
  it.each([
    [
      'CREATE MATERIALIZED VIEW t (id INT,\n name STRING MASK hide) AS SELECT * FROM raw',
      ':3: error: t: MASK on "name"',
    ],
    ['CREATE MATERIALIZED VIEW t (id, name MASK hide) AS SELECT * FROM raw', 'MASK on "name"'],
    ['CREATE MATERIALIZED VIEW t WITH ROW FILTER f ON (id) AS SELECT * FROM raw', 'WITH ROW FILTER is not supported'],
    ['CREATE MATERIALIZED VIEW t (n BIGINT GENERATED ALWAYS AS IDENTITY) AS SELECT 1 AS n', 'numbers "n" itself'],
    [
      'CREATE STREAMING TABLE t (id BIGINT, n INT DEFAULT 1); APPLY CHANGES INTO t FROM STREAM raw KEYS (id) IGNORE NULL UPDATES SEQUENCE BY id',
      'DEFAULT columns',
    ],
    ['CREATE MATERIALIZED VIEW t (a, b, c) AS SELECT * FROM raw', '3 column(s) are named'],
    [`SET spark.sql.session.timeZone = Europe/Paris;\n${mv('SELECT 1 x')}`, ':3: error: t: spark.sql.session.timeZone'],
    [mv('SELECT id,\n\n nmae FROM raw'), ':4: error: t: there is no column "nmae"; did you mean "name"?'],
    [mv('SELECT id,\n\n upper(name) u,\n count(*) n FROM raw GROUP BY id'), ':4: error: t: "name" must be in GROUP BY'],
    [mv('SELECT rand() r, r + 1 s FROM raw'), 'the random column "r"'],
    [mv('SELECT first(name) FILTER (WHERE id > 1) OVER (ORDER BY id) f FROM raw'), 'first() with DISTINCT, FILTER'],
    [mv('SELECT nth_value(DISTINCT name, 2) OVER (ORDER BY id) f FROM raw'), 'nth_value() with DISTINCT, FILTER'],
    [mv('SELECT id FROM raw ORDER BY id FETCH FIRST 1 ROW WITH TIES'), 'WITH TIES'],
    [mv('SELECT array(struct(id, id)) s FROM raw'), 'a struct with two fields named "id"; rename one'],
    [mv('SELECT inline(array(struct(id, id))) FROM raw'), 'a struct with two fields named "id"; rename one'],
    [mv('SELECT struct(id, name AS id).id FROM raw'), 'the field "id" is ambiguous'],
    [mv('SELECT from_json(name, "p INT, P INT") j FROM raw'), 'two fields are named "p"'],
    [mv(`SELECT from_json(name, schema_of_json('{"p":1,"P":2}')) j FROM raw`), 'differ only in case'],
    ['CREATE MATERIALIZED VIEW t (s STRUCT<a INT, a INT>) AS SELECT struct(1, 2) s', 'two fields are named "a"'],
    ['SELECT * FROM raw', ':2: error: SELECT is not a statement of a pipeline; remove it'],
    ['DROP TABLE IF EXISTS old', 'old: DROP is not a statement of a pipeline'],
    ['CREATE OR REPLACE TABLE t AS SELECT 1 x', 'write CREATE MATERIALIZED VIEW'],
    ['CREATE SCHEMA IF NOT EXISTS gold', 'CREATE SCHEMA is not a statement of a pipeline'],
    ...[
      'STREAM raw WATERMARK timestamp(name) AS at',
      'STREAM raw WATERMARK event.at',
      '(SELECT timestamp(name) at FROM STREAM raw) WATERMARK at',
    ].map((from) => [
      `CREATE STREAMING TABLE t AS SELECT * FROM ${from} DELAY OF INTERVAL 1 HOUR AS r`,
      'compute the column in a temporary view',
    ]),
    [mv('SELECT * FROM main.tools.latest(1)'), 'the source main.tools.latest is not supported; write'],
    [mv('SELECT * FROM event_log(TABLE(raw))'), 'read the table event_log with lakeline query'],
    [mv('SELECT * FROM delta.`/mnt/orders`'), 'register the table in Glue'],
    [mv('SELECT * FROM read_files("in", format => "binaryFile")'), 'the format binaryFile is not supported; convert'],
    ['CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_kinesis(streamName => "a")', 'in S3 or Kafka'],
    ['CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_kafka(subscribe => secret("a", "b"))', 'Secrets Manager'],
    ['CREATE MATERIALIZED VIEW t (s STRING COLLATE UTF8_LCASE) AS SELECT "a" s', 'COLLATE is not supported'],
    [
      'CREATE MATERIALIZED VIEW t (CONSTRAINT c EXPECT (r.id > 0)) AS SELECT r.id FROM raw r',
      'select r.id under a name of its own',
    ],
    [mv(`SELECT from_json(name, '{"type":"struct","fields":[]}') j FROM raw`), 'with a schema in JSON'],
    [mv('SELECT current_user() u'), 'for an audit column'],
    [mv('SELECT transform(collect_list(id), x -> x / count(*)) l FROM raw'), 'in a lambda; compute it in a subquery'],
    [mv('SELECT name:tags::ARRAY<STRING> FROM raw'), 'parse JSON text with from_json'],
    ['CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM raw r KEYS (r.id) SEQUENCE BY id', 'leave out the table'],
    [mv('SELECT rand(1) r'), 'rand() with a seed'],
    [mv('SELECT current_date - current_date d'), 'an interval that is not added'],
    [mv("SELECT date_format(now(), 'YYYY-ww') d"), 'YYYY in its pattern'],
    [mv("SELECT split(name, '|') d FROM raw"), 'can match no characters'],
    [mv('SELECT name:a[*].b[*] FROM raw'), 'a second [*] in a JSON path'],
    [mv('SELECT name::variant FROM raw'), 'VARIANT'],
    [mv('SELECT main.tools.clean(name) x FROM raw'), 'main.tools.clean()'],
    [mv('SELECT stack(1, max(id)) FROM raw'), 'stack() beside an aggregate'],
    [mv('SELECT * FROM raw PIVOT (id FOR name IN ("a"))'), 'PIVOT needs an aggregate'],
    [mv('SELECT * FROM raw VERSION AS OF 1'), 'AS OF a version or a time'],
    [mv('FROM raw |> TABLESAMPLE (1 ROWS)'), 'TABLESAMPLE is not supported'],
    [mv('FROM raw |> SELECT id\n|> WHERE nmae IS NULL'), ':3: error: t: there is no column "nmae"'],
    [mv('FROM raw |> FILTER id > 1'), 'expected an operator such as SELECT'],
    ['CREATE STREAMING TABLE t AS FROM STREAM(raw) |> LIMIT 1', 'LIMIT or OFFSET on a stream'],
    ['CREATE STREAMING TABLE t (n INT GENERATED ALWAYS AS IDENTITY, id INT) AS FROM STREAM(raw)', 'must be a BIGINT'],
    ['CREATE STREAMING TABLE t (n BIGINT GENERATED ALWAYS AS IDENTITY (INCREMENT BY 0))', 'must not be 0'],
    [
      'CREATE STREAMING TABLE t (n BIGINT GENERATED ALWAYS AS IDENTITY, id BIGINT) FLOW AUTO CDC FROM STREAM raw KEYS (id) SEQUENCE BY id',
      'takes no IDENTITY column',
    ],
    [mv("SELECT session_window(now(), '1 hour') w FROM raw"), 'only as a key of GROUP BY'],
    [
      "CREATE STREAMING TABLE t AS SELECT count(*) n FROM STREAM(raw) GROUP BY session_window(timestamp(id), '1 hour')",
      'need another key',
    ],
    [
      'CREATE STREAMING TABLE t; CREATE FLOW f DEPENDS ON (rae) AS INSERT INTO t BY NAME FROM STREAM(raw)',
      'did you mean "raw"',
    ],
    [
      `CREATE STREAMING TABLE t; CREATE FLOW f DEPENDS ON (g) AS INSERT INTO t BY NAME FROM STREAM(raw);
      CREATE FLOW g DEPENDS ON (f) AS INSERT INTO t BY NAME FROM STREAM(raw)`,
      'in a circle, f → g → f',
    ],
    [`CREATE FUNCTION f(x INT) RETURN f(x); ${mv('SELECT f(1) n')}`, 'f() calls itself'],
    [`CREATE FUNCTION f(x INT) RETURN x; ${mv('SELECT f() n')}`, 'needs a value for "x"'],
    [`CREATE FUNCTION f(x INT) RETURN x; ${mv('SELECT f(y => 1) n')}`, 'has no parameter "y"'],
    ['CREATE FUNCTION f() RETURNS TABLE (n INT) RETURN SELECT 1', 'f is a table function'],
    ['CREATE FUNCTION f() RETURNS INT LANGUAGE PYTHON AS $$ return 1 $$', 'f is a function in PYTHON'],
    [mv('SELECT util.absent(id) n FROM raw'), 'put its CREATE FUNCTION statement'],
    [
      'CREATE STREAMING TABLE t; CREATE FLOW f AS AUTO CDC INTO t FROM SNAPSHOT (SELECT * FROM raw) WITH VERSION (SELECT 1) KEYS (id)',
      'WITH VERSION is not supported',
    ],
    ['CREATE TABLE t FLOW INSERT BY NAME SELECT * FROM STREAM(raw)', 'CREATE TABLE is not a statement of a pipeline'],
    ['REFRESH STREAMING TABLE raw WHERE id > 1', 'REFRESH is not a statement of a pipeline'],
    ['REORG TABLE raw APPLY (PURGE)', 'REORG is not a statement of a pipeline'],
    [mv('SELECT * FROM cloud_files_state(TABLE(raw))'), 'cloud_files_state is not supported'],
    [mv("SELECT from_avro(binary(name), '{}') v FROM raw"), 'from_avro() has no translation'],
    [mv("SELECT * FROM read_files('in', `cloudFiles.cleanSource` => 'DELETE')"), 'cleanSource is not supported'],
    [
      mv("SELECT * FROM read_files('in', `cloudFiles.cleanSource.retentionDuration` => '9 days')"),
      'retentionDuration is not supported',
    ],
    [mv('SELECT parse_json(name) v FROM raw'), 'keep the JSON as a string'],
    [mv('SELECT name COLLATE UTF8_LCASE FROM raw'), 'COLLATE is not supported'],
    [mv('SELECT left(binary(name), 1) x FROM raw'), 'left() of bytes'],
    [mv('SELECT from_json(name, "a INT", map("mode", "FAILFAST")) x FROM raw'), "the option mode = 'FAILFAST'"],
    [mv('SELECT id FROM raw\nWHERE name = :who'), ':3: error: "who" has no value'],
    [mv('SELECT IDENTIFIER(name) FROM raw'), 'IDENTIFIER takes only strings'],
    [mv('SELECT * FROM IDENTIFIER("raw WHERE false")'), 'is not a name'],
    ['CREATE STREAMING TABLE t AS SELECT monotonically_increasing_id() n FROM STREAM raw', 'OVER a stream'],
    ...[
      ['SYSTEM SEQUENCE BY id', 'SCD TYPE 2'],
      ['WHERE id > 0', 'filter the changes in a temporary view'],
      ['STORED AS BITEMPORAL', 'SCD TYPE 2'],
      ['COLUMNS TO UPDATE name', 'IGNORE NULL UPDATES'],
    ].map(([clause, wayOut]) => [
      `CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM raw KEYS (id) SEQUENCE BY id ${clause}`,
      wayOut!,
    ]),
    [mv('SELECT id FROM raw a JOIN raw b ON a.id = b.id'), '"id" is ambiguous'],
    [
      'CREATE STREAMING TABLE t AS SELECT * FROM STREAM raw QUALIFY rank() OVER (ORDER BY id) = 1',
      'rank() OVER a stream',
    ],
    [
      'CREATE MATERIALIZED VIEW t (\n CONSTRAINT c EXPECT (nme = "a")) AS SELECT * FROM raw',
      ':3: error: t: expectation c: there is no column "nme"',
    ],
  ])('%s', async (sql, message) => {
    expect(await problemsOf({ 'p.sql': RAW + sql })).toEqual([expect.stringContaining(message)]);
  });
});

describe('what a table or a file does not keep', () => {
  it('gets a warning at its line, unless the SQL spells it out', async () => {
    const sql = `${RAW}CREATE MATERIALIZED VIEW t (a STRING, b STRING, c STRING, d SMALLINT, e TIMESTAMP_NTZ) AS SELECT
        to_json(struct(*)) a,
        to_json(struct(Id, Name, map_entries(map(1, 2)))) b,
        typeof(int(id)) c, 1 d, now() e FROM raw;
      CREATE STREAMING TABLE u AS SELECT id FROM cloud_files("in", "csv",
        map("cloudFiles.schemaHints", "id TINYINT, short STRING, name TIMESTAMP_NTZ"))`;
    expect(await problemsOf({ 'p.sql': sql })).toEqual(
      [
        ':2: warning: t: TINYINT or SMALLINT is not kept in d',
        ':2: warning: t: TIMESTAMP_NTZ is not kept in e',
        ':3: warning: t: the names from a table or file (id, name) are written in lower case',
        ':5: warning: t: typeof() says int',
        ':7: warning: u: TINYINT in a schema',
        ':7: warning: u: TIMESTAMP_NTZ in a schema',
      ].map((message): unknown => expect.stringContaining(message)),
    );
  });

  it("gets a warning where a file's narrow or zoneless column is used, unless a hint gives its type", async () => {
    const files = {
      'p/1.parquet': await writtenByDuckDb(
        "SELECT 1::SMALLINT s, [1::TINYINT] l, 1 i, now() instant, {'at': TIMESTAMP '2024-01-02'} wall",
      ),
      'a/1.avro': await avroFile({ at: { type: 'long', logicalType: 'local-timestamp-micros' } }, [{ at: 0 }]),
      'p.sql': `CREATE LIVE TABLE whole AS SELECT *
          FROM parquet.\`./p\`;
        CREATE LIVE TABLE avro AS SELECT * FROM avro.\`./a\`;
        CREATE LIVE TABLE part AS SELECT i, instant, to_json(struct(wall.at)) j FROM parquet.\`./p\`;
        CREATE LIVE TABLE hinted AS SELECT s, wall FROM read_files('p', schemaHints => 's INT, wall.at TIMESTAMP')`,
    };
    expect(await problemsOf(files)).toEqual([
      expect.stringContaining(':1: warning: whole: TIMESTAMP_NTZ is not kept in wall:'),
      expect.stringContaining(":2: warning: whole: the files' TINYINT or SMALLINT in s, l is read as INT"),
      expect.stringContaining(':3: warning: avro: TIMESTAMP_NTZ is not kept in at:'),
    ]);
    const p = new LocalDriver(tempFolder(files));
    await p.run();
    expect((await p.query('SELECT j FROM part')).rows).toEqual([['{"at":"2024-01-02T00:00:00.000"}']]);
  });

  it("gets a warning where a hash depends on a column's width, unless a cast gives that", async () => {
    const sql = RAW + mv('SELECT hash(name, id) a,\n xxhash64(int(id), bigint(id)) b FROM raw');
    expect(await problemsOf({ 'p.sql': sql })).toEqual([
      expect.stringContaining(':2: warning: t: id is hashed as a BIGINT'),
    ]);
  });

  it('gets a warning at the line of a generated column or a default', async () => {
    const sql = `${RAW}CREATE MATERIALIZED VIEW t (id INT,
      a STRING GENERATED ALWAYS AS (
        typeof(id)),
      b STRING DEFAULT typeof(now()))
      AS SELECT 1 id`;
    expect(await problemsOf({ 'p.sql': sql })).toEqual([
      expect.stringContaining(':4: warning: t: typeof()'),
      expect.stringContaining(':5: warning: t: typeof()'),
    ]);
  });

  it('is not lost on the way into a declared column', async () => {
    const sql = `/* a /* nested */ comment; \${unset} */
      CREATE MATERIALIZED VIEW t (at TIMESTAMP_NTZ, c CHAR(2), v STRUCT<w: ARRAY<VARCHAR(2)>>)
      AS SELECT '2024-01-02 03:04:05+02:00' at, 'ab' c, struct(array('a', 'cd  ') AS w) v`;
    const p = new LocalDriver(tempFolder({ 'p.sql': sql }));
    await p.run();
    expect(await p.rows("SELECT hour(at), c, array_join(v.w, '|') FROM t")).toEqual(['3,ab,a|cd']);
  });
});

describe('settings and names', () => {
  it('gives one notice for the settings that mean nothing here, and one for missing libraries', async () => {
    const settings = {
      id: 'x',
      photon: true,
      channel: 'CURRENT',
      libraries: [{ glob: { include: '/Workspace/etl/sql/**' } }, { file: { path: '/a/b.py' } }],
    };
    expect(
      await problemsOf({ 'pipeline.json': JSON.stringify(settings), 'sql/p.sql': RAW, 'other.sql': 'nonsense' }),
    ).toEqual([
      'pipeline.json:1: warning: these settings have no meaning here, and are ignored: id, photon, channel',
      'pipeline.json:1: warning: no SQL file here matches the libraries /a/b.py',
    ]);
  });

  it('maps a path by its longest prefix of whole folders', () => {
    const paths = { '/Volumes/c': 's3://bucket/c/', 'dbfs:/Volumes/c/near/': '.' };
    const sql = ['dbfs:/Volumes/c/x/*.csv', '/Volumes/c/near/y', '/Volumes/cd'].map(
      (path, index) => `CREATE LIVE TABLE t${index} AS SELECT * FROM csv.\`${path}\``,
    );
    const { graph } = loadPipeline(tempFolder({ 'pipeline.json': JSON.stringify({ paths }), 'p.sql': sql.join(';') }));
    expect(readsOf(graph, 'files').map(({ source }) => source.path)).toEqual([
      's3://bucket/c/x/*.csv',
      'y',
      '/Volumes/cd',
    ]);
  });

  it('tells apart tables of one name in several schemas', () => {
    const { graph, problems } = loadPipeline(
      tempFolder({
        'a.sql':
          'CREATE LIVE TABLE c.bronze.orders AS SELECT 1 x; CREATE LIVE TABLE c.gold.total AS SELECT * FROM silver.orders',
        'b.sql':
          'USE CATALOG c; USE SCHEMA silver; CREATE LIVE TABLE orders AS SELECT * FROM c.bronze.orders; CREATE LIVE TABLE more AS SELECT * FROM orders',
      }),
    );
    expect(problems.hasErrors).toBe(false);
    expect(
      graph.flows.map(({ name, inputs }) =>
        [name, ...inputs.map((input) => input.kind === 'dataset' && input.name)].join(' < '),
      ),
    ).toEqual(['bronze_orders', 'silver_orders < bronze_orders', 'total < silver_orders', 'more < silver_orders']);
  });

  it('tells apart tables of one name and schema in several catalogs', () => {
    const sql = `CREATE LIVE TABLE bronze.shop.orders AS SELECT 1 x;
      CREATE LIVE TABLE silver.shop.orders AS SELECT * FROM bronze.shop.orders;
      CREATE LIVE TABLE total AS SELECT * FROM shop.orders`;
    const flowsWith = (settings: object): string[] =>
      loadPipeline(tempFolder({ 'pipeline.json': JSON.stringify(settings), 'p.sql': sql })).graph.flows.map(
        ({ name, inputs }) => [name, ...inputs.map((input) => 'name' in input && input.name)].join(' < '),
      );
    expect(flowsWith({ catalog: 'silver' })).toEqual(['bronze_orders', 'orders < bronze_orders', 'total < orders']);
    expect(flowsWith({})).toEqual(['bronze_orders', 'silver_orders < bronze_orders', 'total < shop.orders']);
  });

  it('reads Kafka and a table that the pipeline does not own', async () => {
    const folder = tempFolder({
      'pipeline.json': JSON.stringify({ configuration: { 'lakeline.table.my-lake.names': 'names.csv' } }),
      'names.csv': 'id,name\n1,a\n',
      'p.sql': `CREATE STREAMING TABLE t AS SELECT name, value::string:n::int n, k.offset
        FROM STREAM read_kafka(subscribe => "taps", startingOffsets => "earliest") k JOIN \`my-lake\`.names ON string(key) = id`,
      'kafka/taps.messages.jsonl': '{"key":"1","value":"{\\"n\\":7}"}\n',
    });
    expect(await lakeline(['run', folder])).toMatchObject({ exitCode: 0 });
    expect(await new LocalDriver(folder).rows('SELECT * FROM t')).toEqual(['a,7,0']);
  });

  it('takes :parameters, and unpivots a stream and pivots it back', async () => {
    const folder = tempFolder({
      'pipeline.json': JSON.stringify({ configuration: { source: 'raw', least: '2' } }),
      'in/1.csv': 'id,name\n1,a\n2,b\n',
      'p.sql': `${RAW}CREATE STREAMING TABLE tall AS FROM (SELECT id, name, upper(name) big FROM STREAM IDENTIFIER(:source))
        UNPIVOT (text FOR kind IN (name, big));
        ${mv("SELECT * FROM tall PIVOT (max(text) FOR kind IN ('big', 'name')) WHERE id >= :least")}`,
    });
    expect(await lakeline(['run', folder])).toMatchObject({ exitCode: 0 });
    expect(await new LocalDriver(folder).rows('SELECT * FROM t')).toEqual(['2,B,b']);
  });

  it('takes a watermark on a qualified column of a view', async () => {
    const sql = `${RAW}CREATE TEMPORARY VIEW timed AS SELECT timestamp(id * 3600) at FROM STREAM raw;
      CREATE STREAMING TABLE t AS SELECT hour(window.start) hour, count(*) n
      FROM STREAM timed WATERMARK e.at DELAY OF INTERVAL 1 MINUTE AS e GROUP BY window(e.at, '1 hour')`;
    const p = new LocalDriver(tempFolder({ 'in/1.csv': 'id,name\n1,a\n1,b\n3,c\n', 'p.sql': sql }));
    await p.run();
    expect(await p.rows('SELECT * FROM t')).toEqual(['1,2']);
  });

  it('takes a schema written as one struct', async () => {
    const sql = mv(`SELECT id + 1, tags[0] FROM read_files('in', format => 'json',
      schema => 'STRUCT<id: INT, tags: ARRAY<STRING>>')`);
    const p = new LocalDriver(tempFolder({ 'in/1.json': '{"id":1,"tags":["a"]}', 'p.sql': sql }));
    await p.run();
    expect(await p.rows('SELECT * FROM t')).toEqual(['2,a']);
  });

  it('lets an empty array that inline takes from a struct have the type that it meets', async () => {
    const sql = mv(
      'SELECT size(v), get(v, 0).x FROM (SELECT inline(array(struct(array() AS v))) UNION ALL SELECT array(struct(7 AS x)))',
    );
    const p = new LocalDriver(tempFolder({ 'p.sql': sql }));
    await p.run();
    expect((await p.rows('SELECT * FROM t')).sort()).toEqual(['0,', '1,7']);
  });

  it('builds a path from a parameter', async () => {
    const sql = `SET root = in; ${mv("SELECT name FROM read_files(:root || '/' || concat('*', '.csv'))")}`;
    const p = new LocalDriver(tempFolder({ 'in/1.csv': 'id,name\n1,a\n', 'p.sql': sql }));
    await p.run();
    expect(await p.rows('SELECT * FROM t')).toEqual(['a']);
  });

  it('takes the default collation, and a comment in several strings', () => {
    const sql = `CREATE MATERIALIZED VIEW t (s VARCHAR(9) COLLATE UTF8_BINARY) COMMENT 'one '
      "two" DEFAULT COLLATION UTF8_BINARY AS SELECT 'a' COLLATE UTF8_BINARY s`;
    const { graph, problems } = loadPipeline(tempFolder({ 'p.sql': sql }));
    expect([problems.all, graph.datasets[0]!.comment]).toEqual([[], 'one two']);
  });

  it('applies changes whose rows hold an array of structs', async () => {
    const sql = `${RAW}CREATE TEMPORARY VIEW changes AS SELECT id, array(struct(name, timestamp(id) AS at)) visits FROM STREAM raw;
      CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM changes KEYS (id) SEQUENCE BY id STORED AS SCD TYPE 2`;
    const p = new LocalDriver(tempFolder({ 'in/1.csv': 'id,name\n1,a\n', 'p.sql': sql }));
    await p.run();
    expect(await p.rows('SELECT id, visits[1].name FROM t')).toEqual(['1,a']);
  });

  it('keeps text and names intact in a pipeline.ts of the Databricks dialect', async () => {
    const p = new LocalDriver();
    await p.define({
      'pipeline.ts': String.raw`import { literal, pipeline } from 'lakeline';
        const p = pipeline({ dialect: 'databricks' });
        const a = p.materializedView('a', { query: 'SELECT 7 / 2 half, ' + literal("it's \\") + ' text', expectOrFail: { ok: 'text != ""' } });
        p.materializedView('b', { query: 'SELECT * FROM ' + a });
        export default p;`,
    });
    await p.run();
    expect(await p.rows('SELECT * FROM b')).toEqual(["3.5,it's \\"]);
  });
});

describe('failures while running', () => {
  it.each([
    [mv('SELECT int(name) x FROM raw'), "'a' is not a valid integer"],
    [mv('SELECT int(substr(name, 2)) x FROM raw'), "'' is not a valid integer"],
    [mv('SELECT 1 / (id - 1) x FROM raw'), 'Division by zero'],
    [mv('SELECT assert_true(id > 1, "too small") IS NULL x FROM raw'), 'Raised: too small'],
    [mv('SELECT parse_url(name || " b", "HOST") x FROM raw'), 'a b is not a URL'],
    ['CREATE MATERIALIZED VIEW t (name CHAR(2)) AS SELECT name FROM raw', 'padding a value for name'],
    ['CREATE MATERIALIZED VIEW t (name VARCHAR(2)) AS SELECT name || "bc" name FROM raw', 'too long for name'],
    [
      'CREATE MATERIALIZED VIEW t (id BIGINT, n BIGINT GENERATED ALWAYS AS (id + 1)) AS SELECT id, 5 n FROM raw',
      'value of n differs',
    ],
  ])('%s', async (sql, message) => {
    const p = new LocalDriver(tempFolder({ 'in/1.csv': 'id,name\n1,a\n', 'p.sql': RAW + sql }));
    const errors = JSON.stringify((await p.runFailing()).t!.errors);
    expect(errors).toContain(message);
    expect(errors).not.toContain('Cannot cast');
  });
});

it('warns of a limit on the sample for a schema, and of two headers that are one column', async () => {
  const sample = 'spark.databricks.cloudFiles.schemaInference.sampleSize';
  const pipeline = new LocalDriver();
  await pipeline.define({
    'pipeline.json': JSON.stringify({ configuration: { [`${sample}.numBytes`]: '1gb' } }),
    'a.sql': `SET ${sample}.numFiles = 1;\nCREATE STREAMING TABLE t AS FROM STREAM read_files('in', format => 'csv')`,
  });
  await pipeline.land({ 'in/1.csv': 'ID,weight\n1,5\n', 'in/2.csv': 'id, weight\n2,6\n' });
  expect(loadPipeline(pipeline.folder).problems.all.map(formatProblem)).toEqual([
    expect.stringContaining(`a.sql:1: warning: the setting ${sample}.numFiles is ignored`),
    expect.stringContaining(`pipeline.json:1: warning: the setting ${sample}.numBytes is ignored`),
  ]);
  expect((await pipeline.run()).t.warnings).toEqual([expect.stringContaining('" weight" of in/2.csv are one column')]);
});
