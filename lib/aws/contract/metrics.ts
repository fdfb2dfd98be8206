// A deployed pipeline reports its updates to CloudWatch and EventBridge under these names.

export const METRIC_NAMESPACE = 'Lakeline';
/** Every metric has this dimension. Its value is the pipeline's database, which is unique in a region. */
export const PIPELINE_DIMENSION = 'Pipeline';

export const METRIC_UNITS = {
  /** The value is 1 for an update that failed, and 0 for one that completed. */
  UpdateFailed: 'Count',
  UpdatesCompleted: 'Count',
  Duration: 'Seconds',
  Lag: 'Seconds',
  RowsWritten: 'Count',
  RowsDropped: 'Count',
  ExpectationFailures: 'Count',
  /** This metric also has the dimension `Expectation`. */
  ExpectationFailureRate: 'Percent',
  BytesScanned: 'Bytes',
  EstimatedCost: 'None',
  UpkeepFailures: 'Count',
} as const;

/** Names a CloudWatch metric that updates report. */
export type MetricName = keyof typeof METRIC_UNITS;

export const UPDATE_ENDED = { source: 'lakeline', detailType: 'Update Ended' };
