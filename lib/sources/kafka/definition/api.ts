import { identifier, literal } from '../../../pipeline/api/quoting.js';
import type { Offsets, SASL_MECHANISMS, SECURITY_PROTOCOLS } from './source.js';

/** The options match those of DLT's `read_kafka`. Give one of `subscribe`, `subscribePattern` and `assign`. */
export interface KafkaOptions {
  /** Reads the topics with these names. */
  subscribe?: string | readonly string[];
  /** Reads the topics whose whole names match this regular expression. */
  subscribePattern?: string;
  /** Reads these partitions of each topic. */
  assign?: Record<string, readonly number[]>;
  /** Lists some brokers as `host:port`. @default on AWS the stack's MSK cluster, and locally recorded messages */
  bootstrapServers?: string | readonly string[];
  /**
   * Says whether to use TLS, a login or both.
   * @default 'SASL_SSL' with a `saslMechanism` or `secret`, else 'PLAINTEXT'
   */
  securityProtocol?: (typeof SECURITY_PROTOCOLS)[number];
  /** The client logs in by this mechanism. @default 'PLAIN' */
  saslMechanism?: (typeof SASL_MECHANISMS)[number];
  /** The secret with this name or ARN holds `username` and `password`. */
  secret?: string;
  /**
   * The first update starts here. Among offsets, -2 is the earliest and -1 the latest.
   * @default 'latest' for a stream, else 'earliest'
   */
  startingOffsets?: 'earliest' | 'latest' | Offsets;
  /** A whole read stops just before these offsets. @default 'latest' */
  endingOffsets?: 'latest' | Offsets;
  /** A batch takes at most this many offsets. An update runs as many batches as it needs. @default 2,000,000 */
  maxOffsetsPerTrigger?: number;
  /** With false, messages that were deleted unread give a warning instead of a failure. @default true */
  failOnDataLoss?: boolean;
  /** Adds the column `headers`. @default false */
  includeHeaders?: boolean;
  /**
   * Declares fields such as `id BIGINT, tags ARRAY<STRING>`. Adds `parsed`, the value read as JSON, and
   * `_rescued_data`.
   */
  valueSchema?: string;
}

/** A handle names messages to read. In a template string it stands for a call of `read_kafka`. */
export class KafkaSourceHandle {
  constructor(private readonly options: KafkaOptions) {}

  /** Returns the call of `read_kafka`. */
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

/** Reads the messages of Kafka topics. */
export function kafka(options: KafkaOptions): KafkaSourceHandle {
  return new KafkaSourceHandle(options);
}
