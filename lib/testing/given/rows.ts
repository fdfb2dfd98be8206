import { types } from 'node:util';
import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { filesIn, schemaColumns } from '../../sources/files/definition/options.js';
import type { FileSource } from '../../sources/files/definition/source.js';
import type { Outline } from '../../sources/testing.js';
import { guessedType, mergeGuesses, type Guess } from '../../sources/values/inference.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { sameColumns, sameType, typeName, type Field, type SqlType } from '../../sql/types.js';
import type { Value } from '../../sql/values.js';
import { typeIn } from '../outlines.js';
import type { GivenFiles } from './files.js';
import { ItemError } from './item-error.js';
import { byName, fitted, guessOfGiven, isRecord, Misfit, shown, Untyped } from './values.js';

type Members = Map<string, unknown>;

/** Holds the rows that a test gives under one name. They reach the update as JSON files with a declared schema. */
export class GivenRows {
  /** `replaced` is true from when stored rows are replaced until an update has run. */
  replaced = false;
  private dropsFiles = false;
  private explicit = new Map<string, SqlType>();
  /** An update has been handed these columns, so their types can no longer change. */
  private settled: Field[] = [];
  private guesses = new Map<string, Guess>();
  private waiting: Members[] = [];
  private files = 0;

  constructor(
    readonly name: string,
    private readonly outline: Outline,
    private readonly folder: string,
  ) {}

  get columns(): Field[] {
    return this.columnsBy(this.explicit, this.guesses);
  }

  get source(): FileSource {
    return { ...filesIn(this.folder), format: 'json', schema: this.columns, schemaEvolutionMode: 'none' };
  }

  /** Returns a hint about the inferred columns, for a query that cannot use them. */
  get doubt(): string | undefined {
    const guessed = this.columns.filter(({ name }) => this.isGuessed(name, this.explicit));
    if (guessed.length === 0 && !this.outline.open) return undefined;
    const columns = (this.outline.open ? this.columns : guessed).map(({ name, type }) => `${name} ${typeName(type)}`);
    return `from the rows given, ${this.name} has ${columns.join(', ')}; to add a column or set a type, give them a schema`;
  }

  /** Adds all the rows, or throws and adds none. */
  add(rows: readonly object[], schema: string | undefined, replacing: boolean): void {
    if (!Array.isArray(rows)) throw new UserError(`give ${this.name} a list of rows, not ${shown(rows)}`);
    const explicit = new Map([...this.explicit, ...this.typesIn(schema)]);
    const known = this.outline.open ? undefined : [...this.outline.columns.map(({ name }) => name), ...explicit.keys()];
    const added = Array.from(rows, (row, index) => this.atRow(index, () => membersOf(row, known)));
    const guesses = new Map(this.guesses);
    for (const [name, value] of added.flatMap((row) => [...row]))
      guesses.set(name, mergeGuesses(guesses.get(name) ?? 'nothing', guessOfGiven(value)));
    const columns = this.columnsBy(explicit, guesses);
    const kept = replacing ? [] : this.waiting;
    for (const row of sameColumns(columns, this.columns) ? [] : kept)
      this.atRow(undefined, () => this.valuesOf(row, columns, explicit));
    added.forEach((row, index) => this.atRow(index, () => this.valuesOf(row, columns, explicit)));
    // The caller may go on to change its objects.
    const copies = added.map((row) => new Map([...row].map(([name, value]) => [name, copyOf(value)])));
    this.explicit = explicit;
    this.guesses = guesses;
    this.waiting = [...kept, ...copies];
    if (replacing && this.files > 0) this.replaced = this.dropsFiles = true;
  }

