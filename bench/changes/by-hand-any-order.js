// This script does SCD type 2 by hand for events in any order, as Lakeline does. It keeps every event, and rebuilds the
// keys that a batch touches.
// Usage: node by-hand-any-order.js DATABASE FILE
import { DuckDBInstance } from '@duckdb/node-api';

const [database, file] = process.argv.slice(2);
const instance = await DuckDBInstance.create(database);
const connection = await instance.connect();
await connection.run(
  `CREATE TEMPORARY TABLE incoming AS FROM read_csv(?, header = true, auto_detect = false, columns = {
    id: 'BIGINT', name: 'VARCHAR', city: 'VARCHAR', balance: 'BIGINT', op: 'VARCHAR', seq: 'BIGINT'})`,
  [file],
);
await connection.run(`
  CREATE TABLE IF NOT EXISTS events AS FROM incoming LIMIT 0;
  CREATE TABLE IF NOT EXISTS customers (id BIGINT, name VARCHAR, city VARCHAR, balance BIGINT, __START_AT BIGINT, __END_AT BIGINT);
  BEGIN;
  INSERT INTO events FROM incoming;
  DELETE FROM customers WHERE id IN (SELECT id FROM incoming);
  INSERT INTO customers SELECT id, name, city, balance, seq, lead(seq) OVER (PARTITION BY id ORDER BY seq)
    FROM (SELECT DISTINCT * FROM events WHERE id IN (SELECT id FROM incoming)) QUALIFY op <> 'D';
  COMMIT`);
connection.closeSync();
instance.closeSync();
