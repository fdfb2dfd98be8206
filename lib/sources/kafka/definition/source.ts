import type { Column } from '../../../sql/types.js';

export const SECURITY_PROTOCOLS = ['PLAINTEXT', 'SSL', 'SASL_PLAINTEXT', 'SASL_SSL'] as const;
export const SASL_MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512', 'AWS_MSK_IAM'] as const;

/** Kafka itself uses these two numbers in place of an offset. */
export const LATEST = -1;
export const EARLIEST = -2;

/** Offsets are keyed by topic, and then by partition. */
export type Offsets = Record<string, Record<string, number>>;

/** Tells how to reach brokers. It names a secret and never holds one, since it is written to templates and tasks. */
export interface KafkaCluster {
  servers: string[];
  tls: boolean;
  mechanism?: (typeof SASL_MECHANISMS)[number];
  secret?: string;
}

export type Subscription = { topics: string[]; partitions?: Record<string, number[]> } | { pattern: string };

/** A Kafka source says which messages to read, with every default filled in. */
export interface KafkaSource {
  /** Without a cluster of its own, a source on AWS reads the stack's cluster. */
  cluster?: KafkaCluster;
  /** This folder is replayed in place of any cluster. */
  recordings?: string;
  subscription: Subscription;
  startingOffsets: 'earliest' | 'latest' | Offsets;
  endingOffsets?: Offsets;
  maxOffsetsPerTrigger: number;
  failOnDataLoss: boolean;
  includeHeaders: boolean;
  valueSchema?: Column[];
}

export interface KafkaRead {
  kind: 'kafka';
  source: KafkaSource;
}

/** As in Kafka, a pattern must match a topic's whole name. */
export function topicPattern(pattern: string): RegExp {
  return new RegExp(`^(?:${pattern})$`);
}

/** A topic may be called `constructor`, which every object has. */
export function ofTopic<Value>(byTopic: Record<string, Value> | undefined, topic: string): Value | undefined {
  return byTopic && Object.hasOwn(byTopic, topic) ? byTopic[topic] : undefined;
}
