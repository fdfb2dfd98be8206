import type { ExpectationCount } from '../ports/events.js';
import type { DatasetReport } from '../update/report/summary.js';

/** The counts of a dataset's rules in one update. Each reader of a view judges it anew, so the one that saw most counts. */
export function ruleCountsOf(dataset: string, reports: DatasetReport[]): ExpectationCount[] {
  const judged = (counts: ExpectationCount[]): number =>
    counts.reduce((sum, count) => sum + count.passed_records + count.failed_records, 0);
  const byJudge = reports.map(({ expectations }) => expectations.filter((count) => count.dataset === dataset));
  return byJudge.filter((counts) => counts.length > 0).sort((a, b) => judged(b) - judged(a))[0] ?? [];
}
