import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { inTurn } from '../common/bulky-work.js';
import { messageOf, StateError, StatementError } from '../common/errors.js';
import type { TableRef } from '../ports/catalog.js';
import { EVENT_LOG, EVENT_LOG_COLUMNS } from '../ports/events.js';
import type { ObjectStore } from '../ports/object-store.js';
import { duckColumns, plainMessage } from '../sql/duckdb/values.js';
import { identifier } from '../sql/quote.js';
import type { Field } from '../sql/types.js';
import { BULKY_DATABASE, BULKY_FILE, bulkyMegabytes, isWide, newBulkyName, type Shape } from './bulky-tables.js';
import type { RunOptions } from './connections.js';
import { fitsHelperFile, flushToDisk, writeHelperSql } from './helper-files.js';
import type { Database, Sql } from './database.js';
import {
  fitsParts,
  inheritedLongColumns,
  isSmallSql,
  newPart,
  PARTS_FOLDER,
  readPartsSql,
  writePartSql,
} from './long-rows.js';

/** An entry holds what Glue would know of a table, since DuckDB's own catalog does not hold Athena's types. */
export interface CatalogEntry extends Shape {
  /** A view keeps its Athena SQL here. */
  view?: string;
  /** Attached Parquet files lie in this folder of the work store. */
  folder?: string;
  /** Those files have a twin for each column of deep lists. */
  twins?: boolean;
  /** Those files hold so many rows that it pays to insert them in any order. */
  isLarge?: boolean;
  /** A wide table has this name in the file of bulky tables. */
  bulkyName?: string;
  /** More of the table's rows are in these files of the work store. */
  parts?: string[];
  /** Rows are merged or deleted here, which cannot be done in parts. */
  editsRows?: boolean;
}

/** Holds a DuckDB query whose columns are a table's, by name and in order. */
export interface Filling {
  sql: string;
  /** The query reads these tables. */
  sources: Shape[];
  signal?: AbortSignal;
}

export const SCHEMAS = { tables: 'main', helpers: 'helpers' };

export function sqlName({ area, name }: TableRef): string {
  return `${SCHEMAS[area]}.${identifier(name)}`;
}

/** Knows where each table's rows lie. What lies outside the main file counts from the commit that names it there. */
export class TableStorage {
  private readonly catalog = {
    tables: new Map<string, CatalogEntry>([[EVENT_LOG, { columns: EVENT_LOG_COLUMNS }]]),
    helpers: new Map<string, CatalogEntry>(),
  };

  private constructor(
    private readonly database: Database,
    private readonly work: ObjectStore,
  ) {}

  static async over(database: Database, work: ObjectStore): Promise<TableStorage> {
    const storage = new TableStorage(database, work);
    const rows = (await database.rows('SELECT area, name, entry FROM state.catalog')) as [
      TableRef['area'],
      string,
      string,
    ][];
    for (const [area, name, entry] of rows) storage.catalog[area].set(name, JSON.parse(entry) as CatalogEntry);
    storage.checkNothingLost();
    if (database.isWriter) await storage.removeLeftovers();
    return storage;
  }

  entry({ area, name }: TableRef): CatalogEntry | undefined {
    return this.catalog[area].get(name);
  }

  names(area: TableRef['area']): string[] {
    return [...this.catalog[area].keys()];
  }

  /** Names the DuckDB table, which lacks the rows in parts. */
  storedName(table: TableRef): string {
    const bulkyName = this.entry(table)?.bulkyName;
    return bulkyName ? `${BULKY_DATABASE}.${bulkyName}` : sqlName(table);
  }

  /** Returns the DuckDB relation of all the table's rows. */
  relation(table: TableRef): string {
    const { columns, parts } = this.entry(table)!;
    if (!parts) return this.storedName(table);
    const paths = parts.map((part) => this.work.locate(part));
    return `(FROM ${this.storedName(table)} UNION ALL ${readPartsSql(columns, paths)})`;
  }

  /** Makes a table anew, empty or filled, in the place that suits its shape. */
  async replace(table: TableRef, columns: Field[], filling?: Filling, editsRows?: boolean): Promise<void> {
    const { sources = [], signal } = filling ?? {};
    const entry: CatalogEntry = { columns, longColumns: inheritedLongColumns(columns, sources), editsRows };
    if (filling && this.takesParts(entry, sources)) entry.parts = [(await this.writePart(entry, filling)).part];
    const fills = filling && !entry.parts;
    const definition = fills ? `AS ${filling.sql}` : `(${duckColumns(columns)})`;
    const options = fills ? { signal, megabytes: bulkyMegabytes([entry, ...sources]) } : {};
    if (!isWide(entry))
      return this.change([`CREATE OR REPLACE TABLE ${sqlName(table)} ${definition}`], [[table, entry]], options);
    entry.bulkyName = newBulkyName();
    await asStatement(this.database.attachBulkyFile());
    await asStatement(this.database.rows(`CREATE TABLE ${BULKY_DATABASE}.${entry.bulkyName} ${definition}`, options));
    await this.change([`DROP TABLE IF EXISTS ${sqlName(table)}`], [[table, entry]]);
  }

