import type { KafkaExtent, KafkaPosition, KafkaStage } from '../../../state/format/sources.js';
import type { SourcePlanner } from '../../interface/planner.js';
import { kafkaColumns } from '../definition/columns.js';
import type { KafkaRead } from '../definition/source.js';
import { planKafkaInput } from './kafka-input.js';
import { kafkaReplay } from './replay.js';
import { stageMessages } from './stage.js';

export const kafkaPlanner: SourcePlanner<KafkaRead, KafkaPosition, KafkaStage, KafkaExtent> = {
  inputIsFixed: true,
  nextColumns: ({ source }) => Promise.resolve({ columns: kafkaColumns(source) }),
  knownColumns: ({ source }) => Promise.resolve(kafkaColumns(source)),
  plan: planKafkaInput,
  stage: stageMessages,
  replay: kafkaReplay,
};
