import { AthenaClient, GetQueryExecutionCommand, StartQueryExecutionCommand } from '@aws-sdk/client-athena';
import { CreateTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { expect, vi } from 'vitest';
import { THEIRS, type Round } from './samples/sample.js';

/** Plays the owner of the existing tables for one round. Each is made when its first rows come, with the column `id`. */
export async function feedExistingTables({ files, iceberg = {} }: Round, known: string[], { workGroup, buckets }) {
  const location = (table: string) => `s3://${buckets.landing}/theirs/${table}`;
  const hive = new Set(Object.keys(files).flatMap((path) => /^theirs\/(\w+)\//.exec(path)?.[1] ?? []));
  for (const table of hive) if (!known.includes(table)) await createHiveTable(table, location(table));
  for (const [table, ids] of Object.entries(iceberg)) {
    const create = `CREATE TABLE ${THEIRS}.${table} (id bigint) LOCATION '${location(table)}/' TBLPROPERTIES ('table_type'='ICEBERG')`;
    if (!known.includes(table)) await run(create, workGroup);
    await run(`INSERT INTO ${THEIRS}.${table} VALUES ${ids.join(', ')}`, workGroup);
  }
}

async function createHiveTable(Name: string, Location: string) {
  const StorageDescriptor = {
    Location,
    Columns: [{ Name: 'id', Type: 'bigint' }],
    InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.openx.data.jsonserde.JsonSerDe' },
  };
  const TableInput = { Name, TableType: 'EXTERNAL_TABLE', StorageDescriptor };
  await new GlueClient({}).send(new CreateTableCommand({ DatabaseName: THEIRS, TableInput }));
}

async function run(QueryString: string, WorkGroup: string) {
  const athena = new AthenaClient({});
  const { QueryExecutionId } = await athena.send(new StartQueryExecutionCommand({ QueryString, WorkGroup }));
  const ended = async () => {
    const { Status } = (await athena.send(new GetQueryExecutionCommand({ QueryExecutionId }))).QueryExecution;
    return !['QUEUED', 'RUNNING'].includes(Status.State) && Status;
  };
  expect(await vi.waitUntil(ended, { timeout: 500_000, interval: 200 })).toMatchObject({ State: 'SUCCEEDED' });
}
