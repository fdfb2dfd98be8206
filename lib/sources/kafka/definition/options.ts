import * as z from 'zod';
import { checkedOptions } from '../../../common/checked-options.js';
import { messageOf, SqlError, UserError } from '../../../common/errors.js';
import type { FunctionRead } from '../../../sql/ast.js';
import { columnsFromText } from '../../../sql/parse/type.js';
import { storableName, storedColumn } from '../../../sql/storage.js';
import { mapFieldNames, type Column } from '../../../sql/types.js';
import { constantText } from '../../files/definition/options.js';
import {
  EARLIEST,
  LATEST,
  SASL_MECHANISMS,
  SECURITY_PROTOCOLS,
  topicPattern,
  type KafkaCluster,
  type KafkaSource,
  type Offsets,
  type Subscription,
} from './source.js';

const OPTIONS = z.strictObject({
  bootstrapServers: z.string().optional(),
  securityProtocol: z.string().toUpperCase().pipe(z.enum(SECURITY_PROTOCOLS)).optional(),
  saslMechanism: z.string().toUpperCase().pipe(z.enum(SASL_MECHANISMS)).optional(),
  secret: z.string().optional(),
  subscribe: z.string().optional(),
  subscribePattern: z.string().optional(),
  assign: z.string().optional(),
  startingOffsets: z.string().optional(),
  endingOffsets: z.string().optional(),
  maxOffsetsPerTrigger: z
    .string()
    .regex(/^[1-9]\d*$/, 'must be a whole number above zero')
    .transform(Number)
    .default(2_000_000),
  failOnDataLoss: z.stringbool({ error: 'must be true or false' }).default(true),
  includeHeaders: z.stringbool({ error: 'must be true or false' }).default(false),
  valueSchema: z.string().optional(),
});
type Options = z.output<typeof OPTIONS>;

const ASSIGNMENT = z.record(z.string(), z.array(z.int().min(0)).min(1));
const OFFSETS = z.record(z.string(), z.record(z.string().regex(/^(0|[1-9]\d*)$/), z.int().min(EARLIEST)));
const SECRET_NAME = /^(arn:[\w-]+:secretsmanager:[\w-]+:\d{12}:secret:)?[\w/+=.@-]+$/;

/** Reads a call of `read_kafka`. No message repeats a value that could be a credential. */
export function kafkaSourceOf({ args, stream, start }: FunctionRead): KafkaSource {
  const written = args.map(({ name, value, start }) => {
    if (name === undefined) throw new SqlError(`read_kafka takes named options, as in subscribe => 'topic'`, start);
    if (/jaas|password|keystore|truststore/i.test(name))
      throw new SqlError(`credentials do not go in a definition; replace ${name} with secret => 'a name'`, start);
    return [optionName(name), constantText(value)];
  });
  try {
    const options = checkedOptions(OPTIONS, Object.fromEntries(written));
    const { maxOffsetsPerTrigger, failOnDataLoss, includeHeaders, valueSchema } = options;
    return {
      cluster: clusterOf(options),
      subscription: subscriptionOf(options),
      ...boundsOf(options, stream),
      maxOffsetsPerTrigger,
      failOnDataLoss,
      includeHeaders,
      valueSchema: valueSchema === undefined ? undefined : valueColumns(valueSchema),
    };
  } catch (error) {
    throw error instanceof UserError ? new SqlError(error.message, start) : error;
  }
}

/** Spark's `kafka.sasl.mechanism` is `saslMechanism`, and so on. */
function optionName(written: string): string {
  const plain = written.toLowerCase().replace(/^kafka\.|\./g, '');
  return Object.keys(OPTIONS.shape).find((known) => known.toLowerCase() === plain) ?? written;
}

function listIn(text: string): string[] {
  return [...new Set(text.split(',').map((item) => item.trim()))].filter(Boolean);
}

