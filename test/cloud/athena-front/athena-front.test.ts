import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Athena, type WorkGroupConfiguration } from '@aws-sdk/client-athena';
import { Glue } from '@aws-sdk/client-glue';
import { S3 } from '@aws-sdk/client-s3';
import { DuckDBInstance } from '@duckdb/node-api';
import getPort from 'get-port';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { testClient } from './test-client.js';
import { frontAt } from '../rig/athena-control.js';
import { athenaFrontSpec } from '../rig/athena-service.js';
import { rig } from '../rig/index.js';
import { startService } from '../rig/service.js';

// These tests clear the front's statements and faults, so they have a front of their own on the rig's Trino.
const url = `http://127.0.0.1:${await getPort({ host: '127.0.0.1' })}`;
const athenaFront = frontAt(url);

/** Names both the bucket and the database. */
const db = `front${randomBytes(4).toString('hex')}`;
const s3 = new S3({});
const glue = new Glue({});
const client = testClient(url, {
  QueryExecutionContext: { Database: db },
  ResultConfiguration: { OutputLocation: `s3://${db}/results/` },
});
const { athena, start, finish, run, rows, failure } = client;

const create = (table: string, columns: string, partitioning = '', properties = '') =>
  `CREATE TABLE IF NOT EXISTS \`${db}\`.\`${table}\` (${columns}) ${partitioning}
   LOCATION 's3://${db}/${table}/' TBLPROPERTIES ('table_type'='ICEBERG'${properties})`;
const ctas = (table: string, query: string, properties = '') =>
  `CREATE TABLE "${db}"."${table}"
   WITH (table_type='ICEBERG', is_external=false, location='s3://${db}/${table}/'${properties}) AS ${query}`;
const numbers = (count: number) => `SELECT n FROM UNNEST(sequence(1, ${count})) AS t (n)`;
const repeated = (count: number, item: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => item(index)).join(', ');

const glueTable = async (Name: string) => (await glue.getTable({ DatabaseName: db, Name })).Table!;
const fileCount = async (Prefix: string) => (await s3.listObjectsV2({ Bucket: db, Prefix })).KeyCount;

beforeAll(async () => {
  const spec = { ...athenaFrontSpec(url, rig.trinoUrl, rig.env), name: 'tested-athena-front' };
  const front = await startService(spec, dirname(process.env.LAKELINE_RIG!));
  front.crashed.catch(() => {});
  return () => front.stop();
});
beforeAll(async () => {
  await s3.createBucket({ Bucket: db });
  await glue.createDatabase({ DatabaseInput: { Name: db } });
  await run(create('t', '`id` bigint, `ts` timestamp, `point` struct<x:int>'));
});
beforeEach(() => athenaFront.reset());

