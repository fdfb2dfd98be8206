import { createHash, randomInt, randomUUID } from 'node:crypto';
import { Athena } from '../../aws/athena/client.js';
import { AthenaEngine } from '../../aws/athena/engine.js';
import type { Deployment } from '../../aws/contract/deployment.js';
import { GlueCatalog } from '../../aws/glue/catalog.js';
import { S3Store } from '../../aws/s3/object-store.js';
import { helperTable, type TableRef, type TableSpec } from '../../ports/catalog.js';
import type { Outcome, Work } from '../../ports/sql-runner.js';
import { LAYERS } from '../../sql/layout.js';
import { typeFromText } from '../../sql/parse/type.js';
import { BATCH_FIELD } from '../../sql/storage.js';
import type { Field } from '../../sql/types.js';
import { WORK_FOLDERS } from '../../state/keys.js';
import type { Batch } from '../../write/batch.js';

/** Finds the owner in the name of a scratch table or in the path of one of its files. */
const SCRATCH = /(?:^|\/)0?(doctor_[\da-f]{12})__scratch_\d+/;
/** No run of the doctor lasts this long, so what is older has been left behind. */
const ABANDONED_MS = 3600_000;

export function fields(types: Record<string, string>): Field[] {
  return Object.entries(types).map(([name, type]) => ({ name, type: typeFromText(type, 'query') }));
}

/** Holds the tables and files of one run of the doctor. No update touches them. */
export class Scratch {
  readonly engine: AthenaEngine;
  readonly athena: Athena;
  readonly work: S3Store;
  private readonly glue: GlueCatalog;
  private readonly owner: string;

  constructor(
    readonly deployment: Deployment,
    runId: string,
  ) {
    this.engine = new AthenaEngine(deployment);
    this.athena = new Athena(deployment);
    this.work = new S3Store(deployment.buckets.work);
    this.glue = new GlueCatalog(deployment);
    this.owner = `doctor_${createHash('sha256').update(runId).digest('hex').slice(0, 12)}`;
  }

  /** By default the name is one that no earlier try of this run has used. */
  name(index = randomInt(1e3, 1e9)): string {
    return `${this.owner}__scratch_${index}`;
  }

  /** Describes a table that has these columns and a batch number. */
  spec(columns: Field[], more: Partial<TableSpec> = {}): TableSpec {
    return { dataset: this.owner, layer: 'bronze', partitionBy: [], columns: [...columns, BATCH_FIELD], ...more };
  }

  async table(columns: Field[], more?: Partial<TableSpec>, table = helperTable(this.name())): Promise<TableRef> {
    await this.engine.createTable(table, this.spec(columns, more));
    return table;
  }

  execute(work: Work): Promise<Outcome> {
    return this.engine.execute(work, { token: randomUUID(), remember: () => Promise.resolve() });
  }

  /** Returns a batch that keeps no record, so that the pipeline's own ways of writing can be tried. */
  batch(number: number): Batch {
    return {
      number,
      engine: this.engine,
      run: (_, work) => this.execute(work),
      decided: (_, decide) => decide(),
      revise: () => Promise.resolve(false),
      once: (_, change) => change(),
      beginCommits: () => Promise.resolve(),
    };
  }

  /** Returns each row as its values with commas between them. */
  async rows(sql: string): Promise<string[]> {
    return (await this.athena.select(sql)).rows.map((row) => row.join());
  }

  /** Removes all that this run has made, and all that abandoned runs have left. It is safe to repeat. */
  async remove(): Promise<void> {
    const isDue = (name: string, madeAt: number): boolean => {
      const owner = SCRATCH.exec(name)?.[1];
      return owner === this.owner || (owner !== undefined && Date.now() - madeAt > ABANDONED_MS);
    };
    const tables: TableRef[] = [];
    for (const area of ['tables', 'helpers'] as const)
      for (const { Name: name = '', CreateTime } of await this.glue.tables(area))
        if (isDue(name, CreateTime?.getTime() ?? Date.now())) tables.push({ area, name });
    // The files go first, since after a kill only a table's name would lead to them.
    for (const owner of new Set([this.owner, ...tables.map(({ name }) => SCRATCH.exec(name)![1]!)]))
      for (const layer of LAYERS)
        await this.work.removeFolder(`s3://${this.deployment.buckets[layer]}/tables/${owner}`);
    for (const folder of [WORK_FOLDERS.staging, WORK_FOLDERS.helpers]) {
      const files = (await this.work.list(folder)).filter(({ path, modifiedAt }) =>
        isDue(path, Date.parse(modifiedAt)),
      );
      await this.work.removeFiles(files.map(({ path }) => path));
    }
    await this.work.removeFolder(this.sampleFolder);
    for (const table of tables) await this.glue.remove(table);
  }

  /** The workers may read this folder of the work bucket. */
  get sampleFolder(): string {
    return `${WORK_FOLDERS.tasks}/${this.owner}`;
  }
}
