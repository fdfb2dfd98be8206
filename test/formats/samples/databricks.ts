import { jsonLines } from '../../support/folder.js';
import { CLICKS, LATE, WINDOW_ROWS, type Sample } from './sample.js';

// Databricks SQL is translated before it is planned, so format 1 holds fingerprints of the translator's output.

const windowed = (name: string, window: string) => `CREATE STREAMING TABLE ${name} AS
  SELECT window.start AS opens, count(*) n FROM STREAM clicks WATERMARK at DELAY OF INTERVAL 10 MINUTES AS c GROUP BY ${window};`;

const SQL = `
  CREATE STREAMING TABLE clicks AS SELECT * FROM STREAM read_files("clicks", format => "json", schema => "id INT, who STRING, at TIMESTAMP");
  ${windowed('tumbling', 'window(at, "1 hour")')}
  ${windowed('sliding', 'window(c.at, "1 hour", "30 minutes")')}
  ${windowed('shifted', 'window(at, "1 hour", "1 hour", "15 minutes")')}
  CREATE MATERIALIZED VIEW by_name REFRESH POLICY INCREMENTAL AS
    SELECT initcap(who) name, sum(nvl(id, 0) DIV 2) halves FROM clicks GROUP BY ALL;

  CREATE STREAMING TABLE labels AS SELECT * FROM STREAM read_files("labels", format => "json", schema => "id INT, at TIMESTAMP");
  CREATE STREAMING TABLE label_totals AS SELECT date_format(at, "yyyy-MM") month, count(*) n FROM STREAM labels GROUP BY ALL;
  CREATE MATERIALIZED VIEW label_days (CONSTRAINT some EXPECT (nvl(n, 0) > 0) ON VIOLATION DROP ROW) AS
    SELECT window.start AS opens, count(*) n FROM labels GROUP BY window(at, "1 day");`;

export const databricks: Sample = {
  name: 'databricks',
  definition: { 'pipeline.json': '{ "name": "databricks" }', 'tables.sql': SQL },
  rounds: [
    { files: { ...CLICKS[0], 'labels/1.json': jsonLines({ id: 1, at: '2024-01-01 10:00:00' }) } },
    { files: CLICKS[1] },
    { files: CLICKS[2] },
  ],
  rebuilt: [],
  open: { sliding: 'written' },
  holds: {
    clicks: ['file ledger'],
    tumbling: ['operator', 'window rows'],
    sliding: ['operator', 'window rows'],
    shifted: ['operator', 'window rows'],
    by_name: ['rows seen by a view'],
    labels: ['file ledger'],
    label_totals: ['operator'],
    label_days: ['input version'],
  },
  behind: [],
  unchanged: ['labels', 'label_totals', 'label_days'],
  techniques: { by_name: 'GROUP_AGGREGATE', label_days: 'NO_OP' },
  warnings: { tumbling: LATE, sliding: LATE, shifted: LATE },
  expected: {
    ...WINDOW_ROWS,
    by_name: [
      ['name', 'halves'],
      ['Ann,5', 'Bob,7', 'Cy,4', 'Dee,3'],
    ],
    label_totals: [['month', 'n'], ['2024-01,1']],
    label_days: [['date(opens)', 'n'], ['2024-01-01,1']],
  },
};
