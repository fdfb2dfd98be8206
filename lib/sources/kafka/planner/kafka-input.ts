import { UserError } from '../../../common/errors.js';
import { fingerprint } from '../../../common/fingerprint.js';
import { SOURCE_VERSIONS } from '../../../state/fingerprints.js';
import type {
  KafkaExtent,
  KafkaPosition,
  KafkaProgress,
  KafkaStage,
  OffsetRange,
} from '../../../state/format/sources.js';
import type { PlanContext, Slice, SourcePorts } from '../../interface/planner.js';
import type { SourceInput } from '../../source.js';
import { unstaged } from '../../staging.js';
import { Recordings } from '../client/recordings/index.js';
import { kafkaColumns } from '../definition/columns.js';
import { ofTopic, type KafkaRead, type KafkaSource, type Offsets } from '../definition/source.js';
import { KAFKA_QUEUE, partitionName, sizeOf, type Holdings } from '../tasks.js';
import { among, capped, endsOf, rangesAt, unreadRanges } from './ranges.js';

type Planning = PlanContext<KafkaPosition>;
type KafkaSlice = Slice<KafkaPosition, KafkaStage, KafkaExtent>;

export async function planKafkaInput(
  { source, stream }: SourceInput<KafkaRead>,
  planning: Planning,
): Promise<KafkaSlice> {
  const { ports, previous, warn } = planning;
  const { ranges: held, origins } = await holdingsOf(source, ports);
  // A stream that has read nothing may still be pointed elsewhere.
  const goesOn = previous?.streamed === true || fingerprint(previous?.kafka?.origins ?? null) === fingerprint(origins);
  const reached = goesOn ? previous?.kafka : undefined;
  checkOrigins(reached?.origins ?? {}, origins, planning);
  checkTopicsExist(source, origins, planning);

  const offsets = reached && offsetsToGoOnFrom(reached, held, planning);
  const unread = unreadRanges(source, held, offsets, warn);
  if (!stream) {
    const version = SOURCE_VERSIONS.kafka(source, origins, unread, await digestsOf(source, endsOf(unread), planning));
    return { ...reading(source, unread, planning), position: { version } };
  }
  if (offsets) await checkUnedited(source, offsets, reached.digests ?? {}, planning);

  if (!reached && source.recordings !== undefined && source.startingOffsets === 'latest' && sizeOf(held) > 0)
    warn(
      `the stream starts after the ${sizeOf(held)} recorded messages; to read them, set startingOffsets to earliest`,
    );
  const ranges = capped(unread, source.maxOffsetsPerTrigger);
  // Once "latest" has been given a meaning it must keep it, even though nothing has been read.
  const streamed = previous?.streamed === true || source.startingOffsets !== 'earliest' || sizeOf(ranges) > 0;
  const kafka: KafkaProgress = {
    offsets: endsOf(ranges),
    missing: endsOf([...rangesAt(reached?.missing), ...rangesAt(reached?.offsets)].filter((at) => !among(held, at))),
    origins: { ...reached?.origins, ...origins },
    digests: { ...reached?.digests, ...(await digestsOf(source, endsOf(ranges), planning)) },
  };
  return { ...reading(source, ranges, planning), position: { streamed, kafka }, more: sizeOf(ranges) < sizeOf(unread) };
}

export async function holdingsOf(
  { cluster, recordings, subscription }: KafkaSource,
  { runTasks }: SourcePorts,
): Promise<Holdings> {
  const [answer] = await runTasks(KAFKA_QUEUE, [{ kind: 'offsets', source: { cluster, recordings, subscription } }]);
  return answer!.holdings!;
}

function offsetsToGoOnFrom({ offsets, missing }: KafkaProgress, held: OffsetRange[], { warn }: Planning): Offsets {
  const back = rangesAt(missing).filter((at) => among(held, at));
  for (const at of back)
    warn(
      `${partitionName(at)} is back, and is read from offset ${at.to}; if it was made anew, that passes over its first messages`,
    );
  return endsOf([...rangesAt(offsets), ...back]);
}

async function digestsOf(
  { recordings }: KafkaSource,
  ends: Offsets,
  { ports }: Planning,
): Promise<Record<string, string>> {
  return recordings === undefined ? {} : new Recordings(ports.sources, recordings).digests(ends);
}

async function checkUnedited(
  source: KafkaSource,
  offsets: Offsets,
  before: Record<string, string>,
  planning: Planning,
): Promise<void> {
  for (const [topic, digest] of Object.entries(await digestsOf(source, offsets, planning))) {
    if (digest === (ofTopic(before, topic) ?? digest)) continue;
    const fault = `recorded messages of ${topic} have changed since they were read; put them back, or rebuild the table with ${planning.rebuild}`;
    if (source.failOnDataLoss) throw new UserError(fault);
    planning.warn(fault);
  }
}

export function reading(
  source: KafkaSource,
  ranges: OffsetRange[],
  { newHelper }: Planning,
): Omit<KafkaSlice, 'position'> {
  const [columns, amount] = [kafkaColumns(source), { messages: sizeOf(ranges) }];
  if (amount.messages === 0) return { columns, amount };
  const { helper, from } = newHelper();
  return {
    columns,
    amount,
    extent: { ranges },
    rows: { from, columns: unstaged(columns) },
    stage: { helper, source, ranges: ranges.filter(({ from, to }) => to > from) },
  };
}

export function checkOrigins(before: Holdings['origins'], now: Holdings['origins'], { rebuild }: Planning): void {
  for (const [topic, origin] of Object.entries(now)) {
    const earlier = ofTopic(before, topic);
    if (earlier !== undefined && !origin.startsWith(earlier)) {
      throw new UserError(
        `topic ${topic} was read from ${earlier}, and its offsets mean nothing in ${origin}; put that back, or rebuild the table with ${rebuild}`,
      );
    }
  }
}

/** If the brokers lack a named topic, that is probably a mistake. A recording may simply be yet to come. */
function checkTopicsExist(source: KafkaSource, origins: Holdings['origins'], { previous, warn }: Planning): void {
  const { subscription, recordings, failOnDataLoss } = source;
  if ('pattern' in subscription) {
    if (Object.keys(origins).length === 0) warn(`there are no Kafka topics matching ${subscription.pattern}`);
    return;
  }
  for (const topic of subscription.topics.filter((name) => !Object.hasOwn(origins, name))) {
    if (recordings !== undefined) warn(`topic ${topic} has no recorded messages; put them in ${recordings}/${topic}/`);
    else if (!failOnDataLoss && previous?.streamed) warn(`the brokers have no topic ${topic}`);
    else throw new UserError(`the brokers show no topic ${topic}; check its name, create it, or allow access to it`);
  }
}
