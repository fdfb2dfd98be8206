import { EVENT_LOG, EVENT_LOG_COLUMNS } from '../ports/events.js';
import { duckColumns, duckType } from '../sql/duckdb/values.js';
import { literal } from '../sql/quote.js';

const EVENT_LIST = literal(JSON.stringify([duckType({ kind: 'row', fields: EVENT_LOG_COLUMNS })]));

/** Selects the events that are still in the log of commits. */
export const LOGGED_EVENTS = `SELECT e.* FROM (SELECT unnest(json_transform(events, ${EVENT_LIST})) AS e FROM state.commits)`;

/** Creates all that a pipeline's DuckDB file holds besides the pipeline's tables. */
export const SCHEMA = `
  CREATE SCHEMA helpers;
  CREATE SCHEMA state;
  CREATE TABLE state.catalog (area VARCHAR, name VARCHAR, entry VARCHAR);
  CREATE TABLE state.commits (number BIGINT, documents VARCHAR, events VARCHAR);
  CREATE TABLE state.documents (part VARCHAR, key VARCHAR, value VARCHAR, expires TIMESTAMP);
  CREATE TABLE state.events (${duckColumns(EVENT_LOG_COLUMNS)});
  CREATE VIEW main.${EVENT_LOG} AS FROM state.events UNION ALL ${LOGGED_EVENTS};`;
