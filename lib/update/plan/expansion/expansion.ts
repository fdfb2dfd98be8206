import { outputColumns } from '../../../pipeline/columns/table-columns.js';
import { queryOf } from '../../../pipeline/dialects.js';
import { datasetNamed, flowsInto, isTable, type Dataset, type Flow, type Input } from '../../../pipeline/graph.js';
import { analyzeStreams } from '../../../pipeline/resolve/streams.js';
import { readsClock } from '../../../sql/analysis.js';
import { queryFromText } from '../../../sql/parse/query.js';
import { bracketed, identifier } from '../../../sql/quote.js';
import { emptyRelation, readEdits, relationSql } from '../../../sql/rewrite.js';
import { BATCH_COLUMN, survivesStorage } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import type { DefiningQuery, OperatorSignature } from '../../../state/fingerprints.js';
import type { Intermediate, Rule } from '../../../state/format/write.js';
import { batchHelper, operatorRole } from '../../../state/keys.js';
import type { Table } from '../../../state/tables.js';
import { rowsAs, rowsWhere } from '../../../write/batch.js';
import { keptRows } from '../../../write/evaluation.js';
import { withoutDropped } from '../../../write/expectations.js';
import type { Update } from '../../runtime.js';
import { companionTable } from '../../table/companions.js';
import { cameBefore, isUntouched, type Replay } from '../replay.js';
import { BatchInput } from './batch-input.js';
import { expandOperator, selectAll, type TakeIn } from './operators.js';
import { both, QueryEditor, type Expanded, type Replacements } from './query-editor.js';
import { translatedFlow, viewRules } from './translation.js';
import { windowSignature } from './window-signature.js';

const LONGEST_INLINED = 30_000;

