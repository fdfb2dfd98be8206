import { identifier, literal } from '../../../pipeline/api/quoting.js';
import type { Offsets, SASL_MECHANISMS, SECURITY_PROTOCOLS } from './source.js';

/** The options of DLT's `read_kafka`. Give one of `subscribe`, `subscribePattern` and `assign`. */
export interface KafkaOptions {
  /** The names of topics. */
  subscribe?: string | readonly string[];
  /** A regular expression that matches topics' whole names. */
  subscribePattern?: string;
  /** Partitions by topic. */
  assign?: Record<string, readonly number[]>;
  /** `host:port` of some brokers. @default on AWS the stack's MSK cluster, and locally recorded messages */
  bootstrapServers?: string | readonly string[];
  /** Whether to use TLS, a login or both. @default 'SASL_SSL' with a `saslMechanism` or `secret`, else 'PLAINTEXT' */
  securityProtocol?: (typeof SECURITY_PROTOCOLS)[number];
  /** How to log in. @default 'PLAIN' */
  saslMechanism?: (typeof SASL_MECHANISMS)[number];
  /** The name or ARN of the secret that holds `username` and `password`. */
  secret?: string;
  /** Where the first update starts. Among offsets, -2 is the earliest and -1 the latest. @default 'latest' for a stream, else 'earliest' */
  startingOffsets?: 'earliest' | 'latest' | Offsets;
  /** For a whole read: the first offsets to leave out. @default 'latest' */
  endingOffsets?: 'latest' | Offsets;
  /** The most offsets in one batch. An update runs as many batches as it takes. @default 2,000,000 */
  maxOffsetsPerTrigger?: number;
  /** With false, messages that were deleted unread give a warning instead of a failure. @default true */
  failOnDataLoss?: boolean;
  /** Adds the column `headers`. @default false */
  includeHeaders?: boolean;
  /** Fields such as `id BIGINT, tags ARRAY<STRING>`. Adds `parsed`, the value read as JSON, and `_rescued_data`. */
  valueSchema?: string;
}

/** Messages to read. In a template string it stands for a call of `read_kafka`. */
export class KafkaSourceHandle {
  constructor(private readonly options: KafkaOptions) {}

  /** The call of `read_kafka`. */
  toString(): string {
    const options = Object.entries(this.options)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => {
        const text = typeof value === 'object' && !Array.isArray(value) ? JSON.stringify(value) : String(value);
        return `${identifier(name)} => ${literal(text)}`;
      });
    return `read_kafka(${options.join(', ')})`;
  }
}

/** The messages of Kafka topics. */
export function kafka(options: KafkaOptions): KafkaSourceHandle {
  return new KafkaSourceHandle(options);
}
