import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { duckDbRow, measure, writeFiles, type Job } from '../measuring.js';
import { EXPECTATION, GOLD_COLUMNS, SILVER_COLUMNS, TOTALS } from './queries.js';

const PEERS = { dbt: dbtJob, 'spark-pipelines': sparkJob };

/** Returns a job for each of the other tools whose command is on the PATH. */
export function installedPeers(folder: string, landing: string): Job[] {
  return Object.entries(PEERS).flatMap(([command, job]) => {
    if (process.env.PATH?.split(delimiter).some((place) => existsSync(join(place, command))))
      return [job(join(folder, command), landing)];
    console.log(`  ${command} is not on the PATH, and is left out`);
    return [];
  });
}

/** The job uses incremental models. Files are named by their day, so the last file loaded says which are new. */
function dbtJob(folder: string, landing: string): Job {
  const newer = (column: string): string =>
    `{% if is_incremental() %} ${column} > (SELECT max(file) FROM {{ this }}) {% else %} true {% endif %}`;
  writeFiles(folder, {
    'dbt_project.yml': `{ name: bench, profile: bench, flags: { send_anonymous_usage_stats: false },
  models: { +materialized: incremental } }`,
    'profiles.yml': 'bench: { target: local, outputs: { local: { type: duckdb, path: bench.duckdb } } }',
    'models/bronze.sql': `{% set last = run_query('SELECT max(file) FROM ' ~ this)[0][0] if is_incremental() else '' %}
SELECT * FROM read_csv('${landing}/*.csv', filename = 'file', header = true, auto_detect = false, columns = {
  InvoiceNo: 'VARCHAR', StockCode: 'VARCHAR', Description: 'VARCHAR', Quantity: 'BIGINT',
  InvoiceDate: 'TIMESTAMP', UnitPrice: 'DOUBLE', CustomerID: 'DOUBLE', Country: 'VARCHAR'}) WHERE file > '{{ last }}'`,
    'models/silver.sql': `SELECT ${SILVER_COLUMNS}, file FROM {{ ref('bronze') }} WHERE ${EXPECTATION} AND ${newer('file')}`,
    'models/gold.sql': `{{ config(unique_key = 'day', incremental_strategy = 'delete+insert') }}
SELECT ${GOLD_COLUMNS}, max(file) AS file FROM {{ ref('silver') }}
WHERE day IN (SELECT day FROM {{ ref('silver') }} WHERE ${newer('file')}) GROUP BY day, country`,
  });
  return {
    name: 'dbt-duckdb',
    update: () => measure('dbt', ['run'], { cwd: folder }),
    // The DuckDB in dbt may be newer than ours, so dbt reads its own file.
    totals() {
      const sql = `SELECT concat_ws(',', *COLUMNS(*)) AS totals FROM (${TOTALS})`;
      const { stdout } = measure('dbt', ['--quiet', 'show', '--inline', sql, '--output', 'json'], { cwd: folder });
      return (JSON.parse(stdout) as { show: [{ totals: string }] }).show[0].totals;
    },
  };
}

/** Spark has no expectations, so silver filters. Only with the Hive catalog do its tables outlast a run. */
function sparkJob(folder: string, landing: string): Job {
  writeFiles(folder, {
    'spark-pipeline.yml': `name: bench
storage: ${pathToFileURL(join(folder, 'storage')).href}
libraries: [{ glob: { include: transformations/** } }]
configuration: { spark.sql.shuffle.partitions: "4", spark.sql.session.timeZone: UTC }`,
    'transformations/bronze.py': `from pyspark import pipelines
from pyspark.sql import SparkSession

@pipelines.table
def bronze():
    return SparkSession.active().readStream.schema(
        "InvoiceNo STRING, StockCode STRING, Description STRING, Quantity BIGINT, "
        "InvoiceDate TIMESTAMP, UnitPrice DOUBLE, CustomerID DOUBLE, Country STRING"
    ).csv(${JSON.stringify(landing)}, header=True, escape='"')`,
    'transformations/tables.sql': `
CREATE STREAMING TABLE silver AS SELECT ${SILVER_COLUMNS} FROM STREAM bronze WHERE ${EXPECTATION};
CREATE MATERIALIZED VIEW gold AS SELECT ${GOLD_COLUMNS} FROM silver GROUP BY day, country;`,
  });
  const tables = ['bronze', 'silver', 'gold'].map(
    (name) => `CREATE VIEW ${name} AS FROM '${join(folder, 'spark-warehouse', name)}/*.parquet';`,
  );
  const settings = ['spark.sql.catalogImplementation=hive', 'spark.ui.enabled=false'];
  return {
    name: 'Spark Declarative Pipelines',
    update: () => measure('spark-pipelines', ['run', ...settings.flatMap((each) => ['--conf', each])], { cwd: folder }),
    totals: () => duckDbRow(':memory:', `${tables.join('')} ${TOTALS}`),
  };
}
