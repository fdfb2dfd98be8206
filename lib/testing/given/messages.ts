import { LosslessNumber, stringify } from 'lossless-json';
import { posix } from 'node:path';
import { types } from 'node:util';
import * as z from 'zod';
import { checkedOptions } from '../../common/checked-options.js';
import { UserError } from '../../common/errors.js';
import { allEnded } from '../../common/pausing.js';
import { suggest } from '../../common/suggest.js';
import { readsOf, type Graph } from '../../pipeline/graph.js';
import type { TaskQueue, TaskRunner } from '../../ports/task-runner.js';
import { ofTopic, topicPattern, type Subscription } from '../../sources/kafka/definition/source.js';
import { KAFKA_QUEUE, type KafkaResult, type KafkaTask } from '../../sources/kafka/tasks.js';
import { parseJson } from '../../sources/values/json-values.js';
import { TIMESTAMP } from '../../sql/types.js';
import type { Message } from '../api.js';
import type { GivenFiles } from './files.js';
import { ItemError } from './item-error.js';
import { fitted, isRecord, shown, Untyped } from './values.js';

const MESSAGE = z.strictObject({
  key: z.unknown().optional(),
  value: z.unknown().refine((value) => value !== undefined),
  partition: z.int32().min(0, 'must be 0 or more').default(0),
  timestamp: z.unknown().optional(),
  headers: z.record(z.string(), z.string().nullable()).default({}),
});

/** Keeps Kafka's topics as recordings among the given files. */
export class GivenMessages {
  private readonly subscriptions: Subscription[];
  private readonly named: string[];

  constructor(
    graph: Graph,
    private readonly store: GivenFiles,
    private readonly recordings: string,
  ) {
    this.subscriptions = readsOf(graph, 'kafka').map(({ source }) => source.subscription);
    this.named = this.subscriptions.flatMap((subscription) => ('topics' in subscription ? subscription.topics : []));
    // A topic that is given nothing is empty rather than missing.
    for (const topic of this.named) this.add(topic, []);
  }

  add(topic: string, messages: readonly Message[]): void {
    this.checkTopic(topic);
    if (!Array.isArray(messages)) throw new UserError(`give ${topic} a list of messages, not ${shown(messages)}`);
    const lines = Array.from(messages, (message, index) => {
      try {
        return `${recorded(message)}\n`;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        throw new ItemError(`message ${index + 1} for ${topic}: ${error.message}`, index);
      }
    });
    // The file's name sorts it after any recordings in the folder.
    this.store.append(posix.join(this.recordings, topic, '~given.messages.jsonl'), lines.join(''));
  }

  private checkTopic(topic: string): void {
    const patterns = this.subscriptions.flatMap((subscription) =>
      'pattern' in subscription ? [subscription.pattern] : [],
    );
    if (!/^[\w-][\w.-]*$/.test(topic))
      throw new UserError(`"${topic}" is no topic's name; use letters, digits, ".", "_" and "-"`);
    if (this.named.includes(topic) || patterns.some((pattern) => topicPattern(pattern).test(topic))) return;
    const known = [...this.named, ...patterns];
    throw new UserError(
      `no source reads the topic "${topic}"${known.length > 0 ? suggest(topic, known) : '; this pipeline has no Kafka source'}`,
    );
  }
}

/** A source may be assigned a partition that was given no message, and so is missing from the recordings. */
export function withEmptyPartitions(runTasks: TaskRunner): TaskRunner {
  const kafka = (tasks: KafkaTask[]): Promise<KafkaResult[]> => runTasks(KAFKA_QUEUE, tasks);
  const run = async (task: KafkaTask): Promise<KafkaResult> => {
    const { subscription } = task.source;
    if (task.kind !== 'offsets' || !('topics' in subscription)) return (await kafka([task]))[0]!;
    const { topics, partitions } = subscription;
    const [result] = await kafka([{ ...task, source: { ...task.source, subscription: { topics } } }]);
    const { ranges, origins } = result!.holdings!;
    const assigned = ranges.filter(({ topic, partition }) => ofTopic(partitions, topic)?.includes(partition) ?? true);
    return { ...result!, holdings: { ranges: assigned, origins } };
  };
  return <Task, Result>(queue: TaskQueue<Task, Result>, tasks: Task[]) =>
    queue.source === KAFKA_QUEUE.source
      ? (allEnded((tasks as KafkaTask[]).map(run)) as Promise<Result[]>)
      : runTasks(queue, tasks);
}

function recorded(message: unknown): string {
  if (!isRecord(message) || !('value' in message))
    throw new UserError(
      `a message is an object with a value, such as { value: { id: 1 } }, and this is ${shown(message)}`,
    );
  const { key, value, partition, timestamp, headers } = checkedOptions(MESSAGE, message);
  return JSON.stringify({
    keyBase64: bytesOf(key)?.toString('base64'),
    valueBase64: bytesOf(value)?.toString('base64'),
    partition,
    timestamp: millisecondsOf(timestamp ?? Date.now()),
    headers: Object.entries(headers).map(([name, text]) => ({ key: name, value: text })),
  });
}

function bytesOf(payload: unknown): Buffer | undefined {
  if (payload === null || payload === undefined) return undefined;
  if (payload instanceof Untyped) return Buffer.from(payload.text);
  if (typeof payload === 'string' || types.isUint8Array(payload)) return Buffer.from(payload);
  return Buffer.from(stringify(payload, (_, member) => inJson(member))!);
}

function inJson(member: unknown): unknown {
  if (member instanceof Untyped) {
    const json = parseJson(member.text);
    return typeof json === 'boolean' || json instanceof LosslessNumber ? json : member.text;
  }
  if ((typeof member === 'number' && !Number.isFinite(member)) || types.isMap(member) || types.isSet(member))
    throw new UserError(`JSON cannot hold ${shown(member)}; give the value as text`);
  return member;
}

function millisecondsOf(time: unknown): number {
  const given = time instanceof Untyped && /^\d+$/.test(time.text) ? Number(time.text) : time;
  const text = typeof given === 'number' ? undefined : (fitted(given, TIMESTAMP, 'timestamp') as string);
  const milliseconds = text === undefined ? (given as number) : Date.parse(`${text.replace(' ', 'T')}Z`);
  if (Number.isSafeInteger(milliseconds) && milliseconds >= 0 && !/\.\d{3}0*[1-9]/.test(text ?? ''))
    return milliseconds;
  throw new UserError(`Kafka's timestamps are whole milliseconds since 1970, which ${shown(time)} is not`);
}
