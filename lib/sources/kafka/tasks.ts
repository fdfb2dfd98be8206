import type { KafkaSource, Offsets } from './definition/source.js';

export interface TopicPartition {
  topic: string;
  partition: number;
}

/** The offsets from `from` up to, but without, `to`. Some may hold no message. */
export interface OffsetRange extends TopicPartition {
  from: number;
  to: number;
}

/** Work that needs the brokers: on AWS, it is done by the one Lambda that can reach them. */
export type KafkaTask =
  | { kind: 'offsets'; source: Pick<KafkaSource, 'cluster' | 'recordings' | 'subscription'> }
  | { kind: 'read'; source: KafkaSource; ranges: OffsetRange[]; output: string };

/** What a subscription's partitions hold. */
export interface Holdings {
  ranges: OffsetRange[];
  /** By topic: what gives its offsets their meaning. Offsets stay valid while a later origin starts with this one. */
  origins: Record<string, string>;
}

/** How far a stream has read. */
export interface KafkaProgress {
  /** The next offset of each partition. */
  offsets: Offsets;
  /** The same of partitions that have gone missing. Brokers hide a topic when access to it lapses, so they may be back. */
  missing?: Offsets;
  origins: Holdings['origins'];
  /** By recorded topic: a hash of the messages before `offsets`, since a recording can be edited. */
  digests?: Record<string, string>;
}

export interface KafkaResult {
  holdings?: Holdings;
  /** The earliest timestamp among the messages read, in ISO 8601. */
  oldest?: string;
  warnings: string[];
}

/**
 * Runs tasks, and gives their results in order. Throws `Suspended` if they are left to run elsewhere. Within an update
 * an `offsets` task always gets the same answer, so the update ends however fast messages arrive.
 */
export type KafkaRunner = (tasks: KafkaTask[]) => Promise<KafkaResult[]>;

export function partitionName({ topic, partition }: TopicPartition): string {
  return `partition ${partition} of ${topic}`;
}

export function sizeOf(ranges: OffsetRange[]): number {
  return ranges.reduce((sum, { from, to }) => sum + to - from, 0);
}
