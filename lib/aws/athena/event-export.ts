import { text } from 'node:stream/consumers';
import pLimit from 'p-limit';
import { publicTable } from '../../ports/catalog.js';
import { EVENT_LOG, EVENT_LOG_COLUMNS, type PipelineEvent } from '../../ports/events.js';
import type { Deployment } from '../contract/deployment.js';
import { GlueCatalog } from '../glue/catalog.js';
import { S3Store } from '../s3/object-store.js';

const FILES_AT_ONCE = 32;

/** Writes one update's events as a file of the `event_log` table. This takes no Athena query, and can be repeated. */
export async function exportToAthena(deployment: Deployment, events: PipelineEvent[]): Promise<void> {
  if (!events[0]) return;
  const work = new S3Store(deployment.buckets.work);
  await work.write(`${EVENT_LOG}/${events[0].sequence}-${events[0].id}.json`, asLines(events));
  await new GlueCatalog(deployment).attach(publicTable(EVENT_LOG), EVENT_LOG_COLUMNS, 'json', work.locate(EVENT_LOG));
}

/** A file is named by its first sequence number, which is a time in microseconds. */
export async function removeExports(deployment: Deployment, before: Date): Promise<void> {
  const work = new S3Store(deployment.buckets.work);
  const old = await work.list(EVENT_LOG, (key) => parseInt(key.slice(EVENT_LOG.length + 1)) / 1000 >= before.getTime());
  await work.removeFiles(old.map(({ path }) => path));
}

/** Rewrites the files that hold an event which is to be redacted. Returns the ids of all the exported updates. */
export async function redactExports(
  deployment: Deployment,
  redacted: (event: PipelineEvent) => PipelineEvent | undefined,
  beforeRewriting: (updateId: string) => Promise<void>,
): Promise<Set<string>> {
  const [work, exported] = [new S3Store(deployment.buckets.work), new Set<string>()];
  await pLimit(FILES_AT_ONCE).map(await work.list(EVENT_LOG), async ({ path }) => {
    const events = fromLines(await text(await work.read(path)));
    const updateId = events[0]!.origin.update_id;
    exported.add(updateId);
    if (!events.some(redacted)) return;
    await beforeRewriting(updateId);
    await work.write(path, asLines(events.map((event) => redacted(event) ?? event)));
  });
  return exported;
}

/** Hive reads a time only in its own spelling. */
function asLines(events: PipelineEvent[]): string {
  return events
    .map((event) => `${JSON.stringify({ ...event, timestamp: event.timestamp.replace('T', ' ').replace('Z', '') })}\n`)
    .join('');
}

function fromLines(lines: string): PipelineEvent[] {
  const events = lines
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as PipelineEvent);
  return events.map((event) => ({ ...event, timestamp: `${event.timestamp.replace(' ', 'T')}Z` }));
}
