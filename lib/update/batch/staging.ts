import { stageFolder } from '../../sources/files/planner/stage.js';
import { kafkaColumns, readTasks, type KafkaStage } from '../../sources/kafka/planner/stage.js';
import type { KafkaResult } from '../../sources/kafka/tasks.js';
import { stagedFields } from '../../sources/staging.js';
import type { Update } from '../runtime.js';

/** Reads each stage's offsets into its helper table. */
export async function stageMessages({ kafka, engine }: Update, stages: KafkaStage[]): Promise<KafkaResult[]> {
  const results = await kafka(stages.flatMap((stage) => readTasks(stage, stageFolder(stage))));
  for (const stage of stages)
    await engine.attachParquet(stage.helper, stagedFields(kafkaColumns(stage.source)), stageFolder(stage));
  return results;
}
