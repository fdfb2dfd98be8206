import { columnsFromText } from '../../../sql/parse/type.js';
import { VARCHAR, type Field } from '../../../sql/types.js';
import { RESCUED_DATA } from '../../files/definition/source.js';
import type { KafkaSource } from '../definition/source.js';
import type { KafkaTask, OffsetRange } from '../tasks.js';
import { sharesOf } from './ranges.js';

/** Messages to be read into a helper table for one batch. */
export interface KafkaStage {
  helper: string;
  source: KafkaSource;
  ranges: OffsetRange[];
}

/** At 25 KB a message, a share still fits the Lambda's disk. */
const TASK_OFFSETS = 100_000;

const MESSAGE_COLUMNS = columnsFromText(
  'key BINARY, value BINARY, topic STRING, `partition` INT, `offset` BIGINT, `timestamp` TIMESTAMP, timestamptype INT',
);
const HEADERS = columnsFromText('headers ARRAY<STRUCT<key: STRING, value: BINARY>>');

export function kafkaColumns({ includeHeaders, valueSchema }: KafkaSource): Field[] {
  const parsed: Field[] = valueSchema
    ? [
        { name: 'parsed', type: { kind: 'row', fields: valueSchema } },
        { name: RESCUED_DATA, type: VARCHAR },
      ]
    : [];
  return [...MESSAGE_COLUMNS, ...(includeHeaders ? HEADERS : []), ...parsed];
}

export function readTasks({ source, ranges }: KafkaStage, folder: string): KafkaTask[] {
  return sharesOf(ranges, TASK_OFFSETS).map((share, index) => ({
    kind: 'read',
    source,
    ranges: share,
    output: `${folder}/part-${String(index).padStart(5, '0')}.parquet`,
  }));
}
