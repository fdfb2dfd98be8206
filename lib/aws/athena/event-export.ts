import { publicTable } from '../../ports/catalog.js';
import { EVENT_LOG, EVENT_LOG_COLUMNS, type PipelineEvent } from '../../ports/events.js';
import type { Deployment } from '../contract/deployment.js';
import { GlueCatalog } from '../glue/catalog.js';
import { S3Store } from '../s3/object-store.js';

/** Writes one update's events as a file of the `event_log` table. This takes no Athena query, and can be repeated. */
export async function exportToAthena(deployment: Deployment, events: PipelineEvent[]): Promise<void> {
  if (!events[0]) return;
  const work = new S3Store(deployment.buckets.work);
  const lines = events.map(
    (event) => `${JSON.stringify({ ...event, timestamp: event.timestamp.replace('T', ' ').replace('Z', '') })}\n`,
  );
  await work.write(`${EVENT_LOG}/${events[0].sequence}-${events[0].id}.json`, lines.join(''));
  await new GlueCatalog(deployment).attach(publicTable(EVENT_LOG), EVENT_LOG_COLUMNS, 'json', work.locate(EVENT_LOG));
}

/** A file is named by its first sequence number, which is a time in microseconds. */
export async function removeExports(deployment: Deployment, before: Date): Promise<void> {
  const work = new S3Store(deployment.buckets.work);
  const old = await work.list(EVENT_LOG, (key) => parseInt(key.slice(EVENT_LOG.length + 1)) / 1000 >= before.getTime());
  await work.removeFiles(old.map(({ path }) => path));
}
