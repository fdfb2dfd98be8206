import type { DatasetReport } from './summary.js';

/** Returns the word that the terminal and the page both show for a dataset. */
export function statusWord({ status, rows, type, technique }: DatasetReport): string {
  if (status !== 'COMPLETED') return status === 'STARTING' ? 'running' : status.toLowerCase();
  if (type === 'VIEW') return 'published';
  if (rows === null) return 'up to date';
  return technique === undefined || technique === 'COMPLETE_RECOMPUTE' ? 'updated' : 'updated in part';
}