describe('refusals', () => {
  type Refusal = [what: string, sql: string, message: RegExp];

  it.each<Refusal>([
    ['a syntax error', 'SELECT FROM t', /line 1:8/],
    ['two statements', 'SELECT 1; SELECT 2', /Only one/],
    ['backticks in a query', 'SELECT `id` FROM t', /backquoted/],
    ['double quotes in CREATE TABLE', create('x', '"id" int'), /'"id"'/],
    ['double quotes in ALTER TABLE', 'ALTER TABLE "t" ADD COLUMNS (a int)', /'"t"'/],
    ['double quotes in DROP TABLE', 'DROP TABLE "t"', /'"t"'/],
    ['double quotes in OPTIMIZE', 'OPTIMIZE "t" REWRITE DATA USING BIN_PACK', /'"t"'/],
    ['a bare reserved word in OPTIMIZE', `OPTIMIZE ${db}.order REWRITE DATA USING BIN_PACK`, /needs backticks/],
    [
      'a bare leading digit in OPTIMIZE',
      `OPTIMIZE ${db}.2024_sales REWRITE DATA USING BIN_PACK`,
      /mismatched|backticks/,
    ],
    ['a bare leading underscore in VACUUM', `VACUUM ${db}._t`, /needs backticks/],
    ['a bare reserved word in DDL', create('x', 'a struct<order:int>'), /needs backticks/],
    ['an SQL comment in DDL', '/* why */ DROP TABLE x', /SQL comment/],
    ["Trino's nested types in DDL", create('x', 'a array(int)'), /Expecting: '<'/],
    ['NOT NULL', create('x', 'a int NOT NULL'), /'NOT'/],
    ['a table comment', create('x', 'a int', "COMMENT 'about'"), /'COMMENT'/],
    ["CTAS's argument order in DDL", create('x', 'a int', 'PARTITIONED BY (bucket(a, 4))'), /<number>/],
    ['CREATE OR REPLACE TABLE', 'CREATE OR REPLACE TABLE x AS SELECT 1 AS a', /mismatched input 'TABLE'/],
    ['CREATE TABLE LIKE', 'CREATE TABLE x (LIKE t)', /'LIKE'/],
    ['ALTER TABLE IF EXISTS', 'ALTER TABLE IF EXISTS t DROP COLUMN id', /'IF'/],
    ['ALTER TABLE EXECUTE', 'ALTER TABLE t EXECUTE optimize', /'EXECUTE'/],
    ['TRUNCATE', 'TRUNCATE TABLE t', /'TRUNCATE'/],
    ['INSERT OVERWRITE', 'INSERT OVERWRITE t SELECT 1', /'OVERWRITE'/],
    ['a procedure', "CALL system.unregister_table('a', 'b')", /'CALL'/],
    ['a materialized view', 'CREATE MATERIALIZED VIEW x AS SELECT 1 AS a', /'CREATE'/],
    ['NOT MATCHED BY SOURCE', 'MERGE INTO t USING t s ON true WHEN NOT MATCHED BY SOURCE THEN DELETE', /MATCHED BY/],
    ['QUALIFY', 'SELECT id FROM t WHERE true QUALIFY row_number() OVER () = 1', /'QUALIFY'/],
    ['SELECT * EXCEPT', 'SELECT * EXCEPT (id) FROM t', /'id'/],
    ['WITH FUNCTION', 'WITH FUNCTION f() RETURNS int RETURN 1 SELECT f()', /WITH FUNCTION/],
    ['json_table', "SELECT * FROM json_table('[]', 'lax $' COLUMNS (a int))", /JSON_TABLE/],
  ])('throws from StartQueryExecution on %s', async (_, sql, message) => {
    await expect(start(sql)).rejects.toMatchObject({
      name: 'InvalidRequestException',
      AthenaErrorCode: 'MALFORMED_QUERY',
      message: expect.stringMatching(message),
    });
    expect(await athenaFront.statements()).toEqual([]);
  });

  const wideMerge = `MERGE INTO t USING t s ON false WHEN NOT MATCHED
    THEN INSERT (${repeated(322, (index) => `c${index}`)}) VALUES (${repeated(322, String)})`;

  it.each<Refusal>([
    ...['integer', 'varchar(10)', 'tinyint', 'array<smallint>', 'uuid'].map((type): Refusal => [
      `${type} in DDL`,
      create('x', `a ${type}`),
      /Type not supported/,
    ]),
    ...["TINYINT '1'", "ARRAY[SMALLINT '1']", "CHAR 'a'", "JSON '1'", "INTERVAL '1' DAY"].map((value): Refusal => [
      `${value} in CTAS`,
      ctas('x', `SELECT ${value} AS a`),
      /Type not supported/,
    ]),
    ['string in a query', "SELECT CAST('a' AS string)", /Unknown type: string/],
    ['a bare NULL in CTAS', ctas('x', 'SELECT NULL AS a'), /COLUMN_TYPE_UNKNOWN/],
    ['timestamp(3) in CTAS', ctas('x', 'SELECT ARRAY[localtimestamp] AS a'), /Timestamp precision \(3\)/],
    ['an external Iceberg CTAS', ctas('x', 'SELECT 1 AS a').replace('false', 'true'), /is_external/],
    ['an unknown property', create('x', 'a int', '', ", 'owner'='me'"), /Unsupported table property key: owner/],
    ["Trino's properties in CTAS", ctas('x', 'SELECT 1 AS a', ', format_version=2'), /key: format_version/],
    ['a threshold of 50', "ALTER TABLE t SET TBLPROPERTIES ('optimize_rewrite_data_file_threshold'='50')", /Invalid/],
    ['a long column comment', create('x', `a int COMMENT '${'x'.repeat(256)}'`), /255/],
    ['a quote in a column comment', create('x', "a int COMMENT 'it''s'"), /unconfirmed/],
    ['narrowing a column', 'ALTER TABLE t CHANGE COLUMN id id int', /bigint -> integer/],
    ['restating a struct', "ALTER TABLE t CHANGE COLUMN point point struct<x:int> COMMENT 'c'", /nested type/],
    ['a timestamp(6) cast in a view', 'CREATE VIEW x AS SELECT CAST(ts AS timestamp(6)) AS a FROM t', /Hive type/],
    [
      'a six-digit literal in a view',
      "CREATE VIEW x AS SELECT ts, TIMESTAMP '2024-01-31 10:00:00.123456' AS a FROM t",
      /Hive type/,
    ],
    [
      'a clock in microseconds in a view',
      `CREATE VIEW x AS SELECT ARRAY[localtimestamp(6)] AS a FROM "${db}"."t"`,
      /Hive type/,
    ],
    ['a time zone in a view', 'CREATE VIEW x AS SELECT ARRAY[now()] AS a', /Hive type/],
    ['$file_modified_time in a view', 'CREATE VIEW x AS SELECT "$file_modified_time" AS a FROM t', /cannot use/],
    ['any_value', 'SELECT any_value(id) FROM t', /FUNCTION_NOT_FOUND/],
    ['an array of 255 items', `SELECT ARRAY[${repeated(255, String)}]`, /Too many arguments/],
    ['a call with 128 arguments', `SELECT greatest(${repeated(128, String)})`, /Too many arguments/],
    ['a MERGE of 322 columns', wideMerge, /INTERNAL_ERROR_QUERY_ENGINE/],
  ])('starts, then fails, on %s', async (_, sql, message) => {
    expect((await failure(sql))?.ErrorMessage).toMatch(message);
  });

  it('takes backticks in a nested path only where they are needed', async () => {
    await expect(start('ALTER TABLE t ADD COLUMNS (`point`.`z` string)')).rejects.toThrow('needless backticks');
  });

  it('writes at most 100 partitions at once', async () => {
    await run(create('wide', 'n bigint', 'PARTITIONED BY (n)'));
    expect((await failure(`INSERT INTO wide ${numbers(101)}`))?.ErrorMessage).toMatch(
      'ICEBERG_TOO_MANY_OPEN_PARTITIONS',
    );
    expect((await run(`INSERT INTO wide ${numbers(100)}`)).UpdateCount).toBe(100);
  });

  it('takes at most 262,144 bytes of SQL', async () => {
    const sql = `SELECT length('${'é'.repeat(131_063)}x')`;
    expect(Buffer.byteLength(sql)).toBe(262_144);
    expect(await rows(sql)).toEqual([['131064']]);
    await expect(start(`${sql} `)).rejects.toThrow('262144');
  });

  it('does not look for refused words in strings or comments', async () => {
    expect(await rows("SELECT 'any_value(1.5); WITH FUNCTION f' -- json_table(;")).toEqual([
      ['any_value(1.5); WITH FUNCTION f'],
    ]);
  });
});

