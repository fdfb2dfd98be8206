import type { Backlog } from './format/repair.js';

export const NO_BACKLOG: Backlog = { due: [], rewound: [], toTakeBack: [], kept: [] };

export function withBacklog(earlier: Backlog = NO_BACKLOG, added: Backlog): Backlog | undefined {
  const both = (list: keyof Backlog): number[] =>
    [...new Set([...earlier[list], ...added[list]])].sort((a, b) => a - b);
  const backlog = { due: both('due'), rewound: both('rewound'), toTakeBack: both('toTakeBack'), kept: both('kept') };
  return backlog.due.length > 0 ? backlog : undefined;
}

/** Returns what is left once batches have been read again or, with `onlyTakenBack`, have lost their rows. */
export function withoutBatches(backlog: Backlog, batches: number[], onlyTakenBack = false): Backlog | undefined {
  const done = new Set(batches);
  const rest = (list: keyof Backlog): number[] => backlog[list].filter((batch) => !done.has(batch));
  if (onlyTakenBack) return { ...backlog, toTakeBack: rest('toTakeBack') };
  const left = { ...backlog, due: rest('due'), rewound: rest('rewound'), toTakeBack: rest('toTakeBack') };
  return left.due.length > 0 ? left : undefined;
}
