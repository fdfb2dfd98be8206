import { checkedOptions } from '../common/checked-options.js';
import { UserError } from '../common/errors.js';
import { datasetNamed, flowsInto, isTable, type Dataset, type Graph } from '../pipeline/graph.js';
import { DefinitionError } from '../pipeline/problems.js';
import { readTableState, readTableStates } from '../state/tables.js';
import type { UpdateReport } from '../update/report/summary.js';
import type { Selection } from '../update/runtime.js';
import type { GiveOptions, Message, PipelineTest, ReadOptions, Row, UpdateOptions, UpdateResult } from './api.js';
import { GivenInputs } from './given/inputs.js';
import { givenName, ownerOf } from './input-names.js';
import { GIVE_OPTIONS, READ_OPTIONS, UPDATE_OPTIONS } from './options.js';
import { plainRows } from './plain-values.js';
import { arranged, readChanges, readQuery, readTable, type Reading } from './reading.js';
import { Sandbox } from './sandbox.js';
import { scopeOf, type Scope } from './scope.js';
import { withViewTable } from './stand-in-graph.js';
import type { Subject } from './subject.js';
import { notBuilt } from './unbuildable.js';
import { resultOf, UpdateError } from './update-result.js';

/** Holds the latest update's scope, and the batch that each table had reached before that update. */
type Latest = Scope & { batchesBefore: Map<string, number> };

/** The methods beyond `PipelineTest` serve the tests of data files, which need types as well as values. */
export class TestRun implements PipelineTest {
  private readonly given: GivenInputs;
  private sandbox?: Sandbox;
  private latest?: Latest;
  private updating = false;
  /** An update has run with these datasets and sources as defined, rather than with given rows. */
  private readonly real = new Set<string>();
  private viewReads: Promise<unknown> = Promise.resolve();

  constructor(private readonly subject: Subject) {
    this.given = new GivenInputs(subject);
  }

  give(name: string, rows: readonly object[], options: GiveOptions = {}): void {
    this.addRows(name, rows, options, false);
  }

  replace(name: string, rows: readonly object[], options: GiveOptions = {}): void {
    this.addRows(name, rows, options, true);
  }

  giveFile(path: string, contents: string | Uint8Array): void {
    this.checkIdle();
    this.given.addFile(path, contents);
  }

  giveMessages(topic: string, messages: readonly Message[]): void {
    this.checkIdle();
    this.given.messages.add(topic, messages);
  }

  async update(options: UpdateOptions = {}): Promise<UpdateResult> {
    this.checkIdle();
    const selection = checkedOptions(UPDATE_OPTIONS, options);
    this.updating = true;
    try {
      await this.viewReads;
      const report = await this.runUpdate(selection);
      if (report.state !== 'COMPLETED') throw new UpdateError(report);
      return resultOf(report, this.latest!.graph, (name) => this.given.rows.has(name));
    } finally {
      this.updating = false;
    }
  }

  async rows(name: string, options: ReadOptions = {}): Promise<Row[]> {
    const { columns } = checkedOptions(READ_OPTIONS, options);
    return plainRows(arranged(await this.readRows(name), columns));
  }

  async changes(table: string, options: ReadOptions = {}): Promise<Row[]> {
    const { columns } = checkedOptions(READ_OPTIONS, options);
    return plainRows(arranged(await this.readChanges(table), columns));
  }

  async query(sql: string): Promise<Row[]> {
    return plainRows(arranged(await this.readQuery(sql)));
  }

  async readRows(written: string): Promise<Reading> {
    const [name, dataset] = await this.built(written);
    const { stored } = this.sandbox!;
    if (dataset.kind !== 'temporary_view') return readTable(stored, this.subject.graph, name);
    const reading = this.viewReads.then(() => this.readView(dataset));
    this.viewReads = reading.catch(() => {});
    return reading;
  }

  async readChanges(written: string): Promise<Reading> {
    const [name, dataset] = await this.built(written);
    if (!dataset.changeFeed || name !== dataset.name) {
      throw new UserError(
        `${name} has no change feed; give a table changeFeed: true, or the property 'delta.enableChangeDataFeed' = 'true'`,
      );
    }
    return readChanges(this.sandbox!.stored, this.subject.graph, name, this.latest!.batchesBefore.get(name) ?? 0);
  }

