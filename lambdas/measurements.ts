import type { MetricName } from '../lib/aws/contract/metrics.js';
import type { Measurement } from '../lib/aws/telemetry/notifications.js';
import { totalOf, type UpdateReport } from '../lib/update/report/summary.js';

/** CloudWatch charges for each metric, so only the `watched` expectations get their own. */
export function measurementsOf(report: UpdateReport, watched: string[]): Measurement[] {
  const { state, datasets, cost } = report;
  const counts = datasets.flatMap(({ expectations }) => expectations);
  const lags = datasets.flatMap(({ lagSeconds }) => lagSeconds ?? []);
  // Only an update in which every flow had its turn shows that the pipeline is well.
  const whole = state === 'COMPLETED' && datasets.length > 0 && datasets.every(({ status }) => status !== 'EXCLUDED');
  const values: Partial<Record<MetricName, number>> = {
    UpdateFailed: state === 'FAILED' ? 1 : whole ? 0 : undefined,
    UpdatesCompleted: state === 'COMPLETED' && datasets.length > 0 ? 1 : 0,
    Duration: state === 'CANCELED' ? undefined : report.durationMs / 1000,
    Lag: lags.length > 0 ? Math.max(...lags) : undefined,
    RowsWritten: totalOf(report, 'rows'),
    RowsDropped: totalOf(report, 'droppedRows'),
    ExpectationFailures: counts.reduce((sum, { failed_records }) => sum + failed_records, 0),
    BytesScanned: cost?.bytes_scanned,
    EstimatedCost: cost?.estimated_usd,
    UpkeepFailures: report.failedOperations.length || undefined,
  };
  const rates = watched.flatMap((expectation): Measurement[] => {
    const own = counts.filter(({ dataset, name }) => `${dataset}.${name}` === expectation);
    const failed = own.reduce((sum, { failed_records }) => sum + failed_records, 0);
    const evaluated = own.reduce((sum, { passed_records }) => sum + passed_records, failed);
    return evaluated > 0 ? [{ name: 'ExpectationFailureRate', value: (100 * failed) / evaluated, expectation }] : [];
  });
  const totals = Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [{ name: name as MetricName, value }],
  );
  return [...totals, ...rates];
}
