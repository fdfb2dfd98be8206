import type { RunOptions } from '../support/driver.js';
import { jsonLines, type Files } from '../support/folder.js';

/** A kind has two updates, and the second is to be disturbed. `tables` are queries over all that the second writes. */
export interface Kind {
  sql: string | Files;
  first: Files;
  second: Files;
  edited?: string;
  options?: RunOptions;
  tables: string[];
  /** `chunked` is set if the first table is written in chunks, of which readers may see some. */
  chunked?: boolean;
}

const FEED = "read_files('in', format => 'csv', header => false, schema => 'id INT, day INT, seq INT')";
const RULES = '(CONSTRAINT positive EXPECT (id > 0) ON VIOLATION DROP ROW)';
const WITH_SIDE_TABLES = "TBLPROPERTIES (delta.enableChangeDataFeed = true, lakeline.quarantine = 'rejected')";
const TABLES = [
  'SELECT * FROM t',
  "SELECT id, day, _change_type FROM table_changes('t', 0)",
  'SELECT id, day FROM rejected',
];

const first = { 'in/1.csv': '1,0,1\n-1,0,1\n500,0,1\n' };
const second = { 'in/2.csv': '1,5,2\n-2,5,2\n2,5,2\n2,5,2\n' };
const manyDays = `-2,0,2\n${Array.from({ length: 101 }, (_, index) => `${index + 1},${index},2\n`).join('')}`;
const timed = (folder: string) =>
  `STREAM read_files('${folder}', format => 'json', schema => 'id INT, at TIMESTAMP') WATERMARK at DELAY OF INTERVAL 1 MINUTE`;
const at = (id: number, minute: number) => ({ id, at: `2024-01-01 10:${minute}:00` });

export const STREAMS: Record<string, Kind> = {
  'files with a new column, a stream and a published view': {
    sql: `CREATE STREAMING TABLE raw COMMENT 'as it came' AS SELECT * FROM STREAM read_files('in', format => 'json');
      CREATE STREAMING TABLE t AS SELECT * FROM STREAM(raw);
      CREATE VIEW shown AS SELECT * FROM t;`,
    first: { 'in/1.json': jsonLines({ id: 1 }) },
    second: { 'in/2.json': jsonLines({ id: 10, added: true }) },
    tables: ['SELECT id FROM t', 'SELECT id FROM raw', 'SELECT id FROM shown'],
  },
  'an append to over 100 partitions, with a quarantine and duplicates': {
    sql: `CREATE STREAMING TABLE t ${RULES} PARTITIONED BY (day)
      ${WITH_SIDE_TABLES.replace(')', ", lakeline.dropDuplicates = 'id')")} AS SELECT * FROM STREAM ${FEED}`,
    first,
    second: { 'in/2.csv': `${manyDays}777,777,2\n` },
    tables: TABLES,
    chunked: true,
  },
  'totals of a stream': {
    sql: `CREATE STREAMING TABLE t AS SELECT id, count(*) AS n FROM STREAM ${FEED} GROUP BY id`,
    first,
    second,
    tables: ['SELECT * FROM t'],
  },
  'a join of two streams': {
    sql: `CREATE STREAMING TABLE t AS SELECT a.id, b.at FROM ${timed('a')} a JOIN ${timed('b')} b
      ON a.id = b.id AND b.at BETWEEN a.at AND a.at + INTERVAL '1' HOUR`,
    first: { 'a/1.json': jsonLines(at(1, 10)), 'b/1.json': jsonLines(at(2, 20)) },
    second: { 'a/2.json': jsonLines(at(2, 11)), 'b/2.json': jsonLines(at(1, 21)) },
    tables: ['SELECT * FROM t'],
  },
  'sessions of rows without duplicates, with an identity column': {
    sql: {
      'pipeline.sql': `CREATE STREAMING TABLE t (sk BIGINT GENERATED ALWAYS AS IDENTITY, id INT, n BIGINT) AS
        FROM ${timed('in')} |> DISTINCT ON (id, at)
        |> AGGREGATE count(*) AS n GROUP BY id, session_window(at, '3 minutes') |> SELECT id, n`,
    },
    first: { 'in/1.json': jsonLines(at(1, 10), at(1, 20), at(2, 20)) },
    second: { 'in/2.json': jsonLines(at(1, 20), at(1, 22), at(1, 40)) },
    tables: ['SELECT * FROM t'],
  },
  'Kafka, and a flow that runs once': {
    sql: `CREATE STREAMING TABLE t AS SELECT "offset" AS id FROM STREAM read_kafka(subscribe => 'a', startingOffsets => 'earliest');`,
    first: { 'kafka/a/1.jsonl': jsonLines({ value: 'x' }) },
    second: { 'kafka/a/2.jsonl': jsonLines({ value: 'y' }) },
    edited: `CREATE STREAMING TABLE t AS SELECT "offset" AS id FROM STREAM read_kafka(subscribe => 'a', startingOffsets => 'earliest');
      CREATE FLOW backfill AS INSERT INTO ONCE t BY NAME SELECT CAST(-1 AS bigint) AS id;`,
    tables: ['SELECT * FROM t'],
    chunked: true,
  },
  'a type that is widened by a copy': {
    sql: `CREATE STREAMING TABLE t PARTITIONED BY (id) AS SELECT * FROM STREAM read_files('in', format => 'json', schemaEvolutionMode => 'addNewColumnsWithTypeWidening')`,
    first: { 'in/1.json': jsonLines(...Array.from({ length: 101 }, (_, id) => ({ id, n: id }))) },
    second: { 'in/2.json': jsonLines({ id: 0, n: 0.5 }) },
    tables: ['SELECT id, CAST(n AS double) FROM t'],
  },
  maintenance: {
    sql: `CREATE STREAMING TABLE t AS SELECT * FROM STREAM ${FEED}`,
    first,
    second: {},
    options: { optimize: [] },
    tables: ['SELECT * FROM t'],
  },
};

