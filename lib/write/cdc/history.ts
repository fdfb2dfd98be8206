import { END_AT, START_AT } from '../../pipeline/cdc/changes.js';
import { comparable, sameValues } from '../../sql/comparing.js';
import { identifier } from '../../sql/quote.js';
import { typedNull } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import type { ChangePlan } from '../../state/format/write.js';
import { columnList } from '../batch.js';
import { eventColumns, OP, SEQ } from './plan.js';

// A target is a function of its set of events, so the keys that a batch touches are recomputed from all of theirs. A
// truncate counts as a delete of every key, and a snapshot as a truncate followed by its rows.

/** These queries select what one batch works on. */
export interface Touched {
  /** Selects the keyed events to recompute from, with `__new`. */
  events: string;
  /** Selects the sequences at which every key is deleted. */
  truncates: string;
  /** Selects the keys of `events`. */
  keys: string;
  /** Selects the target's rows that are to be replaced. */
  current: string;
}

export interface Tables {
  target: string;
  remembered: string;
  /** This query selects the batch's events. */
  incoming: string;
  /** This query selects the events that a repair takes back, which `remembered` then lacks. */
  withdrawn?: string;
}

export function touchedByChanges(
  plan: ChangePlan,
  { target, remembered, incoming, withdrawn }: Tables,
  truncating: boolean,
): Touched {
  const [columns, keyList] = [eventColumns(plan), columnList(plan.keys)];
  const touching = withdrawn
    ? [incoming, withdrawn].map((sql) => `SELECT ${keyList}, ${OP} FROM (${sql})`).join(' UNION ALL ')
    : incoming;
  const newKeys = `SELECT DISTINCT ${keyList} FROM (${touching}) WHERE ${OP} <> 'truncate'`;
  const ofNewKeys = (table: string): string =>
    truncating ? `${table} AS t` : `${table} AS t JOIN (${newKeys}) AS k ON ${sameValues(plan.keys, 't', 'k')}`;
  const events = `SELECT ${columnList(columns)}, true AS "__new" FROM (${incoming}) WHERE ${OP} <> 'truncate'
    UNION ALL SELECT ${columns.map(({ name }) => `t.${identifier(name)}`).join(', ')}, false FROM ${ofNewKeys(remembered)} WHERE t.${OP} <> 'truncate'`;
  const truncates = [`(${incoming})`, remembered]
    .map((table) => `SELECT ${SEQ} FROM ${table} WHERE ${OP} = 'truncate'`)
    .join(' UNION ');
  return {
    events,
    // The latest row of a key depends on the latest truncate alone.
    truncates: plan.scdType === 1 ? `${truncates} ORDER BY 1 DESC LIMIT 1` : truncates,
    keys: truncating ? `SELECT DISTINCT ${keyList} FROM (${events})` : newKeys,
    current: `SELECT t.* FROM ${ofNewKeys(target)}`,
  };
}

/** The table's open rows stand for all earlier snapshots, which is why those must come in order. A repair brings them all. */
export function touchedBySnapshots(
  plan: ChangePlan,
  { target, incoming, withdrawn }: Tables,
  versions: string,
): Touched {
  const goesOn = plan.scdType === 2 && !withdrawn;
  const current = `SELECT * FROM ${target}${goesOn ? ` WHERE ${identifier(END_AT)} IS NULL` : ''}`;
  const open = `SELECT ${columnList([...plan.keys, ...plan.values])}, ${identifier(START_AT)}, 'upsert', false FROM (${current})`;
  const events = `SELECT ${columnList(eventColumns(plan))}, true AS "__new" FROM (${incoming})${goesOn ? ` UNION ALL ${open}` : ''}`;
  return { events, truncates: versions, keys: `SELECT DISTINCT ${columnList(plan.keys)} FROM (${events})`, current };
}

export function perKey({ keys }: ChangePlan): string {
  return `PARTITION BY ${comparable(keys).join(', ')}`;
}

/**
 * Selects one event for each key and sequence. Of several, a delete wins, or else the first by value. Columns are
 * compared in the order of their names, so it does not matter when each was added. `__tied` marks a choice that this
 * batch brought about.
 */
export function historySql(plan: ChangePlan, { events, truncates, keys }: Touched): string {
  const truncated = `SELECT ${columnList(plan.keys)}, ${[...plan.values.map(({ type }) => typedNull(type)), SEQ].join(', ')}, 'truncate', false
    FROM (${keys}) CROSS JOIN (${truncates})`;
  const byName = plan.values.toSorted((a: Field, b: Field) => (a.name < b.name ? -1 : 1));
  const yields = plan.deletesYield ? `${OP} <> 'upsert'` : `${OP} = 'truncate'`;
  const moment = `${perKey(plan)}, ${SEQ}`;
  const ranked = `${moment} ORDER BY ${[`CASE WHEN ${yields} THEN 3 WHEN ${OP} = 'delete' THEN 1 ELSE 2 END`, ...comparable(byName)].join(', ')}`;
  const all = `${ranked} ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING`;
  // At the first event, the default frame holds just its equals. All the windows share one order, so one sort serves them.
  const tied = `count_if(NOT ${yields}) OVER (${all}) > count(*) OVER (${ranked}) AND bool_or("__new") OVER (${all})`;
  return `SELECT ${columnList(eventColumns(plan))}, "__tied" FROM (
  SELECT *, ${tied} AS "__tied", row_number() OVER (${ranked}) AS "__number" FROM (${events} UNION ALL ${truncated})
) WHERE "__number" = 1`;
}
