import type { DatasetRead, Flow } from '../../../pipeline/graph.js';
import { helperTable } from '../../../ports/catalog.js';
import type { Amount, Listing, PlanContext } from '../../../sources/interface/planner.js';
import { sourcePlanner } from '../../../sources/registry/planner.js';
import type { SourceInput } from '../../../sources/source.js';
import type { Query } from '../../../sql/ast.js';
import { emptyRelation } from '../../../sql/rewrite.js';
import { BATCH_FIELD } from '../../../sql/storage.js';
import type { Field } from '../../../sql/types.js';
import { typesFingerprint } from '../../../state/fingerprints.js';
import type { Load } from '../../../state/format/batch.js';
import type { BatchRecord } from '../../../state/format/repair.js';
import type { SourceStage } from '../../../state/format/sources.js';
import type { Checkpoint, Position, TablePosition } from '../../../state/format/table.js';
import { ledgerName } from '../../../state/keys.js';
import { checkpointOf, type Table } from '../../../state/tables.js';
import { rebuildCommand, reloadCommand, type Update } from '../../runtime.js';
import { sourceKeys, tableKey } from '../input-keys.js';
import { pastReads, type Replay } from '../replay.js';
import type { Replacements } from './query-editor.js';
import { planTableInput } from './table-input.js';
import { replayTableInput } from './table-replay.js';

/** Gathers the exact input of a flow's next batch, one read at a time. */
export class BatchInput {
  /** Each input stands here after the batch. */
  readonly positions: Checkpoint['positions'] = {};
  /** The columns of these inputs have changed since the last batch, perhaps with no new row. */
  readonly retyped = new Set<string>();
  readonly stages: SourceStage[] = [];
  readonly loads: Load[] = [];
  /** Each stream that gives rows has an extent here, and so has each source that is read whole. */
  readonly extents: BatchRecord['extents'] = {};
  readonly listings: Listing[] = [];
  readonly amounts: Amount[] = [];
  readonly warnings: string[] = [];
  /** A stream has rows that no batch has read. */
  hasNewRows = false;
  /** Input is left for another batch. */
  more = false;

  constructor(
    private readonly update: Update,
    private readonly table: Table,
    private readonly flow: Flow,
    private readonly newHelper: () => string,
    private readonly replay?: Replay,
  ) {}

  /** Takes the next rows of another table of the pipeline. */
  ofTable(read: SourceInput<DatasetRead>): Replacements {
    const key = tableKey(read);
    const previous = this.previous(key);
    const { columns, replacement, position, hasNewRows, extent } =
      this.replay && read.stream
        ? replayTableInput(this.update, read, previous, pastReads(this.replay.records, key))
        : planTableInput(this.update, this.flow, read, previous);
    const place = ({ version, upTo }: TablePosition = {}): string => JSON.stringify([version, upTo]);
    if (position) this.positions[key] = position;
    if (extent) this.extents[key] = extent;
    this.hasNewRows ||= hasNewRows;
    if (previous?.seen && isRetyped(this.flow, columns, previous.seen.types)) this.retyped.add(key);
    if (place(position) !== place(previous)) this.amounts.push({ table: read.name });
    return { sql: replacement, shape: emptyRelation(columns, replacement.hidden && [BATCH_FIELD]) };
  }

  /** Takes the next slice of a source. `query` is the query that holds the read. */
  async ofSource(input: SourceInput, query: Query): Promise<Replacements> {
    const key = sourceKeys(this.update.graph, this.flow).get(input)!;
    const [planner, context] = [sourcePlanner(input), this.context(key, query)];
    const reads = this.replay && input.stream && pastReads(this.replay.records, key, this.replay.backlog.rewound);
    if (reads && reads.length === 0) return this.nothingOf(input, key);
    const slice = await (reads ? planner.replay.plan(input, reads, context) : planner.plan(input, context));
    this.positions[key] = slice.position;
    if (slice.extent) this.extents[key] = slice.extent;
    this.more ||= slice.more === true;
    this.hasNewRows ||= input.stream && slice.rows !== undefined;
    this.amounts.push(slice.amount);
    if (slice.stage) this.stages.push({ kind: input.kind, stage: slice.stage });
    if (slice.loaded) this.loads.push({ input: key, files: slice.loaded });
    if (slice.listing) this.listings.push(slice.listing);
    const shape = emptyRelation(slice.columns, slice.hidden);
    return { sql: slice.rows ?? shape, shape };
  }

  /** Reads a stream that gave the replayed batch nothing. Its source need not even be there. */
  private async nothingOf(input: SourceInput, key: string): Promise<Replacements> {
    const previous = this.previous(key);
    if (previous) this.positions[key] = previous;
    const fields = (await sourcePlanner(input).knownColumns(input, previous, this.update))!;
    const shape = emptyRelation(
      fields.filter(({ hidden }) => !hidden),
      fields.filter(({ hidden }) => hidden),
    );
    return { sql: shape, shape };
  }

  private previous(key: string): TablePosition | undefined {
    return checkpointOf(this.table.working, this.flow.name)?.positions[key];
  }

  private context(key: string, query: Query): PlanContext<Position> {
    const { update, table, flow } = this;
    return {
      ports: update,
      previous: this.previous(key),
      ledger: ledgerName(table.name, table.working!.number, flow.name, key),
      identity: { pass: update.pass, flow: flow.name, lastBatch: table.state.lastBatch, key },
      query,
      indivisible: flow.changes?.fromSnapshots === true,
      sequence: flow.changes?.sequence,
      rebuild: rebuildCommand(update, table.name),
      reload: (paths) => reloadCommand(update, paths),
      newHelper: () => {
        const helper = this.newHelper();
        return { helper, from: update.engine.sqlName(helperTable(helper)) };
      },
      warn: (message) => void this.warnings.push(message),
    };
  }
}

/** In Databricks SQL even an added column can change a result, as in `array(*)`. In Athena SQL only a changed type counts. */
function isRetyped({ query }: Flow, columns: Field[], types: string): boolean {
  if (query.databricks) return typesFingerprint(columns) !== types;
  return !columns.some((_, added) => typesFingerprint(columns.slice(0, columns.length - added)) === types);
}
