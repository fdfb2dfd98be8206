import type { Written } from '../state/format/write.js';

/** A write method first stores all that its commit depends on, so that the companions can be written beside the table. */
export interface PreparedCommit {
  /** This query gives a diff of the changed rows. It is undefined if none change, or if nobody asked. */
  changes?: string;
  /** The diff has rows that the table loses. */
  removesRows?: boolean;
  commit(): Promise<Written>;
}

export function nothingToCommit(written: Written): PreparedCommit {
  return { commit: () => Promise.resolve(written) };
}