describe('results', () => {
  it('has a header row, omits NULL, and reports base type names', async () => {
    const { ResultSet } = await run("SELECT CAST(NULL AS real) AS a, ARRAY[''] AS b, DECIMAL '1.50' AS c, '' AS d");
    expect(ResultSet!.Rows!.map((row) => row.Data)).toStrictEqual([
      ['a', 'b', 'c', 'd'].map((VarCharValue) => ({ VarCharValue })),
      [{}, { VarCharValue: '[]' }, { VarCharValue: '1.50' }, { VarCharValue: '' }],
    ]);
    expect(ResultSet!.ResultSetMetadata!.ColumnInfo).toMatchObject([
      { Type: 'float' },
      { Type: 'array' },
      { Type: 'decimal', Precision: 3, Scale: 2 },
      { Type: 'varchar' },
    ]);
  });

  it('has no header for SHOW', async () => {
    const names = (await run('SHOW TABLES')).ResultSet!.Rows!.map((row) => row.Data![0]!.VarCharValue);
    expect(names[0]).toBe('t');
  });

  it("prints values in Athena's text form", async () => {
    const printed = {
      '9223372036854775807': '9223372036854775807',
      '1e10': '1.0E10',
      'nan()': 'NaN',
      true: 'true',
      "X'0aff'": '0a ff',
      "TIMESTAMP '2024-01-31 10:00:00.123456'": '2024-01-31 10:00:00.123456',
      "ARRAY['a, b', NULL]": '[a, b, null]',
      "MAP(ARRAY['k'], ARRAY[1])": '{k=1}',
      "CAST(ROW(1, ARRAY['x']) AS row(a int, b array(varchar)))": '{a=1, b=[x]}',
    };
    expect(await rows(`SELECT ${Object.keys(printed).join(', ')}`)).toEqual([Object.values(printed)]);
  });

  it('reads 1.5 as a double, and truncates in a narrowing timestamp cast', async () => {
    const late = "TIMESTAMP '2024-01-31 23:59:59.999999'";
    expect(
      await rows(`SELECT typeof(1.5), typeof(DECIMAL '1.5'), CAST(${late} AS timestamp),
        CAST(CAST(${late} AS timestamp(3)) AS timestamp(0)), TRY_CAST('no' AS timestamp)`),
    ).toEqual([['double', 'decimal(2,1)', '2024-01-31 23:59:59.999', '2024-01-31 23:59:59', undefined]]);
  });

  it('pages by 1,000 rows, with a token after a full last page', async () => {
    const { QueryExecutionId } = await finish(await start(`${numbers(1999)} ORDER BY n`));
    const pages = [];
    let NextToken: string | undefined;
    do {
      const page = await athena.getQueryResults({ QueryExecutionId, NextToken });
      pages.push(page.ResultSet!.Rows!.map((row) => row.Data![0]!.VarCharValue));
      NextToken = page.NextToken;
    } while (NextToken);
    expect(pages.map((page) => [page.length, page[0], page.at(-1)])).toEqual([
      [1000, 'n', '999'],
      [1000, '1000', '1999'],
      [0, undefined, undefined],
    ]);
    await expect(athena.getQueryResults({ QueryExecutionId, MaxResults: 1001 })).rejects.toThrow('MaxResults');
  });

  it.each([
    ['SELECT * FROM missing', 1301],
    ['SELECT missing FROM t', 1006],
    ["SELECT 1 + 'a'", 1002],
  ])('classifies the failure of %s', async (sql, ErrorType) => {
    expect(await failure(sql)).toMatchObject({ ErrorCategory: 2, ErrorType, Retryable: false });
  });

  it('binds parameters as SQL expressions', async () => {
    expect(await rows("SELECT ? + 1, ?, '?'", { ExecutionParameters: ['1', "'a'"] })).toEqual([['2', 'a', '?']]);
  });
});

