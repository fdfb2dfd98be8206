import { unsupported } from '../errors.js';
import { readMeasuredPath } from './hive-names.js';
import type { Plan } from './plan.js';
import { toTrinoSql } from './query.js';
import type { Reader } from './reader.js';
import { quotePath } from './tokens.js';

const DEFAULT_SNAPSHOT_AGE_SECONDS = '432000';

/** https://docs.aws.amazon.com/athena/latest/ug/optimize-statement.html; a name is read as for VACUUM. */
export function planOptimize(reader: Reader): Plan {
  const table = quotePath(readMeasuredPath(reader));
  reader.expect('REWRITE DATA USING BIN_PACK');
  // Trino, too, takes a filter on partition columns only.
  const filter = reader.accept('WHERE') ? ` WHERE ${toTrinoSql(reader.rest())}` : '';
  const sql = `ALTER TABLE ${table} EXECUTE optimize${filter}`;
  return { type: 'DDL', unparsedSql: filter && `SELECT 1${filter}`, run: (trino) => trino.run(sql) };
}

/** https://docs.aws.amazon.com/athena/latest/ug/vacuum-statement.html */
export function planVacuum(reader: Reader): Plan {
  const path = readMeasuredPath(reader);
  const table = quotePath(path);
  const propertiesTable = quotePath(path.with(-1, `${path.at(-1)}$properties`));
  return {
    type: 'DDL',
    async run(trino) {
      const definition = String((await trino.run(`SHOW CREATE TABLE ${table}`)).rows[0]?.[0]);
      if (/location = 's3:\/\/[^/']+\/?'/.test(definition))
        throw unsupported('VACUUM of a table at the root of a bucket');

      const age = await trino.run(`SELECT value FROM ${propertiesTable} WHERE key = 'vacuum_max_snapshot_age_seconds'`);
      const retention = `retention_threshold => '${String(age.rows[0]?.[0] ?? DEFAULT_SNAPSHOT_AGE_SECONDS)}s'`;
      return trino.runAll([
        `ALTER TABLE ${table} EXECUTE expire_snapshots(${retention})`,
        `ALTER TABLE ${table} EXECUTE remove_orphan_files(${retention})`,
      ]);
    },
  };
}