/** Points a flow's query at the exact input of its next batch, with views written out, and notes what that takes. */
export class Expansion {
  readonly input: BatchInput;
  /** These intermediate tables are stored on the way to the table, each after those that it reads. */
  readonly intermediates: Intermediate[] = [];
  /** Each operator on a stream remembers rows in a companion of this role. */
  readonly operators: { role: string; columns: Field[]; signature: OperatorSignature }[] = [];
  /** The rows depend on these queries: those of the views that the flow reads, and then its own. */
  readonly queries: DefiningQuery[] = [];
  /** These warnings matter only if rows are written. */
  readonly caveats: string[] = [];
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
    readonly replay?: Replay,
  ) {
    this.input = new BatchInput(update, table, flow, () => this.newHelper(), replay);
  }

  /** Helpers are numbered in the order of these calls, and finished steps are stored under their names. */
  newHelper(): string {
    return batchHelper(this.table.name, this.table.state.lastBatch + 1, ++this.helpers);
  }

  async expand(written: Flow = this.flow): Promise<Expanded> {
    const { graph } = this.update;
    const dataset = datasetNamed(graph, written.target);
    const replacements: Replacements[] = [];
    for (const input of written.inputs) replacements.push(await this.read(input, written));
    const shapes = replacements.map(({ shape }) => shape);
    const translated = await translatedFlow(this.update.engine, written, dataset, shapes);
    const { flow, reads, caveats } = translated;
    this.caveats.push(...caveats);
    const { query, operators } = analyzeStreams(flow, graph);
    this.queries.push({ flow: written, dataset, athenaSql: flow.query.sql, inputs: shapes.map(({ types }) => types) });
    const editsFor = (text: keyof Expanded): ReturnType<typeof readEdits> =>
      readEdits(
        query,
        reads.map((index) => replacements[index]![text]),
      );
    const editor = new QueryEditor(flow.query.sql, query, { sql: editsFor('sql'), shape: editsFor('shape') });

    const tableKnowsRows =
      written === this.flow &&
      flowsInto(graph, flow.target).length === 1 &&
      !(dataset.dropDuplicates ?? dataset.identities);
    for (const operator of operators) {
      const { kind, select } = operator;
      if (kind === 'distinct' && select.distinct && select === query.body && tableKnowsRows) {
        this.distinctRows = true;
        editor.edit(
          { start: select.start, end: select.items[0]!.start },
          both(() => 'SELECT '),
        );
      } else {
        await expandOperator(
          operator,
          editor,
          (...args) => this.takeIn(dataset, ...args),
          (aggregate) => windowSignature(written, translated, editor, aggregate),
        );
      }
    }
    return both((text) => editor.render(text));
  }

  private async read(input: Input, { query }: Flow): Promise<Replacements> {
    if (input.kind !== 'dataset') return this.input.ofSource(input, queryOf(query));
    const dataset = datasetNamed(this.update.graph, input.name);
    if (isTable(dataset)) return this.input.ofTable(input);
    if (!this.expandedViews.has(input.name)) this.expandedViews.set(input.name, await this.view(dataset));
    return this.expandedViews.get(input.name)!;
  }

  private async view(dataset: Dataset): Promise<Replacements> {
    const expanded = await this.expand(flowsInto(this.update.graph, dataset.name)[0]);
    const rules = await viewRules(this.update.engine, dataset, expanded.shape);
    let { sql, shape } = expanded;
    if (this.publishing) sql = withoutDropped(dataset.name, sql, rules);
    else if (rules.length > 0) ({ sql, shape } = (await this.intermediate(dataset, expanded, rules)).kept);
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
    const { intermediate, kept } = await this.intermediate(dataset, expanded, []);
    // The shape still has to tell whether the rows may depend on the time.
    const where = readsClock(queryFromText(expanded.shape)) ? 'now() IS NULL' : 'false';
    return {
      sql: rowsAs(given, kept.sql, intermediate.rows.columns).sql,
      shape: `SELECT * FROM ${relationSql({ ...emptyRelation(given), where })}`,
    };
  }

  private async intermediate(
    dataset: Dataset,
    { sql, shape }: Expanded,
    rules: Rule[],
  ): Promise<{ intermediate: Intermediate; kept: Expanded }> {
    const given = await this.update.engine.describe(shape);
    const columns = outputColumns({ ...dataset, columns: undefined, partitionBy: [] }, given);
    const intermediate: Intermediate = {
      dataset: dataset.name,
      rows: rowsAs(columns, sql, given),
      rules,
      helper: this.newHelper(),
    };
    this.intermediates.push(intermediate);
    const { engine } = this.update;
    return {
      intermediate,
      kept: {
        // The text is made when it is asked for, since an operator adds to the intermediate table first.
        get sql() {
          return keptRows(intermediate, engine).sql;
        },
        shape: rowsAs(columns, shape, given).sql,
      },
    };
  }

  private async takeIn(dataset: Dataset, ...[rows, signature, handling]: Parameters<TakeIn>): ReturnType<TakeIn> {
    const { intermediate, kept } = await this.intermediate(dataset, rows, []);
    const { columns } = intermediate.rows;
    const role = operatorRole(this.flow.name, this.operators.length);
    this.operators.push({ role, columns, signature });
    const remembered = companionTable(this.table, role);
    const { replay } = this;
    // Totals are of all the rows, in any order. Every other operator is replayed against what it knew at that batch.
    const isTotal = signature.kind === 'aggregate' && !signature.closing;
    const among = replay && (isTotal ? isUntouched(replay) : cameBefore(replay));
    const soFar = replay && `${identifier(BATCH_COLUMN)} <= ${replay.redo.place}`;
    const select = (condition?: string): string =>
      selectAll(columns, rowsWhere(this.update.engine.sqlName(remembered), condition));
    const earlier = select(among);
    Object.assign(
      intermediate,
      { remembered },
      handling?.({ columns, remembered, among, earlier, soFar: select(soFar) }),
    );
    if (soFar && intermediate.forgettable) intermediate.forgettable += ` AND ${soFar}`;
    return { columns, fresh: { ...kept }, earlier: { sql: earlier, shape: kept.shape } };
  }
}
