import type { Result, TrinoSession } from '../trino-session.js';

/** A plan says how to carry out one Athena statement on Trino. */
export interface Plan {
  type: 'DDL' | 'DML' | 'UTILITY';
  /** The front has not parsed this text in full, so Trino must check its syntax before the statement starts. */
  unparsedSql?: string;
  run(trino: TrinoSession): Promise<Result>;
}

export const ddl = (...statements: string[]): Plan => ({ type: 'DDL', run: (trino) => trino.runAll(statements) });
