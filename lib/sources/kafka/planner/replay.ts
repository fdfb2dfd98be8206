import type { KafkaExtent, KafkaPosition, KafkaStage, OffsetRange } from '../../../state/format/sources.js';
import type { SourceReplay } from '../../interface/replay.js';
import { EARLIEST, LATEST, type KafkaRead } from '../definition/source.js';
import { checkOrigins, holdingsOf, reading } from './kafka-input.js';
import { offsetIn, rangeName, rangesAt, reportLoss } from './ranges.js';

/** Splits a range into the part that its partition still holds, and the parts that it does not. */
function split(range: OffsetRange, held: OffsetRange[]): { left: OffsetRange; lost: OffsetRange[] } {
  const now = held.find(({ topic, partition }) => topic === range.topic && partition === range.partition);
  const within = (offset: number): number => Math.min(Math.max(offset, range.from), range.to);
  const left = { ...range, from: within(now?.from ?? 0), to: within(now?.to ?? 0) };
  const lost = [
    { ...range, to: left.from },
    { ...range, from: left.to },
  ];
  return { left, lost: lost.filter(({ from, to }) => to > from) };
}

export const kafkaReplay: SourceReplay<KafkaRead, KafkaPosition, KafkaStage, KafkaExtent> = {
  async plan({ source }, reads, context) {
    const { ports, previous = {}, warn } = context;
    const { ranges: held, origins } = await holdingsOf(source, ports);
    checkOrigins(previous.kafka?.origins ?? {}, origins, context);
    const parts = reads.flatMap(({ extent }) => extent.ranges.map((range) => split(range, held)));
    for (const lost of parts.flatMap((part) => part.lost))
      reportLoss(source, `${rangeName(lost)} are to be read again, and have been deleted`, warn);
    return {
      ...reading(
        source,
        parts.map(({ left }) => left),
        context,
      ),
      position: previous,
    };
  },

  async losses({ source }, reads, { ports }) {
    const { ranges: held } = await holdingsOf(source, ports);
    return reads.flatMap(({ batch, extent }) =>
      extent.ranges
        .flatMap((range) => split(range, held).lost)
        .map((lost) => ({ batch, name: rangeName(lost), how: 'gone' })),
    );
  },

  names: (_, { ranges }) => ranges.filter(({ from, to }) => to > from).map(rangeName),

  unrecorded({ source: { startingOffsets } }, { next }, { previous }) {
    const ends = next?.ranges ?? rangesAt(previous?.kafka?.offsets);
    const starts = ends.map((end) =>
      typeof startingOffsets === 'object' ? (offsetIn(startingOffsets, end) ?? EARLIEST) : EARLIEST,
    );
    // Nothing says what "latest" meant then. For "earliest", offset 0 is the choice that can hide no loss.
    if (startingOffsets === 'latest' || starts.includes(LATEST)) return Promise.resolve(undefined);
    const ranges = ends.map((end, index) => ({ ...end, from: Math.max(starts[index]!, 0), to: end.from }));
    return Promise.resolve([{ extent: { ranges } }]);
  },
};
