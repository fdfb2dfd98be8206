import { SqlError } from '../../common/errors.js';
import type { Cursor } from '../../sql/parse/cursor.js';

/** Notebooks hold other statements beside a pipeline's. Each entry gives their first words and what to do instead. */
const WAYS_OUT: [openings: string[], advice: string][] = [
  [['SELECT', 'WITH', 'DESCRIBE', 'SHOW', 'EXPLAIN'], 'remove it, and look at tables with lakeline query'],
  [['REFRESH'], 'remove it; lakeline run refreshes every table'],
  [['ALTER', 'COMMENT ON'], 'make the change in the CREATE statement'],
  [['DROP', 'TRUNCATE'], 'remove it; lakeline prune drops tables, and run --full-refresh rebuilds them'],
  [['INSERT', 'COPY INTO'], 'write CREATE FLOW name AS INSERT INTO table BY NAME …'],
  [['MERGE', 'UPDATE', 'DELETE'], 'use AUTO CDC or a materialized view'],
  [['OPTIMIZE', 'VACUUM'], 'remove it; the pipeline keeps up its own tables'],
  [['GRANT', 'REVOKE'], 'govern access in AWS'],
  [['DECLARE'], 'put the value in the configuration, and write ${name}'],
  [created('TABLE'), 'write CREATE MATERIALIZED VIEW, or CREATE STREAMING TABLE'],
  [created('SINK'), 'write to a streaming table, and read that from outside'],
  [['REORG'], 'remove it; lakeline erase purges the bytes of rows'],
  [created('CATALOG', 'SCHEMA', 'DATABASE', 'VOLUME'), 'remove it; the pipeline places its tables'],
  [created('FUNCTION', 'TEMPORARY FUNCTION'), 'it is Databricks SQL, so write its expression where it is called'],
];

function created(...kinds: string[]): string[] {
  return kinds.flatMap((kind) => ['', 'OR REPLACE ', 'OR REFRESH '].map((mode) => `CREATE ${mode}${kind}`));
}

export function refuseOtherStatement(cursor: Cursor): void {
  const { start } = cursor.peek();
  for (const [openings, advice] of WAYS_OUT) {
    const opening = cursor.takeOneOf(...openings);
    if (opening) throw new SqlError(`${opening} is not a statement of a pipeline; ${advice}`, start);
  }
}
