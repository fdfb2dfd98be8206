import { createHash } from 'node:crypto';
import { jsonLines } from '../../support/folder.js';
import type { DeployedDriver } from '../deployed-driver.js';
import { statementsOf } from './stack-case.js';

export const MEDALLION = `
  CREATE STREAMING TABLE bronze AS SELECT * FROM STREAM read_files('landing', format => 'json', schema => 'invoice STRING, customer STRING, quantity BIGINT, at TIMESTAMP');
  CREATE STREAMING TABLE silver (CONSTRAINT positive EXPECT (quantity > 0) ON VIOLATION DROP ROW) AS SELECT * FROM STREAM(bronze);
  CREATE MATERIALIZED VIEW gold AS SELECT date(at) AS day, count(DISTINCT invoice) AS invoices, sum(quantity) AS items FROM silver GROUP BY 1;`;
export const DAYS = 305;
const ROWS = 300;

export function dailyFile(day: number): [string, string] {
  const rows = Array.from({ length: ROWS }, (_, row) => ({
    invoice: createHash('md5').update(`${day} ${row}`).digest('hex'),
    customer: `c${row}`,
    quantity: row % 10,
    at: new Date(Date.UTC(2024, 0, 1 + day, 9, 0, row)).toISOString(),
  }));
  return [`landing/${day}.json`, jsonLines(...rows)];
}

/** Returns the statements and scanned bytes that the Athena front counts for `work`. */
export async function usedBy(p: DeployedDriver, work: () => Promise<unknown>) {
  const before = (await statementsOf(p)).length;
  await work();
  const statements = (await statementsOf(p)).slice(before);
  return { statements: statements.length, bytes: statements.reduce((sum, { bytesScanned }) => sum + bytesScanned, 0) };
}
