import { join } from 'node:path';
import { EXPECTATION, GOLD_COLUMNS, SILVER_COLUMNS } from '../daily/queries.js';
import { Landing } from '../daily/sales.js';
import { inTurns, lakeline, writeFiles } from '../measuring.js';
import { printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

/** Declares five datasets over their own source. The last joins the previous group's last, so the graph is deep too. */
function group(n: number): string {
  return `
CREATE STREAMING TABLE bronze_${n} AS SELECT * FROM STREAM read_files('landing/${n}', format => 'csv');
CREATE STREAMING TABLE silver_${n} (CONSTRAINT sold EXPECT (${EXPECTATION}) ON VIOLATION DROP ROW)
  AS SELECT ${SILVER_COLUMNS} FROM STREAM(bronze_${n});
CREATE TEMPORARY VIEW known_${n} AS SELECT * FROM silver_${n} WHERE customer IS NOT NULL;
CREATE MATERIALIZED VIEW daily_${n} AS SELECT ${GOLD_COLUMNS} FROM known_${n} GROUP BY day, country;
CREATE MATERIALIZED VIEW total_${n} AS SELECT day, country, a.lines + b.lines AS lines
  FROM daily_${n} a JOIN ${n === 0 ? 'daily_0' : `total_${n - 1}`} b USING (day, country);`;
}

/** Validates a large graph that has never run, so every source's columns are inferred too. */
export function graph(settings: Settings): void {
  const { folder, rounds } = settings;
  const groups = scaled(100, settings);
  for (let n = 0; n < groups; n++) {
    new Landing(join(folder, 'landing', String(n)), { ...settings, scale: 0.01, data: undefined }).addDays(1);
    writeFiles(folder, { [`group-${n}.sql`]: group(n) });
  }
  const [validation] = inTurns(rounds, [() => lakeline('validate', folder)]);
  printTable([[`${groups * 5} datasets over ${groups} sources`, shown(validation!)]]);
  printTarget('seconds to validate', validation!.seconds, 5);
}
