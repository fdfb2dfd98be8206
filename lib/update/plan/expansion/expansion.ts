import { outputColumns } from '../../../pipeline/columns/table-columns.js';
import { queryOf } from '../../../pipeline/dialects.js';
import { datasetNamed, flowsInto, isTable, type Dataset, type Flow, type Input } from '../../../pipeline/graph.js';
import { analyzeStreams } from '../../../pipeline/resolve/streams.js';
import { helperTable } from '../../../ports/engine.js';
import type { StoredFile } from '../../../ports/object-store.js';
import { checkOnlyAdded } from '../../../sources/existing/planner/append-only.js';
import { planExistingInput } from '../../../sources/existing/planner/existing-input.js';
import { listFiles } from '../../../sources/files/discovery.js';
import { METADATA_FIELD, metadataUse } from '../../../sources/files/metadata.js';
import { fileInputKeys, planFileInput } from '../../../sources/files/planner/file-input.js';
import { visibleColumns } from '../../../sources/files/planner/schema.js';
import { stageReplacement, type FileStage } from '../../../sources/files/planner/stage.js';
import { planKafkaInput } from '../../../sources/kafka/planner/kafka-input.js';
import type { KafkaStage } from '../../../sources/kafka/planner/stage.js';
import { readsClock } from '../../../sql/analysis.js';
import type { Query } from '../../../sql/ast.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { bracketed } from '../../../sql/quote.js';
import { emptyRelation, readEdits, relationSql, type Replacement } from '../../../sql/rewrite.js';
import { BATCH_FIELD, survivesStorage } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import type { Waypoint } from '../../../state/format/write.js';
import { ledgerName, noteLoaded } from '../../../state/ledger.js';
import { checkpointOf, type Position, type Table } from '../../../state/tables.js';
import { rowsAs } from '../../../write/batch.js';
import { keptRows } from '../../../write/evaluation.js';
import { withoutDropped, type Rule } from '../../../write/expectations.js';
import { fingerprint, rebuildCommand, type Update } from '../../runtime.js';
import { companionTable } from '../../table/companions.js';
import { expandOperator, selectAll, type TakeIn } from './operators.js';
import { both, TwoTexts, type Expanded } from './query-editor.js';
import { outsideInputKey, type OutsideRead, type Planning } from './source-input.js';
import { planTableInput, tableInputKey } from './table-input.js';
import { translatedFlow, viewRules } from './translation.js';

const LONGEST_INLINED = 30_000;

type Replacements = Record<keyof Expanded, Replacement>;

/** Points a flow's query at the exact input of its next batch, with views written out, and notes what that takes. */
export class Expansion {
  readonly stages: FileStage[] = [];
  readonly kafkaStages: KafkaStage[] = [];
  readonly waypoints: Waypoint[] = [];
  /** The companions in which operators remember rows. */
  readonly operators: { role: string; columns: Field[]; signature: unknown }[] = [];
  /** Where each input stands after the batch. */
  readonly positions: Record<string, Position> = {};
  /** The files to enter in the ledger of each input. */
  readonly loads: { input: string; files: StoredFile[] }[] = [];
  /** Every piece of the definition that the rows depend on. */
  readonly definition: unknown[] = [];
  readonly warnings: string[] = [];
  /** Warnings that matter only if rows are written. */
  readonly caveats: string[] = [];
  hasNewRows = false;
  more = false;
  /** The query's closing DISTINCT is left to the table, which knows its own rows. */
  distinctRows = false;

  private helpers = 0;
  private readonly expandedViews = new Map<string, Replacements>();

  /** `publishing` expands a view for readers outside the pipeline, who can have no counts and no failures. */
  constructor(
    private readonly update: Update,
    private readonly table: Table,
    private readonly flow: Flow,
    private readonly publishing = false,
  ) {}

  newHelper(): string {
    return `${this.table.name}__b${this.table.state.lastBatch + 1}_${++this.helpers}`;
  }

