import type { TaskQueue } from '../../ports/task-runner.js';
import type { OffsetRange, TopicPartition } from '../../state/format/sources.js';
import { TASK_PREFIXES } from '../../state/keys.js';
import type { KafkaSource } from './definition/source.js';

/** A Kafka task needs the brokers. On AWS it runs in the one Lambda that can reach them. */
export type KafkaTask =
  | { kind: 'offsets'; source: Pick<KafkaSource, 'cluster' | 'recordings' | 'subscription'> }
  | { kind: 'read'; source: KafkaSource; ranges: OffsetRange[]; output: string };

/** Holdings say what a subscription's partitions hold. */
export interface Holdings {
  ranges: OffsetRange[];
  /** A topic's origin gives its offsets their meaning. They stay valid while a later origin starts with this one. */
  origins: Record<string, string>;
}

export interface KafkaResult {
  holdings?: Holdings;
  /** `oldest` is the earliest timestamp among the messages read, in ISO 8601. */
  oldest?: string;
  warnings: string[];
}

export const KAFKA_QUEUE: TaskQueue<KafkaTask, KafkaResult> = {
  source: 'kafka',
  workerName: 'Kafka',
  idPrefix: TASK_PREFIXES.kafka,
  remedy: 'in a VPC it must reach S3, DynamoDB and any secret; if messages are very large, lower maxOffsetsPerTrigger',
  // An update sees the same end offsets throughout, so it ends however fast messages arrive.
  keepsAnswer: ({ kind }) => kind === 'offsets',
  outputOf: (task) => (task.kind === 'read' ? task.output : undefined),
};

export function partitionName({ topic, partition }: TopicPartition): string {
  return `partition ${partition} of ${topic}`;
}

export function sizeOf(ranges: OffsetRange[]): number {
  return ranges.reduce((sum, { from, to }) => sum + to - from, 0);
}
