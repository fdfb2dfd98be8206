import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../common/errors.js';
import { isAtLeast, type Level } from '../../common/levels.js';
import { suggest } from '../../common/suggest.js';
import { detailsOf, type PipelineEvent } from '../../ports/events.js';
import type { PipelineReader } from '../../update/report/reader.js';
import { hasEnded } from '../../update/report/summary.js';
import { print, printable, say, stdoutColors } from '../output/terminal.js';
import { targetOf, type StackOptions } from '../target/options.js';
import { readerOf } from '../target/reader.js';

export interface LogsOptions extends StackOptions {
  update?: string;
  table?: string;
  level: Lowercase<Level>;
  follow?: boolean;
  json?: boolean;
}

const POLL_MS = 1000;
const UPDATES_SEARCHED = 1000;

export async function logs(folder: string | undefined, options: LogsOptions): Promise<number> {
  const reader = await readerOf(await targetOf(folder, options));
  const updateId = await updateMeant(reader, options.update);
  if (updateId === undefined) {
    say('No update has run yet.');
    return 0;
  }
  const isWanted = ({ level, origin }: PipelineEvent): boolean =>
    isAtLeast(level, options.level.toUpperCase() as Level) &&
    (options.table === undefined || origin.dataset_name === options.table.toLowerCase());

  for (let seen = 0; ; await sleep(POLL_MS)) {
    const events = await reader.events(updateId, seen);
    if (seen === 0 && options.table !== undefined) checkTable(options.table, events);
    for (const event of events.filter(isWanted))
      print(options.json ? JSON.stringify({ ...event, details: detailsOf(event) }) : line(event));
    const last = events.at(-1);
    seen = last?.sequence ?? seen;
    if (!options.follow || (last && hasEnded(detailsOf(last).update_progress?.state ?? 'RUNNING'))) return 0;
  }
}

function checkTable(table: string, events: PipelineEvent[]): void {
  const known = [...new Set(events.flatMap(({ origin }) => origin.dataset_name ?? []))];
  if (events.some(({ event_type }) => event_type === 'dataset_definition') && !known.includes(table.toLowerCase()))
    throw new UsageError(`that update has no table "${table}"${suggest(table, known)}`);
}

async function updateMeant(reader: PipelineReader, given: string | undefined): Promise<string | undefined> {
  if (given === undefined) return (await reader.history(1))[0]?.updateId;
  if ((await reader.events(given, 0)).length > 0) return given;
  const found = (await reader.history(UPDATES_SEARCHED)).find(({ updateId }) => updateId.startsWith(given));
  if (!found) throw new UsageError(`there is no update ${given}; lakeline history lists them`);
  return found.updateId;
}

function line({ timestamp, level, message, origin }: PipelineEvent): string {
  const { dim, red, yellow } = stdoutColors;
  const paint = level === 'ERROR' ? red : level === 'WARN' ? yellow : dim;
  const subject = origin.flow_name !== undefined && !message.startsWith('Flow ') ? `${origin.flow_name}: ` : '';
  return `${dim(timestamp.slice(0, 23).replace('T', ' '))}  ${paint(level.padEnd(7))}  ${printable(subject + message)}`;
}
