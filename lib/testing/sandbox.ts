import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database } from '../local/database.js';
import { DuckDbEngine } from '../local/duckdb-engine.js';
import { DuckDbStateStore } from '../local/duckdb-state.js';
import { FolderStore } from '../local/folder-store.js';
import { secretFromEnvironment } from '../local/secrets.js';
import type { Graph } from '../pipeline/graph.js';
import { Problems } from '../pipeline/problems.js';
import type { ObjectStore } from '../ports/object-store.js';
import { localIngest, localKafka } from '../sources/in-process-tasks.js';
import { checkPipeline } from '../update/inspect/check.js';
import type { UpdateReport } from '../update/report/summary.js';
import { select } from '../update/run/selection.js';
import { advanceUpdate } from '../update/run/update.js';
import type { Runtime, Selection, UpdateRequest } from '../update/runtime.js';
import { withEmptyPartitions } from './given/messages.js';
import { COMMAND } from './update-result.js';

const DATABASE_BYTES = 4 * 1024 * 1024;

export type Stored = Pick<Runtime, 'engine' | 'state'>;

/** One test's tables and state, in a database in memory that goes when the test is collected. */
export class Sandbox {
  /** V8 cannot see the database's memory. These bytes are never touched, and make it collect ended tests in time. */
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
    const { rebuilt } = select(graph, selection);
    const request: UpdateRequest = { ...selection, updateId: randomUUID(), mode: 'development', cause: 'USER_ACTION' };
    const folder = await mkdtemp(join(tmpdir(), 'lakeline-'));
    try {
      const places = { sources: this.sources, work: new FolderStore(folder), scratch: folder };
      this.stored.engine = await DuckDbEngine.over(this.database, places.work);
      const runtime: Runtime = {
        ...this.stored,
        ...places,
        graph,
        pipelineId: graph.name,
        ingest: localIngest(places),
        kafka: withEmptyPartitions(localKafka({ ...places, secrets: secretFromEnvironment })),
        existingTables: (database, table) => Promise.reject(new Error(`nothing stands in for ${database}.${table}`)),
        commandFor: () => COMMAND,
      };
      const problems = new Problems();
      await checkPipeline(runtime, rebuilt, problems);
      problems.throwIfErrors();
      return (await advanceUpdate(runtime, request))!;
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  close(): void {
    this.database.close();
  }
}
