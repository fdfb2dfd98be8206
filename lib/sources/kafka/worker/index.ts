import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '../../../common/errors.js';
import type { SourceWorker, WorkerPorts } from '../../interface/worker.js';
import { holdingsOf, type MessageLog } from '../client/message-log.js';
import { Recordings } from '../client/recordings/index.js';
import type { KafkaCluster } from '../definition/source.js';
import type { KafkaResult, KafkaTask } from '../tasks.js';
import { writeMessages } from './parquet-output.js';

export interface KafkaPorts extends WorkerPorts {
  /** A source that names no brokers reads this cluster. */
  ownCluster?: KafkaCluster;
}

export const kafkaWorker: SourceWorker<KafkaTask, KafkaResult> = { run: runKafkaTask };

/** A laptop and the Kafka Lambda both run this. A read leaves its whole output or none, so it can be repeated. */
export async function runKafkaTask(task: KafkaTask, ports: KafkaPorts): Promise<KafkaResult> {
  const log = await openLog(task.source, ports);
  try {
    if (task.kind === 'offsets') return { holdings: await holdingsOf(log, task.source.subscription), warnings: [] };
    return await stageMessages(log, task, ports);
  } finally {
    await log.close();
  }
}

async function openLog(source: KafkaTask['source'], { sources, secrets, ownCluster }: KafkaPorts): Promise<MessageLog> {
  if (source.recordings !== undefined) return new Recordings(sources, source.recordings);
  const cluster = source.cluster ?? ownCluster;
  if (!cluster) throw new UserError('there is no Kafka cluster to read; give bootstrapServers');
  return (await import('../client/brokers.js')).Brokers.of(cluster, secrets);
}

async function stageMessages(
  log: MessageLog,
  task: KafkaTask & { kind: 'read' },
  { scratch, work, isSmall }: KafkaPorts,
): Promise<KafkaResult> {
  await mkdir(scratch, { recursive: true });
  const folder = await mkdtemp(join(scratch, 'lakeline-'));
  try {
    const warnings: string[] = [];
    const { parquet, oldest } = await writeMessages(log, task, folder, (warning) => warnings.push(warning), isSmall);
    await work.moveIn(parquet, task.output);
    return { warnings, oldest };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