describe('request tokens', () => {
  it.each([31, 129])('refuses one of %i characters', async (length) => {
    await expect(start('SELECT 1', { ClientRequestToken: 'x'.repeat(length) })).rejects.toThrow('ClientRequestToken');
  });

  it('returns the first execution, even a failed one, whatever the work group', async () => {
    const ClientRequestToken = randomUUID();
    const first = await finish(await start('SELECT * FROM missing', { ClientRequestToken }));
    expect(first.Status!.State).toBe('FAILED');
    expect(await start('SELECT * FROM missing', { ClientRequestToken, WorkGroup: 'other' })).toBe(
      first.QueryExecutionId,
    );
    expect(await athenaFront.statements()).toHaveLength(1);
  });

  it.each([
    { QueryString: 'SELECT 2' },
    { QueryExecutionContext: { Database: 'other' } },
    { ResultConfiguration: { OutputLocation: 's3://other/' } },
  ])('refuses a replay with %o', async (change) => {
    const ClientRequestToken = randomUUID();
    await start('SELECT 1', { ClientRequestToken });
    await expect(start('SELECT 1', { ClientRequestToken, ...change })).rejects.toMatchObject({
      AthenaErrorCode: 'IDEMPOTENT_PARAMETER_MISMATCH',
    });
  });
});