  /** Stores a batch's helper. */
  async store(table: TableRef, columns: Field[], filling: Filling): Promise<void> {
    const isOrdinary = bulkyMegabytes([{ columns }, ...filling.sources]) === undefined;
    if (!isOrdinary || !fitsHelperFile(columns)) return this.replace(table, columns, filling);
    const part = newPart();
    const path = this.work.locate(part);
    const write = async (): Promise<void> => {
      mkdirSync(this.work.locate(PARTS_FOLDER), { recursive: true });
      await this.database.rows(writeHelperSql(filling.sql, path), { signal: filling.signal });
      await flushToDisk(path);
    };
    await asStatement(write()).catch((error: unknown) => {
      rmSync(path, { force: true });
      throw error;
    });
    await this.change(
      [`CREATE OR REPLACE TABLE ${sqlName(table)} (${duckColumns(columns)})`],
      [[table, { columns, parts: [part] }]],
    );
  }

  takesParts({ columns, editsRows }: CatalogEntry, sources: Shape[]): boolean {
    return !editsRows && inheritedLongColumns(columns, sources) !== undefined && fitsParts(columns);
  }

  /** Adds rows to a table as a new part if they are many, and returns their number. */
  async addPart(table: TableRef, filling: Filling): Promise<number> {
    const { part, rows } = await this.writePart(this.entry(table)!, filling);
    const path = this.work.locate(part);
    // Parts are never merged, so a table that follows one of long rows must not gain one with every small batch.
    if ((await asStatement(this.database.rows(isSmallSql(path))))[0]![0]) {
      const entry = this.entry(table)!;
      const insert = `INSERT INTO ${this.storedName(table)} ${readPartsSql(entry.columns, [path])}`;
      await asStatement(this.database.rows(insert, { signal: filling.signal, megabytes: bulkyMegabytes([entry]) }));
      await this.remove([{ parts: [part] }]);
      return rows;
    }
    // Other flows may have added parts meanwhile.
    await inTurn(() => {
      const entry = this.entry(table)!;
      const longColumns = inheritedLongColumns(entry.columns, [entry, ...filling.sources]);
      return this.change([], [[table, { ...entry, longColumns, parts: [...(entry.parts ?? []), part] }]]);
    });
    return rows;
  }

  private async writePart(shape: Shape, { sql, sources, signal }: Filling): Promise<{ part: string; rows: number }> {
    const part = newPart();
    const options = { signal, megabytes: bulkyMegabytes([shape, ...sources]) };
    const write = async (): Promise<number> => {
      mkdirSync(this.work.locate(PARTS_FOLDER), { recursive: true });
      return Number((await this.database.rows(writePartSql(sql, this.work.locate(part)), options))[0]![0]);
    };
    return { part, rows: await asStatement(write()) };
  }

  /** Runs the statements and sets the entries in one commit. */
  async change(
    statements: string[],
    entries: [TableRef, CatalogEntry | undefined][] = [],
    options?: RunOptions,
  ): Promise<void> {
    const former = entries.flatMap(([table]) => this.entry(table) ?? []);
    const bookkeeping = entries.flatMap(([table, entry]): Sql[] => {
      const key = [table.area, table.name];
      return [
        ...(this.entry(table) ? [['DELETE FROM state.catalog WHERE area = ? AND name = ?', key] as Sql] : []),
        ...(entry ? [['INSERT INTO state.catalog VALUES (?, ?, ?)', [...key, JSON.stringify(entry)]] as Sql] : []),
      ];
    });
    await asStatement(this.database.atomically([...statements, ...bookkeeping], options));
    for (const [{ area, name }, entry] of entries) {
      if (entry) this.catalog[area].set(name, entry);
      else this.catalog[area].delete(name);
    }
    await this.remove(former);
  }

  private checkNothingLost(): void {
    for (const [name, { bulkyName, parts = [] }] of this.catalog.tables) {
      const lostPart = parts.find((part) => !existsSync(this.work.locate(part)));
      const lost = bulkyName && !this.database.hasBulkyFile ? BULKY_FILE : lostPart && `work/${lostPart}`;
      if (lost) {
        throw new StateError(
          `.lakeline/${lost} is missing, and holds rows of ${name}; restore the whole folder .lakeline, or delete it to start afresh`,
        );
      }
    }
  }

  /** A killed run may have left bulky tables and parts that it had not named yet, or named no longer. */
  private async removeLeftovers(): Promise<void> {
    const listing = `SELECT table_name FROM duckdb_tables() WHERE database_name = '${BULKY_DATABASE}'`;
    const tables = this.database.hasBulkyFile ? await asStatement(this.database.rows(listing)) : [];
    const parts = (await this.work.list(PARTS_FOLDER)).map(({ path }) => path);
    await this.remove([{ parts }, ...tables.map(([name]) => ({ bulkyName: String(name) }))]);
  }

  /** Removes those of the bulky tables and parts that the catalog does not name. */
  private async remove(places: Pick<CatalogEntry, 'bulkyName' | 'parts'>[]): Promise<void> {
    const entries = [...this.catalog.tables.values(), ...this.catalog.helpers.values()];
    const named = new Set(entries.flatMap(({ bulkyName, parts = [] }) => [bulkyName, ...parts]));
    const isFree = (name: string): boolean => !named.has(name);
    const tables = places.flatMap(({ bulkyName }) => bulkyName ?? []).filter(isFree);
    const parts = places.flatMap((place) => place.parts ?? []).filter(isFree);
    if (tables.length + parts.length === 0) return;
    // A query that already waits for its turn may still read them.
    await inTurn(async () => {
      for (const name of tables)
        await asStatement(this.database.rows(`DROP TABLE IF EXISTS ${BULKY_DATABASE}.${name}`));
      for (const part of parts) rmSync(this.work.locate(part), { force: true });
    });
  }
}

export function asStatement<Result>(running: Promise<Result>): Promise<Result> {
  return running.catch((error: unknown) => {
    throw new StatementError(plainMessage(messageOf(error)));
  });
}
