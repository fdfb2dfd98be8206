import { messageOf, StateError } from '../common/errors.js';
import type { PipelineEvent } from '../ports/events.js';
import type { StateEntry, StateStore } from '../ports/state-store.js';
import { literal } from '../sql/quote.js';
import type { Database, Sql } from './database.js';
import { LOGGED_EVENTS } from './schema.js';

/** A document's `value` is JSON, or null once the document has been removed. */
interface Document {
  part: string;
  key: string;
  value: string | null;
  expires: Date | string | null;
}

const DOCUMENTS =
  '(SELECT unnest(CAST(CAST(? AS JSON) AS STRUCT(part VARCHAR, key VARCHAR, value VARCHAR, expires TIMESTAMP)[]), recursive := true))';
/** Merging into an empty object leaves out the NULLs. */
const EVENT_JSON = `json_merge_patch('{}', to_json(e), json_object('timestamp', strftime(e.timestamp, '%Y-%m-%dT%H:%M:%S.%gZ')))`;
/** Every opening reads the whole log, so the log is folded into the tables once it has this many characters. */
const LONGEST_LOG = 400_000;

/**
 * An update makes dozens of small commits, and changing rows in place costs DuckDB several milliseconds each time. So a
 * commit adds one row to a log, which is also kept in memory and now and then folded into the tables.
 */
export class DuckDbStateStore implements StateStore {
  private readonly logged = new Map<string, Map<string, Document>>();
  private loggedEvents: PipelineEvent[] = [];
  private logLength = 0;
  private lastNumber = 0;
  /** Writes take turns, so that the log is folded in whole. */
  private writing: Promise<unknown> = Promise.resolve();

  private constructor(private readonly database: Database) {}

  static async over(database: Database): Promise<DuckDbStateStore> {
    const store = new DuckDbStateStore(database);
    for (const [number, documents, events] of await store.read('FROM state.commits ORDER BY number')) {
      store.lastNumber = Number(number);
      store.remember(documents!, events!);
    }
    return store;
  }

  async get<Value>(partition: string, key: string): Promise<Value | undefined> {
    const logged = this.logged.get(partition)?.get(key);
    const sql = 'SELECT value FROM state.documents WHERE part = ? AND key = ?';
    const value = logged ? logged.value : (await this.read([sql, [partition, key]]))[0]?.[0];
    return value ? (JSON.parse(value) as Value) : undefined;
  }

  async list<Value>(partition: string, fromKey = ''): Promise<Map<string, Value>> {
    const from = Buffer.from(fromKey);
    const logged = [...(this.logged.get(partition)?.values() ?? [])].filter(
      ({ key }) => Buffer.from(key).compare(from) >= 0,
    );
    const sql = 'SELECT key, value FROM state.documents WHERE part = ? AND key >= ? ORDER BY key';
    const values = new Map(
      (await this.read([sql, [partition, fromKey]])).map(([key, value]) => [key!, JSON.parse(value!) as Value]),
    );
    for (const { key, value } of logged) {
      if (value === null) values.delete(key);
      else values.set(key, JSON.parse(value) as Value);
    }
    return values;
  }

  async last<Value>(partition: string, count: number): Promise<Value[]> {
    const sql = 'SELECT key FROM state.documents WHERE part = ? ORDER BY key DESC LIMIT 1 OFFSET ?';
    const [[fromKey] = []] = await this.read([sql, [partition, count + (this.logged.get(partition)?.size ?? 0)]]);
    const latest = [...(await this.list<Value>(partition, fromKey))].sort(([a], [b]) => (a < b ? 1 : -1));
    return latest.slice(0, count).map(([, value]) => value);
  }

  commit(entries: StateEntry[], events: PipelineEvent[]): Promise<void> {
    const documents = entries.map(({ partition, key, value, expiresAt }): Document => ({
      part: partition,
      key,
      value: JSON.stringify(value) ?? null,
      expires: expiresAt ?? null,
    }));
    const texts = [JSON.stringify(documents), JSON.stringify(events)] as const;
    return this.inTurn(async () => {
      if (this.logLength > LONGEST_LOG) await this.foldIn();
      // With parameters, this insert would take three calls to DuckDB.
      await this.database.rows(`INSERT INTO state.commits VALUES (${++this.lastNumber}, ${literal([...texts])})`);
      this.remember(...texts);
    });
  }

