import type { BatchRecord } from '../../state/format/repair.js';

/** A root is a table in which a repair begins, with the batches that it is about there. */
export interface Root {
  /** These batches lose their rows now, and are read again by the next update. */
  rewound?: BatchRecord[];
  /** These batches are read again now. Their extents name the files that are reloaded. */
  reloaded?: BatchRecord[];
  restored?: number;
  rebuilt?: boolean;
}

export type Roots = Map<string, Root>;
