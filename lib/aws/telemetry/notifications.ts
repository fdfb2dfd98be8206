import { CloudWatchClient, PutMetricDataCommand, type MetricDatum } from '@aws-sdk/client-cloudwatch';
import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import { CLIENT_SETTINGS } from '../clients.js';
import type { Deployment } from '../contract/deployment.js';
import {
  METRIC_NAMESPACE,
  METRIC_UNITS,
  PIPELINE_DIMENSION,
  UPDATE_ENDED,
  type MetricName,
} from '../contract/metrics.js';

export interface Measurement {
  name: MetricName;
  value: number;
  expectation?: string;
}

export async function putMetrics({ database }: Deployment, measurements: Measurement[]): Promise<void> {
  const MetricData = measurements.map(({ name, value, expectation }): MetricDatum => ({
    MetricName: name,
    Value: value,
    Unit: METRIC_UNITS[name],
    Dimensions: [
      { Name: PIPELINE_DIMENSION, Value: database },
      ...(expectation === undefined ? [] : [{ Name: 'Expectation', Value: expectation }]),
    ],
  }));
  await new CloudWatchClient(CLIENT_SETTINGS).send(
    new PutMetricDataCommand({ Namespace: METRIC_NAMESPACE, MetricData }),
  );
}

export function putEndedEvent(
  { name, stack, database }: Deployment,
  outcome: UpdateOutcome,
  changedTables: string[],
): Promise<void> {
  return putEvent(UPDATE_ENDED.detailType, { pipeline: name, stack, database, ...outcome, changedTables });
}

export async function putEvent(DetailType: string, detail: object): Promise<void> {
  const Detail = JSON.stringify(detail);
  const { Entries = [] } = await new EventBridgeClient(CLIENT_SETTINGS).send(
    new PutEventsCommand({ Entries: [{ Source: UPDATE_ENDED.source, DetailType, Detail }] }),
  );
  if (Entries[0]?.ErrorCode) throw new Error(`EventBridge refused the event: ${Entries[0].ErrorMessage}`);
}
