import type { ExpectationCount } from '../ports/events.js';
import type { DatasetReport } from '../update/report/summary.js';

/** The counts of a dataset's rules in one update. Each reader of a view evaluates it anew, so the one that saw most counts. */
export function ruleCountsOf(dataset: string, reports: DatasetReport[]): ExpectationCount[] {
  const evaluated = (counts: ExpectationCount[]): number =>
    counts.reduce((sum, count) => sum + count.passed_records + count.failed_records, 0);
  const byReader = reports.map(({ expectations }) => expectations.filter((count) => count.dataset === dataset));
  return byReader.filter((counts) => counts.length > 0).sort((a, b) => evaluated(b) - evaluated(a))[0] ?? [];
}