describe('work groups', () => {
  async function workGroup(Configuration: WorkGroupConfiguration): Promise<string> {
    const Name = randomUUID();
    await new Athena({ endpoint: rig.awsUrl }).createWorkGroup({ Name, Configuration });
    return Name;
  }

  it('needs one that exists, and a result location', async () => {
    await expect(start('SELECT 1', { WorkGroup: 'missing' })).rejects.toThrow('WorkGroup missing is not found');
    await expect(start('SELECT 1', { ResultConfiguration: undefined })).rejects.toThrow('No output location');
  });

  it.each([
    [true, 's3://own/'],
    [false, `s3://${db}/results/`],
  ])("overrides the request's location if enforcing is %s", async (EnforceWorkGroupConfiguration, location) => {
    const ResultConfiguration = { OutputLocation: 's3://own/' };
    const id = await start('SELECT 1', {
      WorkGroup: await workGroup({ EnforceWorkGroupConfiguration, ResultConfiguration }),
    });
    expect((await finish(id)).ResultConfiguration!.OutputLocation).toBe(`${location}${id}.csv`);
  });

  it('needs no location for managed results', async () => {
    const WorkGroup = await workGroup({ ManagedQueryResultsConfiguration: { Enabled: true } });
    expect(await rows('SELECT 1', { WorkGroup, ResultConfiguration: undefined })).toEqual([['1']]);
  });
});

describe('faults', () => {
  const insert = (id: number) => `INSERT INTO t (id) VALUES (${id})`;
  const stored = async (id: number) => (await rows(`SELECT id FROM t WHERE id = ${id}`)).length;

  it('throttles matching starts, as often as asked', async () => {
    await athenaFront.inject({ match: 'SELECT 7', fault: 'throttle', times: 2 });
    await run('SELECT 1');
    await expect(start('SELECT 7')).rejects.toMatchObject({ name: 'TooManyRequestsException' });
    await expect(start('SELECT 7')).rejects.toMatchObject({ name: 'TooManyRequestsException' });
    expect(await rows('SELECT 7')).toEqual([['7']]);
  });

  it('writes nothing on a commit conflict', async () => {
    await athenaFront.inject({ match: '^INSERT', fault: 'commit-conflict' });
    expect(await failure(insert(1))).toMatchObject({
      ErrorType: 233,
      ErrorMessage: expect.stringMatching('COMMIT_ERROR'),
    });
    expect(await stored(1)).toBe(0);
  });

  it('gives every Iceberg error the type of a commit conflict', async () => {
    await athenaFront.inject({ match: '^INSERT', fault: 'fail', error: 'ICEBERG_BAD_DATA' });
    expect(await failure(insert(5))).toMatchObject({ ErrorType: 233, Retryable: false });
  });

  it('commits, and reports a failure', async () => {
    await athenaFront.inject({ match: '^INSERT', fault: 'commit-then-fail' });
    expect(await failure(insert(2))).toMatchObject({ ErrorCategory: 1, Retryable: true });
    expect(await stored(2)).toBe(1);
  });

  it('stays RUNNING before it executes', async () => {
    await athenaFront.inject({ match: '^INSERT', fault: 'delay', ms: 1500 });
    const QueryExecutionId = await start(insert(3));
    await expect(athena.getQueryResults({ QueryExecutionId })).rejects.toThrow('Current state: RUNNING');
    expect((await finish(QueryExecutionId)).Statistics!.TotalExecutionTimeInMillis).toBeGreaterThan(1500);

    await athena.stopQueryExecution({ QueryExecutionId });
    expect((await client.describe(QueryExecutionId)).Status!.State).toBe('SUCCEEDED');
    expect(await stored(3)).toBe(1);
  });

  it('never executes a statement that is stopped while it waits', async () => {
    await athenaFront.inject({ match: '^INSERT', fault: 'delay', ms: 2000 });
    const QueryExecutionId = await start(insert(4));
    await athena.stopQueryExecution({ QueryExecutionId });
    await sleep(3500);
    expect((await client.describe(QueryExecutionId)).Status!.State).toBe('CANCELLED');
    expect(await stored(4)).toBe(0);
  });

  it('forgets unused faults on reset', async () => {
    await athenaFront.inject({ match: '', fault: 'throttle' });
    await athenaFront.reset();
    expect(await rows('SELECT 1')).toEqual([['1']]);
  });
});

