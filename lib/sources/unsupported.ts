import { SqlError } from '../common/errors.js';

/** Only Databricks has these sources and formats, so each comes with advice on what to do instead. */
const WAYS_OUT: [names: RegExp, advice: string][] = [
  [/^read_(kinesis|pubsub|pulsar)$/, 'land its records in S3 or Kafka'],
  [/^event_log$/, 'read the table event_log with lakeline query or a saved query'],
  [/^cloud_files_state$/, 'select _metadata.file_path in the table, or query event_log'],
  [/^\w+\.\w/, "write the function's query as a temporary view"],
  [/^(delta|orc)$/, 'register the table in Glue, and read it as database.table'],
  [/^binaryfile$/, 'convert the files to JSON, CSV or Parquet first'],
  [/^xlsx?$/, 'give the format excel, which reads .xlsx'],
];

export function refuseUnsupported(kind: 'source' | 'format', name: string, offset: number): void {
  const advice = WAYS_OUT.find(([names]) => names.test(name.toLowerCase()))?.[1];
  if (advice) throw new SqlError(`the ${kind} ${name} is not supported; ${advice}`, offset);
}
