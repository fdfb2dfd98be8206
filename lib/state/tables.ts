import { publicTable, type TableRef } from '../ports/catalog.js';
import type { StateEntry, StateStore } from '../ports/state-store.js';
import type { NewEvent } from './format/batch.js';
import type { Checkpoint, Companion, Generation, TableState } from './format/table.js';
import { generationHelper, PARTITIONS, quarantineName } from './keys.js';

/** Writes entries and events together, or neither. */
export interface Committer {
  commit(entries: StateEntry[], events: NewEvent[]): Promise<void>;
}

export function readTableStates(store: StateStore): Promise<Map<string, TableState>> {
  return store.list<TableState>(PARTITIONS.tables);
}

/** Holds the stored state of one table or published view. What is in memory has always been saved. */
export class Table {
  constructor(
    readonly name: string,
    private saved: TableState = { lastBatch: 0, lastGeneration: 0 },
    private readonly committer: Committer,
  ) {}

  get state(): Readonly<TableState> {
    return this.saved;
  }

  /** Returns the generation that batches go to. */
  get working(): Generation | undefined {
    return this.saved.next ?? this.saved.live;
  }

  get workingTable(): TableRef {
    return this.saved.next ? generationHelper(this.name, this.saved.next) : publicTable(this.name);
  }

  /** Returns a change to the working generation, for `save`. */
  withWorking(change: Partial<Generation>): Partial<TableState> {
    return { [this.saved.next ? 'next' : 'live']: { ...this.working, ...change } };
  }

  /** Saves a change, any events and any other entries in one write. */
  async save(change: Partial<TableState>, events: NewEvent[] = [], others: StateEntry[] = []): Promise<void> {
    const value = { ...this.saved, ...change };
    await this.committer.commit([{ partition: PARTITIONS.tables, key: this.name, value }, ...others], events);
    this.saved = value;
  }

  /** Saves this table's state and another's in one write. */
  async takeOver(other: Table, left: TableState, state: TableState, events: NewEvent[]): Promise<void> {
    await this.save(state, events, [{ partition: PARTITIONS.tables, key: other.name, value: left }]);
    other.saved = left;
  }
}

export function readTableState(store: StateStore, name: string): Promise<TableState | undefined> {
  return store.get<TableState>(PARTITIONS.tables, name);
}

export class Tables {
  private readonly byName: Map<string, Table>;

  constructor(
    states: Map<string, TableState>,
    private readonly committer: Committer,
  ) {
    this.byName = new Map([...states].map(([name, state]) => [name, new Table(name, state, committer)]));
  }

  get states(): Map<string, TableState> {
    return new Map(this.all.map(({ name, state }) => [name, state]));
  }

  get all(): Table[] {
    return [...this.byName.values()];
  }

  named(name: string): Table {
    if (!this.byName.has(name)) this.byName.set(name, new Table(name, undefined, this.committer));
    return this.byName.get(name)!;
  }
}

export function checkpointOf(generation: Generation | undefined, flow: string): Checkpoint | undefined {
  return generation && Object.hasOwn(generation.checkpoints, flow) ? generation.checkpoints[flow] : undefined;
}

/** Returns a table and its quarantines, each under the name by which it is read. */
export function publicParts(table: string, generation: Generation): [name: string, part: Companion][] {
  const quarantines = Object.entries(generation.companions).flatMap(([role, part]): [string, Companion][] => {
    const name = quarantineName(role);
    return name === undefined ? [] : [[name, part]];
  });
  return [[table, generation], ...quarantines];
}
