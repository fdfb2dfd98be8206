// This script is an SCD type 2 merge written by hand for DuckDB. As such merges do, it assumes that a key's events are
// newer than its rows, and it remembers no events.
// Usage: node by-hand.js DATABASE FILE
import { DuckDBInstance } from '@duckdb/node-api';

const [database, file] = process.argv.slice(2);
const instance = await DuckDBInstance.create(database);
const connection = await instance.connect();
await connection.run(
  `CREATE TEMPORARY TABLE events AS FROM read_csv(?, header = true, auto_detect = false, columns = {
    id: 'BIGINT', name: 'VARCHAR', city: 'VARCHAR', balance: 'BIGINT', op: 'VARCHAR', seq: 'BIGINT'})`,
  [file],
);
await connection.run(`
  CREATE TABLE IF NOT EXISTS customers (id BIGINT, name VARCHAR, city VARCHAR, balance BIGINT, __START_AT BIGINT, __END_AT BIGINT);
  BEGIN;
  UPDATE customers SET __END_AT = first.seq FROM (SELECT id, min(seq) AS seq FROM events GROUP BY id) first
    WHERE customers.id = first.id AND __END_AT IS NULL;
  INSERT INTO customers SELECT id, name, city, balance, seq, lead(seq) OVER (PARTITION BY id ORDER BY seq)
    FROM events QUALIFY op <> 'D';
  COMMIT`);
connection.closeSync();
instance.closeSync();