  async expand(written: Flow = this.flow): Promise<Expanded> {
    const { graph } = this.update;
    const dataset = datasetNamed(graph, written.target);
    const replacements: Replacements[] = [];
    for (const input of written.inputs) replacements.push(await this.input(input, queryOf(written.query)));
    const shapes = replacements.map(({ shape }) => shape);
    const { flow, reads, caveats } = await translatedFlow(this.update.engine, written, dataset, shapes);
    this.caveats.push(...caveats);
    const { query, operators } = analyzeStreams(flow, graph);
    this.definition.push(
      flow.query.sql,
      dataset.expectations.map(({ name, action, condition }) => [name, action, condition.sql, condition.databricks]),
    );
    const editsFor = (text: keyof Expanded): ReturnType<typeof readEdits> =>
      readEdits(
        query,
        reads.map((index) => replacements[index]![text]),
      );
    const texts = new TwoTexts(flow.query.sql, query, { sql: editsFor('sql'), shape: editsFor('shape') });

    const tableKnowsRows =
      written === this.flow && flowsInto(graph, flow.target).length === 1 && !dataset.dropDuplicates;
    for (const operator of operators) {
      const { kind, select } = operator;
      if (kind === 'distinct' && select === query.body && tableKnowsRows) {
        this.distinctRows = true;
        texts.edit(
          { start: select.start, end: select.items[0]!.start },
          both(() => 'SELECT '),
        );
      } else {
        await expandOperator(operator, query, texts, (...args) => this.takeIn(dataset, ...args));
      }
    }
    return both((text) => texts.render(text));
  }

  private async input(input: Input, query: Query): Promise<Replacements> {
    if (input.kind === 'dataset') return this.dataset(input);
    if (input.kind !== 'files') return this.outside(input);
    if (input.standsFor && input.stream) {
      const { state, sources, graph } = this.update;
      const { ledger, rebuild } = this.planning(fileInputKeys(graph, this.flow).get(input)!);
      await checkOnlyAdded(state, ledger, input.standsFor, await listFiles(input.source, sources), rebuild);
    }
    return this.files(input, query);
  }

  private planning(key: string): Planning {
    const { update, table, flow } = this;
    return {
      update,
      previous: this.previous(key),
      ledger: ledgerName(table.name, table.working!.number, flow.name, key),
      rebuild: rebuildCommand(update, table.name),
      newHelper: () => this.newHelper(),
      warn: (message) => void this.warnings.push(message),
    };
  }

  private async outside(read: OutsideRead): Promise<Replacements> {
    const key = outsideInputKey(read, Object.keys(this.positions));
    const { columns, rows, stage, loaded, position, more } = await (read.kind === 'kafka'
      ? planKafkaInput(read.source, read.stream, this.planning(key))
      : planExistingInput(read, this.planning(key)));
    this.positions[key] = position;
    this.more ||= more === true;
    this.hasNewRows ||= read.stream && rows !== undefined;
    if (stage) this.kafkaStages.push(stage);
    if (loaded) this.loads.push({ input: key, files: loaded });
    const shape = emptyRelation(columns);
    return { sql: rows ?? shape, shape };
  }

  private previous(key: string): Position | undefined {
    return checkpointOf(this.table.working, this.flow.name)?.positions[key];
  }

  private async dataset(input: Input & { kind: 'dataset' }): Promise<Replacements> {
    const dataset = datasetNamed(this.update.graph, input.name);
    if (!isTable(dataset)) {
      if (!this.expandedViews.has(input.name)) this.expandedViews.set(input.name, await this.view(dataset));
      return this.expandedViews.get(input.name)!;
    }
    const key = tableInputKey(input);
    const { columns, replacement, position, hasNewRows } = planTableInput(
      this.update,
      this.flow,
      input,
      this.previous(key),
    );
    this.positions[key] = position;
    this.hasNewRows ||= hasNewRows;
    return { sql: replacement, shape: emptyRelation(columns, replacement.hidden && [BATCH_FIELD]) };
  }

  private async view(dataset: Dataset): Promise<Replacements> {
    const expanded = await this.expand(flowsInto(this.update.graph, dataset.name)[0]);
    const rules = await viewRules(this.update.engine, dataset, expanded.shape);
    let { sql, shape } = expanded;
    if (this.publishing) sql = withoutDropped(dataset.name, sql, rules);
    else if (rules.length > 0) ({ sql, shape } = (await this.waypoint(dataset, expanded, rules)).kept);
    if (!this.publishing && Math.max(sql.length, shape.length) > LONGEST_INLINED)
      ({ sql, shape } = await this.cutOut(dataset, { sql, shape }));
    return { sql: { from: bracketed(sql) }, shape: { from: bracketed(shape) } };
  }