  /** Writes the waiting rows for an update that is about to start. */
  handOver(store: GivenFiles): void {
    const { columns } = this;
    if (columns.length === 0) return;
    if (this.dropsFiles) store.remove(this.folder);
    const row: SqlType = { kind: 'row', fields: columns };
    const lines = this.waiting.map((each) => JSON.stringify(jsonOf(this.valuesOf(each, columns, this.explicit), row)));
    if (lines.length > 0) store.put(`${this.folder}/${String(++this.files).padStart(6, '0')}.json`, lines.join('\n'));
    this.settled = columns;
    this.waiting = [];
    this.dropsFiles = false;
  }

  private typesIn(schema: string | undefined): [string, SqlType][] {
    const names = this.outline.columns.map(({ name }) => name);
    return (schema === undefined ? [] : schemaColumns(schema)).map(({ name, type }) => {
      if (!this.outline.open && !names.includes(name))
        throw new UserError(`in schema: ${this.name} has no column "${name}"${suggest(name, names)}`);
      const settled = this.settled.find((column) => column.name === name)?.type;
      if (settled && !sameType(settled, type)) {
        throw new UserError(
          `in schema: an update has made ${name} of ${this.name} ${typeName(settled)}; give the schema with the first rows`,
        );
      }
      return [name, type];
    });
  }

  private columnsBy(explicit: Map<string, SqlType>, guesses: Map<string, Guess>): Field[] {
    const outlined = new Map(this.outline.columns.map(({ name, type }) => [name, type]));
    const settled = new Map(this.settled.map(({ name, type }) => [name, type]));
    // Where the definition does not settle the order of the columns, the rows do.
    const order = [settled, this.outline.open ? guesses : outlined, explicit, outlined];
    return [...new Set(order.flatMap((part) => [...part.keys()]))].map((name) => ({
      name,
      type:
        settled.get(name) ??
        explicit.get(name) ??
        typeIn(this.outline, name) ??
        guessedType(guesses.get(name) ?? 'nothing'),
    }));
  }

  private isGuessed(name: string, explicit: Map<string, SqlType>): boolean {
    return !explicit.has(name) && !typeIn(this.outline, name);
  }

  private valuesOf(row: Members, columns: Field[], explicit: Map<string, SqlType>): Value[] {
    return columns.map(({ name, type }) => {
      try {
        return fitted(row.get(name), type, name);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        const fix = this.isGuessed(name, explicit)
          ? 'that type was inferred from the rows given, so set it with a schema on the first of them'
          : 'change the value';
        throw new UserError(`${error.message}; ${fix}`);
      }
    });
  }

  private atRow<Result>(index: number | undefined, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const row = index === undefined ? 'an earlier row' : `row ${index + 1}`;
      throw new ItemError(`${row} for ${this.name}: ${error.message}`, index);
    }
  }
}

function membersOf(row: unknown, known: string[] | undefined): Members {
  if (!isRecord(row))
    throw new UserError(`a row has values by column name, such as { id: 1 }, and this is ${shown(row)}`);
  const members = byName(row, known, 'there is no column');
  const taken = [BATCH_COLUMN, '_metadata'].find((name) => members.has(name));
  if (taken) throw new UserError(`Lakeline fills in ${taken} itself; leave it out`);
  return members;
}

function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
  if (types.isMap(value)) return new Map([...value].map(([key, item]) => [key, copyOf(item)]));
  return value instanceof Untyped ? value : structuredClone(value);
}

/** Every scalar goes as text, which a declared column takes without loss. */
function jsonOf(value: Value, type: SqlType): unknown {
  if (value === null) return null;
  if (typeof value === 'string')
    return type.kind === 'varbinary' ? Buffer.from(value, 'hex').toString('base64') : value;
  if (type.kind === 'array') return value.map((item) => jsonOf(item, type.element));
  const entries =
    type.kind === 'map'
      ? (value as Value[][]).map(([key, item]) => [jsonOf(key!, type.key), jsonOf(item!, type.value)])
      : (type as SqlType & { kind: 'row' }).fields.map((field, index) => [
          field.name,
          jsonOf(value[index]!, field.type),
        ]);
  return Object.fromEntries(entries);
}
