import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database } from '../local/database.js';
import { DuckDbEngine } from '../local/duckdb-engine.js';
import { DuckDbStateStore } from '../local/duckdb-state.js';
import { FolderStore } from '../local/folder-store.js';
import { localPorts, localRuntime } from '../local/runtime.js';
import type { Graph } from '../pipeline/graph.js';
import { Problems } from '../pipeline/problems.js';
import type { ObjectStore } from '../ports/object-store.js';
import type { UpdateReport } from '../update/report/summary.js';
import { checkAndAdvance } from '../update/run/check-and-advance.js';
import { select } from '../update/run/selection.js';
import type { Runtime, Selection, UpdateRequest } from '../update/runtime.js';
import { withEmptyPartitions } from './given/messages.js';
import { COMMAND } from './update-result.js';

const DATABASE_BYTES = 4 * 1024 * 1024;

export type Stored = Pick<Runtime, 'engine' | 'state'>;

/** Holds one test's tables and state, in an in-memory database that is freed when the test is garbage-collected. */
export class Sandbox {
  /** V8 cannot see the database's memory. These bytes are never touched, and make V8 collect ended tests in time. */
  readonly weight = Buffer.allocUnsafeSlow(DATABASE_BYTES);

  private constructor(
    private readonly database: Database,
    readonly stored: Stored,
    private readonly sources: ObjectStore,
  ) {}

  static async over(sources: ObjectStore): Promise<Sandbox> {
    // A database that waits to be collected would hold a thread for each core.
    const database = await Database.inMemory({ threads: '1' });
    const engine = await DuckDbEngine.over(database, sources);
    return new Sandbox(database, { engine, state: await DuckDbStateStore.over(database) }, sources);
  }

  /** Checks and updates as `lakeline run` does. Parsers work on disk, in a folder that lasts as long as the update. */
  async update(graph: Graph, selection: Selection): Promise<UpdateReport> {
    // A mistake in the selection is thrown, rather than reported as a failed update.
    select(graph, selection);
    const request: UpdateRequest = { ...selection, updateId: randomUUID(), mode: 'development', cause: 'USER_ACTION' };
    const folder = await mkdtemp(join(tmpdir(), 'lakeline-'));
    try {
      const { database, sources, stored } = this;
      const setting = { database, state: stored.state, sources, work: new FolderStore(folder), scratch: folder };
      const ports = await localPorts({ ...setting, commandFor: () => COMMAND });
      stored.engine = ports.engine;
      const runtime = localRuntime({ ...ports, runTasks: withEmptyPartitions(ports.runTasks) }, graph);
      return await checkAndAdvance(runtime, request, new Problems());
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  close(): void {
    this.database.close();
  }
}