function clusterOf({
  bootstrapServers = '',
  securityProtocol,
  saslMechanism,
  secret,
}: Options): KafkaCluster | undefined {
  const servers = listIn(bootstrapServers);
  if (!servers.every((server) => /^[\w.-]+:\d{1,5}$/.test(server)))
    throw new UserError('bootstrapServers must be host:port, or several with commas between');
  if (secret !== undefined && !SECRET_NAME.test(secret))
    throw new UserError('secret must be the name or ARN of a secret, not its content');
  if (servers.length === 0) {
    if ((securityProtocol ?? saslMechanism ?? secret) === undefined) return undefined;
    throw new UserError("give bootstrapServers too; the stack's own cluster needs no security options");
  }
  const protocol = securityProtocol ?? ((saslMechanism ?? secret) ? 'SASL_SSL' : 'PLAINTEXT');
  const mechanism = protocol.startsWith('SASL') ? (saslMechanism ?? 'PLAIN') : undefined;
  if (saslMechanism && !mechanism) throw new UserError(`${protocol} has no saslMechanism; use SASL_${protocol}`);
  if (mechanism && mechanism !== 'AWS_MSK_IAM' && !secret)
    throw new UserError(`${mechanism} needs a username and a password; name the secret that holds them with secret`);
  return { servers, tls: protocol.endsWith('SSL'), mechanism, secret };
}

function subscriptionOf({ subscribe, subscribePattern: pattern, assign }: Options): Subscription {
  if ([subscribe, pattern, assign].filter((given) => given !== undefined).length !== 1)
    throw new UserError('give exactly one of subscribe, subscribePattern and assign');
  if (pattern !== undefined) {
    try {
      topicPattern(pattern);
    } catch (error) {
      throw new UserError(`in subscribePattern: ${messageOf(error)}`);
    }
    return { pattern };
  }
  const partitions =
    assign === undefined ? undefined : jsonIn(assign, ASSIGNMENT, 'assign must be like {"topic":[0,1]}');
  const topics = (partitions ? Object.keys(partitions) : listIn(subscribe!)).sort();
  if (topics.length === 0) throw new UserError('name a topic');
  const wrong = topics.find((topic) => !/^(?!\.\.?$)[\w.-]{1,249}$/.test(topic));
  if (wrong !== undefined)
    throw new UserError(`"${wrong}" is no topic name; use letters, digits, ".", "_" and "-", or subscribePattern`);
  return { topics, partitions };
}

function boundsOf(options: Options, stream: boolean): Pick<KafkaSource, 'startingOffsets' | 'endingOffsets'> {
  const { startingOffsets: from = stream ? 'latest' : 'earliest', endingOffsets: to = 'latest' } = options;
  if (stream && options.endingOffsets !== undefined) throw new UserError('a stream has no endingOffsets');
  const json = 'JSON like {"topic":{"0":23,"1":-1}}';
  const startingOffsets =
    (['earliest', 'latest'] as const).find((word) => word === from.toLowerCase()) ??
    jsonIn(from, OFFSETS, `startingOffsets must be earliest, latest or ${json}`);
  const endingOffsets =
    to.toLowerCase() === 'latest' ? undefined : jsonIn(to, OFFSETS, `endingOffsets must be latest or ${json}`);
  const holds = (offsets: Offsets, offset: number): boolean =>
    Object.values(offsets).some((partitions) => Object.values(partitions).includes(offset));
  if (!stream && startingOffsets !== 'earliest' && (startingOffsets === 'latest' || holds(startingOffsets, LATEST)))
    throw new UserError('only a stream can start at the latest offset; add STREAM, or start earlier');
  if (endingOffsets && holds(endingOffsets, EARLIEST)) throw new UserError('endingOffsets cannot be -2, the earliest');
  return { startingOffsets, endingOffsets };
}

function jsonIn<Value>(text: string, schema: z.ZodType<Value>, fault: string): Value {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new UserError(fault);
  }
}

function valueColumns(text: string): Column[] {
  try {
    const columns = mapFieldNames(columnsFromText(text), storableName).map(storedColumn);
    const repeated = columns.find((column, index) => columns.findIndex(({ name }) => name === column.name) < index);
    if (repeated) throw new UserError(`column "${repeated.name}" is there twice`);
    return columns;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`in valueSchema: ${error.message}`) : error;
  }
}
