import { UserError } from '../../../common/errors.js';
import type { OffsetRange, TopicPartition } from '../../../state/format/sources.js';
import { EARLIEST, LATEST, ofTopic, type KafkaSource, type Offsets } from '../definition/source.js';
import { partitionName, sizeOf } from '../tasks.js';

type Rules = Pick<KafkaSource, 'startingOffsets' | 'endingOffsets' | 'failOnDataLoss'>;
type Warn = (message: string) => void;

/** Throws, or only warns if `failOnDataLoss` is off. */
export function reportLoss({ failOnDataLoss }: Pick<Rules, 'failOnDataLoss'>, loss: string, warn: Warn): void {
  if (failOnDataLoss) throw new UserError(`${loss}; to go on with what is left, set failOnDataLoss to false`);
  warn(`${loss}; going on with what is left`);
}

export function deletedUnread(lost: OffsetRange): string {
  return `${rangeName(lost)} were deleted before they were read`;
}

export function rangeName(range: OffsetRange): string {
  return `offsets ${range.from} to ${range.to - 1} of ${partitionName(range)}`;
}

export function offsetIn(offsets: Offsets | undefined, { topic, partition }: TopicPartition): number | undefined {
  return ofTopic(offsets, topic)?.[partition];
}

export function among(ranges: OffsetRange[], { topic, partition }: TopicPartition): boolean {
  return ranges.some((range) => range.topic === topic && range.partition === partition);
}

/** Returns each offset as an empty range. */
export function rangesAt(offsets: Offsets = {}): OffsetRange[] {
  return Object.entries(offsets).flatMap(([topic, partitions]) =>
    Object.entries(partitions).map(([partition, at]) => ({ topic, partition: Number(partition), from: at, to: at })),
  );
}

/** Returns what is left to read of each partition that is `held`. `reached` is undefined before the first batch. */
export function unreadRanges(
  rules: Rules,
  held: OffsetRange[],
  reached: Offsets | undefined,
  warn: Warn,
): OffsetRange[] {
  const { startingOffsets, endingOffsets } = rules;
  if (!reached && typeof startingOffsets === 'object') checkCovers('startingOffsets', startingOffsets, held);
  if (endingOffsets) checkCovers('endingOffsets', endingOffsets, held);
  for (const gone of rangesAt(reached).filter((known) => !among(held, known)))
    reportLoss(rules, `${partitionName(gone)} is no longer there to read, and may have held unread messages`, warn);

  return held.map((range) => {
    // A partition that turns up later is read whole, wherever the others started.
    const wanted = reached ? (offsetIn(reached, range) ?? 0) : firstOffset(startingOffsets, range);
    if (wanted < range.from) reportLoss(rules, deletedUnread({ ...range, from: wanted, to: range.from }), warn);
    if (wanted > range.to) {
      const fault = `${partitionName(range)} ends at offset ${range.to}, before ${wanted}`;
      if (!reached) throw new UserError(`${fault}; give startingOffsets that it has reached`);
      reportLoss(rules, `${fault}, which was read: it has been cut short or made anew`, warn);
    }
    // Past the end, going back to the start could repeat messages.
    const from = Math.min(Math.max(wanted, range.from), range.to);
    const end = offsetIn(endingOffsets, range) ?? LATEST;
    return { ...range, from, to: end === LATEST ? range.to : Math.max(from, Math.min(end, range.to)) };
  });
}

function firstOffset(startingOffsets: Rules['startingOffsets'], range: OffsetRange): number {
  const given = typeof startingOffsets === 'object' ? offsetIn(startingOffsets, range)! : startingOffsets;
  if (given === 'earliest' || given === EARLIEST) return range.from;
  return given === 'latest' || given === LATEST ? range.to : given;
}

function checkCovers(option: string, offsets: Offsets, held: OffsetRange[]): void {
  const lacking = held.find((range) => offsetIn(offsets, range) === undefined);
  if (lacking) throw new UserError(`${option} lacks ${partitionName(lacking)}; give an offset for every partition`);
  const extra = rangesAt(offsets).find((named) => !among(held, named));
  if (extra) throw new UserError(`${option} names ${partitionName(extra)}, which is not read; remove it`);
}

/** Cuts ranges to `most` offsets in all, each in proportion, so that the partitions stay close in time. */
export function capped(ranges: OffsetRange[], most: number): OffsetRange[] {
  let [waiting, room] = [sizeOf(ranges), most];
  return ranges.map((range) => {
    const size = range.to - range.from;
    const taken = size === 0 ? 0 : Math.min(size, room, Math.ceil(room * (size / waiting)));
    waiting -= size;
    room -= taken;
    return { ...range, to: range.from + taken };
  });
}

export function endsOf(ranges: OffsetRange[]): Offsets {
  const ends = new Map<string, Record<string, number>>();
  for (const { topic, partition, to } of ranges) ends.set(topic, { ...ends.get(topic), [partition]: to });
  return Object.fromEntries(ends);
}

/** Splits ranges into shares of at most `most` offsets. */
export function sharesOf(ranges: OffsetRange[], most: number): OffsetRange[][] {
  const shares: OffsetRange[][] = [];
  let room = 0;
  for (const range of ranges) {
    for (let { from } = range; from < range.to;) {
      if (room === 0) {
        shares.push([]);
        room = most;
      }
      const to = Math.min(range.to, from + room);
      shares.at(-1)!.push({ ...range, from, to });
      room -= to - from;
      from = to;
    }
  }
  return shares;
}
