import type { ExpectationCount } from '../ports/events.js';
import type { DatasetReport } from '../update/report/summary.js';

/**
 * Returns a dataset's rule counts in one update. Each reader of a view evaluates its rules anew, so the counts come
 * from the reader that saw the most rows.
 */
export function ruleCountsOf(dataset: string, reports: DatasetReport[]): ExpectationCount[] {
  const evaluated = (counts: ExpectationCount[]): number =>
    counts.reduce((sum, count) => sum + count.passed_records + count.failed_records, 0);
  const byReader = reports.map(({ expectations }) => expectations.filter((count) => count.dataset === dataset));
  return byReader.filter((counts) => counts.length > 0).sort((a, b) => evaluated(b) - evaluated(a))[0] ?? [];
}