  putMany(entries: StateEntry[]): Promise<void> {
    return this.commit(entries, []);
  }

  async events(updateId: string, afterSequence = 0): Promise<PipelineEvent[]> {
    const logged = this.loggedEvents.filter(
      ({ origin, sequence }) => origin.update_id === updateId && sequence > afterSequence,
    );
    const sql = `SELECT ${EVENT_JSON} FROM state.events e WHERE origin.update_id = ? AND sequence > ? AND sequence < ? ORDER BY sequence`;
    const bounds = [afterSequence, logged[0]?.sequence ?? Number.MAX_SAFE_INTEGER].map(BigInt);
    const folded = await this.read([sql, [updateId, ...bounds]]);
    return [...folded.map(([json]) => JSON.parse(json!) as PipelineEvent), ...logged];
  }

  // There is nothing to export, because queries of event_log see every commit at once.
  async exportEvents(): Promise<void> {}

  redactEvents(redacted: (event: PipelineEvent) => PipelineEvent | undefined): Promise<void> {
    return this.inTurn(async () => {
      await this.foldIn();
      // Only a warning or an error quotes the input.
      const stored = await this.read(`SELECT ${EVENT_JSON} FROM state.events e WHERE level IN ('WARN', 'ERROR')`);
      const events = stored.flatMap(([json]) => redacted(JSON.parse(json!) as PipelineEvent) ?? []);
      const ids = JSON.stringify(events.map(({ id }) => id));
      await this.database.atomically([
        ['DELETE FROM state.events WHERE id IN (SELECT unnest(CAST(CAST(? AS JSON) AS VARCHAR[])))', [ids]],
        ["INSERT INTO state.commits VALUES (0, '[]', ?)", [JSON.stringify(events)]],
        `INSERT INTO state.events ${LOGGED_EVENTS}`,
        'DELETE FROM state.commits',
      ]);
    });
  }

  expire(eventsBefore: Date): Promise<void> {
    return this.inTurn(() =>
      this.foldIn(
        ['DELETE FROM state.events WHERE timestamp < CAST(? AS TIMESTAMP)', [eventsBefore.toISOString()]],
        ['DELETE FROM state.documents WHERE expires < CAST(? AS TIMESTAMP)', [new Date().toISOString()]],
      ),
    );
  }

  private remember(documents: string, events: string): void {
    for (const document of JSON.parse(documents) as Document[]) {
      if (!this.logged.has(document.part)) this.logged.set(document.part, new Map());
      this.logged.get(document.part)!.set(document.key, document);
    }
    this.loggedEvents.push(...(JSON.parse(events) as PipelineEvent[]));
    this.logLength += documents.length + events.length;
  }

  private async foldIn(...then: Sql[]): Promise<void> {
    const documents = [JSON.stringify([...this.logged.values()].flatMap((partition) => [...partition.values()]))];
    await this.database.atomically([
      [
        `DELETE FROM state.documents USING ${DOCUMENTS} newer WHERE documents.part = newer.part AND documents.key = newer.key`,
        documents,
      ],
      [`INSERT INTO state.documents FROM ${DOCUMENTS} WHERE value IS NOT NULL`, documents],
      `INSERT INTO state.events ${LOGGED_EVENTS}`,
      'DELETE FROM state.commits',
      ...then,
    ]);
    this.logged.clear();
    [this.loggedEvents, this.logLength] = [[], 0];
  }

  private inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.writing.then(write).catch(stateError);
    this.writing = written.catch(() => {});
    return written;
  }

  private async read(sql: Sql): Promise<string[][]> {
    return (await this.database.rows(sql).catch(stateError)) as string[][];
  }
}

function stateError(error: unknown): never {
  throw new StateError(
    `the pipeline's local state cannot be used: ${messageOf(error)}. Mend that and run again; nothing is lost`,
  );
}
