import { jsonLines } from '../../support/folder.js';
import { CLICKS, type Sample } from './sample.js';

// A table is rebuilt when its stored partitions differ from the declared ones, so their form must not drift.

const SQL = `
  CREATE STREAMING TABLE clicks PARTITIONED BY (day(at), who) COMMENT 'One row for each click'
    AS SELECT * FROM STREAM read_files('clicks', format => 'json', schema => 'id INT, who STRING, at TIMESTAMP');
  CREATE STREAMING TABLE sorted CLUSTER BY (id) AS SELECT id FROM STREAM(clicks);
  CREATE MATERIALIZED VIEW by_who PARTITIONED BY (who) REFRESH POLICY INCREMENTAL AS SELECT who, count(*) AS n FROM clicks GROUP BY who;
  CREATE STREAMING TABLE votes PARTITIONED BY (id) AS SELECT parsed.id
    FROM STREAM read_kafka(subscribe => 'ups,downs', startingOffsets => 'earliest', valueSchema => 'id INT');`;

const votes = (id: number) => ({
  [`kafka/ups/${id}.messages.jsonl`]: jsonLines({ value: { id }, timestamp: '2024-01-01T10:00:00Z' }),
  [`kafka/downs/${id}.messages.jsonl`]: jsonLines({ value: { id: -id }, timestamp: '2024-01-01T10:00:00Z' }),
});

export const layout: Sample = {
  name: 'layout',
  definition: { 'pipeline.json': '{ "name": "layout", "dialect": "athena" }', 'tables.sql': SQL },
  rounds: [
    { files: { ...CLICKS[0], ...votes(1) } },
    { files: { ...CLICKS[1], ...votes(2) } },
    { files: { ...CLICKS[2], ...votes(3) } },
  ],
  rebuilt: [],
  open: { clicks: 'staged' },
  holds: {
    clicks: ['partitions', 'comments', 'open file batch'],
    sorted: ['sort order'],
    by_who: ['partitions', 'rows seen by a view'],
    votes: ['partitions', 'Kafka position'],
  },
  behind: ['sorted', 'by_who'],
  unchanged: [],
  techniques: { by_who: 'GROUP_AGGREGATE' },
  warnings: {},
  expected: {
    clicks: [
      ['id', '__batch'],
      ['1,1', '2,1', '3,1', '3,2', '4,2', '5,2', '5,3', '6,3', '7,3', '8,3'],
    ],
    sorted: [['id'], ['1', '2', '3', '3', '4', '5', '5', '6', '7', '8']],
    by_who: [
      ['who', 'n'],
      ['ann,4', 'bob,3', 'cy,2', 'dee,1'],
    ],
    votes: [['id'], ['-1', '-2', '-3', '1', '2', '3']],
  },
};
