import type { KafkaExtent, KafkaPosition, KafkaStage } from '../../../state/format/sources.js';
import type { SourcePlanner } from '../../interface/planner.js';
import { kafkaColumns } from '../definition/columns.js';
import type { KafkaRead } from '../definition/source.js';
import { holdingsOf, planKafkaInput } from './kafka-input.js';
import { kafkaReplay } from './replay.js';
import { stageMessages } from './stage.js';

export const kafkaPlanner: SourcePlanner<KafkaRead, KafkaPosition, KafkaStage, KafkaExtent> = {
  inputIsFixed: true,
  nextColumns: ({ source }) => Promise.resolve({ columns: kafkaColumns(source) }),
  knownColumns: ({ source }) => Promise.resolve(kafkaColumns(source)),
  plan: planKafkaInput,
  stage: stageMessages,
  replay: kafkaReplay,

  async probe({ source }, ports, folder) {
    const { ranges } = await holdingsOf(source, ports);
    const filled = ranges.find(({ from, to }) => to > from);
    if (!filled) return { detail: `the brokers answer, with no message in ${ranges.length} partitions`, isEmpty: true };
    await stageMessages({ helper: '', source, ranges: [{ ...filled, from: filled.to - 1 }] }, folder, ports);
    return { detail: 'the Kafka Lambda reads it' };
  },
};
