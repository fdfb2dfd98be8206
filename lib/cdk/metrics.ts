import { Metric, type MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { METRIC_NAMESPACE, PIPELINE_DIMENSION, type MetricName } from '../aws/contract/metrics.js';
import { grant } from './grants.js';

export type MetricOf = (name: MetricName, options?: MetricOptions) => Metric;

const PEAKS: MetricName[] = ['UpdateFailed', 'Duration', 'Lag', 'ExpectationFailureRate'];

export function metricsOf(database: string): MetricOf {
  return (metricName, options = {}) =>
    new Metric({
      statistic: PEAKS.includes(metricName) ? 'Maximum' : 'Sum',
      ...options,
      namespace: METRIC_NAMESPACE,
      metricName,
      dimensionsMap: { [PIPELINE_DIMENSION]: database, ...options.dimensionsMap },
    });
}

export function grantPutMetrics(grantee: IGrantable): void {
  grant(grantee, 'cloudwatch', ['PutMetricData'], ['*'], {
    StringEquals: { 'cloudwatch:namespace': METRIC_NAMESPACE },
  });
}