  /** Stores a long view's rows, so that its text does not count towards Athena's limit in every statement that reads it. */
  private async cutOut(dataset: Dataset, expanded: Expanded): Promise<Expanded> {
    const given = (await this.update.engine.describe(expanded.shape)).map(({ name, type }) => ({
      name: name.toLowerCase(),
      type,
    }));
    if (!given.every(survivesStorage)) return expanded;
    const { waypoint, kept } = await this.waypoint(dataset, expanded, []);
    // The shape still has to tell whether the rows may depend on the time.
    const where = readsClock(queryFromText(expanded.shape)) ? 'now() IS NULL' : 'false';
    return {
      sql: rowsAs(given, kept.sql, waypoint.rows.columns).sql,
      shape: `SELECT * FROM ${relationSql({ ...emptyRelation(given), where })}`,
    };
  }

  private async waypoint(
    dataset: Dataset,
    { sql, shape }: Expanded,
    rules: Rule[],
  ): Promise<{ waypoint: Waypoint; kept: Expanded }> {
    const given = await this.update.engine.describe(shape);
    const columns = outputColumns({ ...dataset, columns: undefined, partitionBy: [] }, given);
    const waypoint: Waypoint = {
      dataset: dataset.name,
      rows: rowsAs(columns, sql, given),
      rules,
      helper: this.newHelper(),
    };
    this.waypoints.push(waypoint);
    const { engine } = this.update;
    return {
      waypoint,
      kept: {
        // Written when it is asked for, since an operator adds to the waypoint first.
        get sql() {
          return keptRows(waypoint, engine).sql;
        },
        shape: rowsAs(columns, shape, given).sql,
      },
    };
  }

  private async takeIn(dataset: Dataset, ...[rows, signature, handling]: Parameters<TakeIn>): ReturnType<TakeIn> {
    const { waypoint, kept } = await this.waypoint(dataset, rows, []);
    const { columns } = waypoint.rows;
    const role = `state_${fingerprint([this.flow.name, this.operators.length]).slice(0, 8)}`;
    this.operators.push({ role, columns, signature });
    const remembered = companionTable(this.table, role);
    const earlier = selectAll(columns, this.update.engine.sqlName(remembered));
    Object.assign(waypoint, { remembered }, handling?.(columns, remembered, earlier));
    return { columns, fresh: { ...kept }, earlier: { sql: earlier, shape: kept.shape } };
  }

  private async files(input: Input & { kind: 'files' }, query: Query): Promise<Replacements> {
    const { update, table, flow } = this;
    // A snapshot may lie in several files, which must not be parted.
    const source = flow.changes?.fromSnapshots
      ? { ...input.source, maxFilesPerTrigger: Number.MAX_SAFE_INTEGER, maxBytesPerTrigger: undefined }
      : input.source;
    const key = fileInputKeys(update.graph, flow).get(input)!;
    const ledger = input.stream ? ledgerName(table.name, table.working!.number, flow.name, key) : undefined;
    const { files, schema, position, more, passesOver, warnings } = await planFileInput(update, {
      source,
      previous: this.previous(key),
      ledger,
      arrivals: update.notesArrivals,
      choiceKey: fingerprint([update.pass, flow.name, table.state.lastBatch, ledger, key, source]),
    });
    this.positions[key] = position;
    this.more ||= more;
    this.warnings.push(...warnings);
    if (passesOver) await noteLoaded(update.state, ledger!, await listFiles(source, update.sources), 0);
    const shape = emptyRelation(visibleColumns(source, schema), [METADATA_FIELD]);
    if (files.length === 0) return { sql: shape, shape };

    if (input.stream) {
      this.hasNewRows = true;
      this.loads.push({ input: key, files });
    }
    const stage = { helper: this.newHelper(), source, files, schema, metadata: metadataUse(query) };
    this.stages.push(stage);
    return { sql: stageReplacement(stage, update.engine.sqlName(helperTable(stage.helper))), shape };
  }
}