describe('Iceberg tables', () => {
  it('creates and evolves one through Hive DDL', async () => {
    const columns = `\`id\` int COMMENT 'the key', \`__batch\` bigint, a timestamp, b timestamp, c date, d date,
      \`items\` array<struct<\`order\`:int,tags:map<string,decimal(10,2)>>>`;
    const partitioning = 'PARTITIONED BY (`__batch`, hour(`a`), day(b), month(c), year(d), bucket(4, `id`))';
    await run(create('evolving', columns, partitioning, ", 'format'='parquet', 'write_compression'='zstd'"));
    await run(create('evolving', 'ignored int'));
    await run("ALTER TABLE `evolving` ADD COLUMNS (`f` float COMMENT 'new', g binary, items.element.z string)");
    await run("ALTER TABLE `evolving` CHANGE COLUMN `f` `ratio` double COMMENT 'changed'");
    await run('ALTER TABLE `evolving` CHANGE COLUMN items.element.`order` `order` bigint');
    await run('ALTER TABLE `evolving` DROP COLUMN g');

    const probe = `SELECT typeof(a), typeof(ratio), typeof(items)
      FROM (VALUES 1) LEFT JOIN (SELECT * FROM "awsdatacatalog"."${db}"."evolving" LIMIT 0) ON true`;
    expect(await rows(probe)).toEqual([
      ['timestamp(6)', 'double', 'array(row(order bigint, tags map(varchar, decimal(10,2)), z varchar))'],
    ]);
    const commented = (await glueTable('evolving')).StorageDescriptor!.Columns!.filter((column) => column.Comment);
    expect(commented).toMatchObject([
      { Name: 'id', Comment: 'the key' },
      { Name: 'ratio', Comment: 'changed' },
    ]);
  });

  it('counts the rows that statements write and the bytes that they scan', async () => {
    await run(ctas('counted', numbers(3), ", partitioning=ARRAY['bucket(n, 2)']"));
    await run(`INSERT INTO counted ${numbers(5)} WHERE n NOT IN (SELECT n FROM counted)`);
    await run(`MERGE INTO counted t USING (VALUES 5, 6) s (n) ON t.n = s.n
      WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT (n) VALUES (s.n)`);
    await run('DELETE FROM counted WHERE n = 1');
    expect(await rows('SELECT sum(n) FROM counted')).toEqual([['15']]);

    const statements = await athenaFront.statements();
    expect(statements.map((statement) => statement.updateCount)).toEqual([3, 2, 2, 1, undefined]);
    expect(statements.at(-1)).toMatchObject({ state: 'SUCCEEDED', workGroup: 'primary' });
    expect(statements.at(-1)!.bytesScanned).toBeGreaterThan(0);
  });

  it('counts 0 for a DELETE from an empty table', async () => {
    await run(create('unused', 'n int'));
    expect(await run('DELETE FROM unused')).toMatchObject({ UpdateCount: 0, ResultSet: { Rows: [] } });
  });

  it('passes a timestamp through a view, and replaces and drops the view', async () => {
    await run(ctas('viewed', "SELECT TIMESTAMP '2024-01-31 10:00:00.123456' AS ts"));
    await run('CREATE OR REPLACE VIEW "v" AS SELECT 1 AS a');
    await run('CREATE OR REPLACE VIEW "v" AS SELECT ts FROM viewed');
    expect(await rows('SELECT * FROM v')).toEqual([['2024-01-31 10:00:00.123456']]);
    await run('DROP VIEW IF EXISTS "v"');
    expect((await failure('SELECT * FROM v'))?.ErrorType).toBe(1301);
  });

  it('compacts files and expires snapshots', async () => {
    await run(create('upkept', 'n int'));
    await run('INSERT INTO upkept VALUES 1');
    await run('INSERT INTO upkept VALUES 2');
    await run(`OPTIMIZE ${db}.upkept REWRITE DATA USING BIN_PACK`);
    await run(`VACUUM ${db}.upkept`);
    expect(await rows('SELECT count(*) FROM "upkept$files"')).toEqual([['1']]);
    expect(await fileCount('upkept/data/')).toBe(3);

    await run("ALTER TABLE upkept SET TBLPROPERTIES ('vacuum_max_snapshot_age_seconds'='1')");
    await sleep(1100);
    await run(`VACUUM ${db}.upkept`);
    expect(await fileCount('upkept/data/')).toBe(1);
  });

  it("deletes a table's files with DROP TABLE", async () => {
    await run(ctas('dropped', 'SELECT 1 AS a WITH NO DATA'));
    expect(await fileCount('dropped/')).toBeGreaterThan(0);
    await run('DROP TABLE IF EXISTS `dropped`');
    expect(await fileCount('dropped/')).toBe(0);
  });

  it('sees at once a swap of metadata, and a deletion, made through Glue', async () => {
    await run(ctas('live', 'SELECT 1 AS a'));
    await run(ctas('next', "SELECT 'new' AS b"));
    expect(await rows('SELECT * FROM live, next')).toEqual([['1', 'new']]);

    const { Parameters, StorageDescriptor, TableType } = await glueTable('next');
    const { VersionId } = await glueTable('live');
    await glue.updateTable({
      DatabaseName: db,
      VersionId,
      TableInput: { Name: 'live', TableType, Parameters, StorageDescriptor },
    });
    await glue.deleteTable({ DatabaseName: db, Name: 'next' });

    await run("INSERT INTO live VALUES 'newer'");
    expect(await rows('SELECT b FROM live ORDER BY b')).toEqual([['new'], ['newer']]);
    expect((await failure('SELECT * FROM next'))?.ErrorType).toBe(1301);
  });
});