  async readQuery(sql: string): Promise<Reading> {
    const { lacks } = this.afterUpdate();
    return readQuery(this.sandbox!.stored, sql).catch((error: unknown) => {
      const missing = error instanceof UserError && /^there is no table "(\w+)"/.exec(error.message)?.[1];
      throw missing && lacks.has(missing) ? notBuilt(missing, lacks) : error;
    });
  }

  /** Frees the tables at once, rather than when the test is collected. */
  close(): void {
    this.sandbox?.close();
  }

  private addRows(name: string, rows: readonly object[], options: GiveOptions, replacing: boolean): void {
    this.checkIdle();
    const given = this.given.rowsFor(name);
    if (this.real.has(given.name)) {
      throw new UserError(
        `an update has already run with the pipeline's own ${given.name}; give it rows, or an empty list, before the first update`,
      );
    }
    given.add(rows, checkedOptions(GIVE_OPTIONS, options).schema, replacing);
    this.given.rows.set(given.name, given);
  }

  private async runUpdate(asked: Selection): Promise<UpdateReport> {
    const { files, rows } = this.given;
    const scope = await scopeOf(this.subject, rows, files, asked);
    const sandbox = (this.sandbox ??= await Sandbox.over(files));
    const states = await readTableStates(sandbox.stored.state);
    for (const given of rows.values()) given.handOver(files);
    const report = await sandbox.update(scope.graph, scope.selection).catch((error: unknown) => {
      throw error instanceof DefinitionError ? this.explained(error) : error;
    });
    for (const given of rows.values()) given.replaced = false;
    this.latest = { ...scope, batchesBefore: new Map([...states].map(([name, state]) => [name, state.lastBatch])) };
    this.noteReal(scope.graph);
    return report;
  }

  private noteReal({ datasets }: Graph): void {
    const { graph } = this.subject;
    for (const { name, quarantine } of datasets) {
      const inputs = this.given.rows.has(name) ? [] : flowsInto(graph, name).flatMap((flow) => flow.inputs);
      for (const each of [name, quarantine, ...inputs.map((input) => givenName(input, graph))])
        if (each !== undefined && !this.given.rows.has(each)) this.real.add(each);
    }
  }

  /** Adds hints to the error, since the fault may lie with a test that has left columns to be inferred. */
  private explained(error: DefinitionError): DefinitionError {
    const doubts = [...this.given.rows.values()].flatMap(({ doubt }) => doubt ?? []);
    return new DefinitionError([
      ...error.problems.filter(({ severity }) => severity === 'error'),
      ...doubts.map((message) => ({ severity: 'warning' as const, message })),
    ]);
  }

  /** Returns a name as it is stored, and the dataset that it names or belongs to. */
  private async built(written: string): Promise<[string, Dataset]> {
    const name = String(written).toLowerCase();
    const owner = ownerOf(this.subject.graph, name);
    const { buildable: graph, lacks } = this.afterUpdate();
    const stored = graph.datasets.some((dataset) => dataset.name === name) ? name : owner.name;
    if (lacks.has(stored)) throw notBuilt(stored, lacks);
    const dataset = datasetNamed(graph, stored);
    const state = await readTableState(this.sandbox!.stored.state, stored);
    if (dataset.kind === 'temporary_view' || (isTable(dataset) ? state?.live?.columns.length : state?.view))
      return [name, dataset];
    throw new UserError(`no update has built ${name}: it was not chosen, or it or one of its inputs failed`);
  }

  /** Nothing stores a temporary view, so a table is made of all that it gives now. */
  private async readView(view: Dataset): Promise<Reading> {
    const { table, extended } = withViewTable(this.latest!.buildable, view);
    const report = await this.sandbox!.update(extended, { refresh: [], fullRefresh: [table], fullRefreshAll: false });
    if (report.state !== 'COMPLETED') throw new UpdateError(report);
    return readTable(this.sandbox!.stored, this.subject.graph, view.name, table);
  }

  private afterUpdate(): Latest {
    this.checkIdle();
    if (!this.latest) throw new UserError('there is nothing to read yet; await update() first');
    return this.latest;
  }

  private checkIdle(): void {
    if (this.updating) throw new UserError('an update is still running; await it first');
  }
}