export const VIEWS_AND_CDC: Record<string, Kind> = {
  'a materialized view with a change feed': {
    sql: `CREATE MATERIALIZED VIEW t ${RULES} ${WITH_SIDE_TABLES} AS SELECT id, max(day) AS day FROM ${FEED} GROUP BY id`,
    first,
    second,
    tables: TABLES,
  },
  'SCD 1 with deletes': {
    sql: `CREATE STREAMING TABLE t FLOW AUTO CDC FROM STREAM ${FEED} KEYS (id) APPLY AS DELETE WHEN day IS NULL SEQUENCE BY seq`,
    first,
    second: { 'in/2.csv': '1,5,2\n500,,2\n2,5,2\n' },
    tables: ['SELECT * FROM t'],
  },
  'SCD 2 into a table that is laid out anew': {
    sql: `CREATE STREAMING TABLE t ${RULES} PARTITIONED BY (day) ${WITH_SIDE_TABLES}
      FLOW AUTO CDC FROM STREAM ${FEED} KEYS (id) SEQUENCE BY seq STORED AS SCD TYPE 2`,
    first,
    second: { 'in/2.csv': manyDays },
    tables: TABLES,
  },
  'views that are refreshed in part, over a merged table': {
    sql: `CREATE STREAMING TABLE latest FLOW AUTO CDC FROM STREAM ${FEED} KEYS (id) SEQUENCE BY seq;
      CREATE MATERIALIZED VIEW t REFRESH POLICY INCREMENTAL STRICT AS SELECT day, count(*) AS n FROM latest GROUP BY day;
      CREATE MATERIALIZED VIEW busy REFRESH POLICY INCREMENTAL STRICT AS SELECT * FROM t WHERE n > 1;`,
    first,
    second,
    tables: ['SELECT * FROM t', 'SELECT * FROM busy'],
  },
  'a view whose refresh in part fails, and is widened': {
    sql: `CREATE STREAMING TABLE raw AS SELECT * FROM STREAM ${FEED.replace('id INT', 'id STRING')};
      CREATE MATERIALIZED VIEW t ${RULES} REFRESH POLICY INCREMENTAL
      AS SELECT CAST(id AS integer) AS id, count(*) AS n FROM raw WHERE try_cast(id AS integer) IS NOT NULL GROUP BY 1;`,
    first: { 'in/1.csv': '1,0,1\nnone,0,1\n500,0,1\n' },
    second,
    tables: ['SELECT * FROM t'],
  },
  'a view that only grows': {
    sql: `CREATE STREAMING TABLE raw AS SELECT * FROM STREAM ${FEED}; CREATE MATERIALIZED VIEW t AS SELECT * FROM raw WHERE id > 0;`,
    first,
    second,
    tables: ['SELECT * FROM t'],
  },
  snapshots: {
    sql: `CREATE STREAMING TABLE t FLOW AUTO CDC FROM SNAPSHOT STREAM ${FEED} KEYS (id) STORED AS SCD TYPE 2`,
    first,
    second: { 'in/2.csv': '1,5,2\n2,5,2\n' },
    tables: ['SELECT * FROM t'],
  },
};
