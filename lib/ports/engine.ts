import type { TableCatalog } from './catalog.js';
import type { SqlRunner } from './sql-runner.js';
import type { TableStatistics } from './statistics.js';

/** An engine is DuckDB on a laptop, or Athena with Glue on AWS. Both keep to Athena's limits. */
export interface Engine extends SqlRunner, TableCatalog, TableStatistics {}