describe('Hive tables made through Glue', () => {
  const PARQUET = {
    InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  };
  const JSON_LINES = {
    InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.openx.data.jsonserde.JsonSerDe' },
  };

  async function createThroughGlue(Name: string, format: typeof PARQUET, types: Record<string, string>): Promise<void> {
    const Columns = Object.entries(types).map(([Name, Type]) => ({ Name, Type }));
    const StorageDescriptor = { ...format, Columns, Location: `s3://${db}/${Name}/` };
    await glue.createTable({
      DatabaseName: db,
      TableInput: { Name, TableType: 'EXTERNAL_TABLE', PartitionKeys: [], StorageDescriptor },
    });
  }

  async function parquet(query: string): Promise<Buffer> {
    const folder = mkdtempSync(join(tmpdir(), 'lakeline-parquet-'));
    const file = join(folder, 'rows.parquet');
    await (await (await DuckDBInstance.create()).connect()).run(`COPY (${query}) TO '${file}'`);
    const bytes = readFileSync(file);
    rmSync(folder, { recursive: true });
    return bytes;
  }

  it('reads Parquet and JSON lines in one statement with an Iceberg table', async () => {
    const staged = await parquet("SELECT 1 AS id, TIMESTAMP '2024-01-31 10:00:00.123456' AS ts");
    const event = { id: 1, at: '2024-01-31 10:00:00.123', origin: { flow: 'f' }, rules: [{ failed: 2 }] };
    await s3.putObject({ Bucket: db, Key: 'staged/1.parquet', Body: staged });
    await s3.putObject({ Bucket: db, Key: 'events/day/1.json', Body: `${JSON.stringify(event)}\n` });
    await createThroughGlue('staged', PARQUET, { ts: 'timestamp', id: 'int' });
    await createThroughGlue('events', JSON_LINES, {
      id: 'int',
      at: 'timestamp',
      origin: 'struct<flow:string>',
      rules: 'array<struct<failed:bigint>>',
    });

    await run(create('loaded', 'id int, ts timestamp'));
    await run('INSERT INTO loaded SELECT id, ts FROM staged');
    expect(
      await rows(`SELECT loaded.ts, "at", origin.flow, rules[1].failed
        FROM loaded JOIN staged USING (id) JOIN events USING (id)`),
    ).toEqual([['2024-01-31 10:00:00.123000', '2024-01-31 10:00:00.123', 'f', '2']]);
  });

  it('sees new files and a new definition at once', async () => {
    const put = (name: string) => s3.putObject({ Bucket: db, Key: `changing/${name}`, Body: '{"a":1,"b":10}\n' });
    await put('1.json');
    await createThroughGlue('changing', JSON_LINES, { a: 'int' });
    expect(await rows('SELECT * FROM changing')).toEqual([['1']]);

    await Promise.all([put('2.json'), put('_hidden.json')]);
    await glue.deleteTable({ DatabaseName: db, Name: 'changing' });
    await createThroughGlue('changing', JSON_LINES, { b: 'int' });
    expect(await rows('SELECT * FROM changing')).toEqual([['10'], ['10']]);
  });
});
