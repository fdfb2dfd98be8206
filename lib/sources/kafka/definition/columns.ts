import { columnsFromText } from '../../../sql/parse/type.js';
import { VARCHAR, type Field } from '../../../sql/types.js';
import { RESCUED_DATA } from '../../files/definition/source.js';
import type { KafkaSource } from './source.js';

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
