import { flowColumns, type FlowColumns } from '../../pipeline/columns/flow-columns.js';
import type { Dataset, Flow } from '../../pipeline/graph.js';
import type { Field } from '../../sql/types.js';
import { flowFingerprint, matches, operatorsFingerprint } from '../../state/fingerprints.js';
import type { Checkpoint } from '../../state/format/table.js';
import { checkpointOf, type Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';
import { Expansion } from './expansion/expansion.js';
import type { Expanded } from './expansion/query-editor.js';
import type { Replay } from './replay.js';

/** Every kind of flow knows this much about its next batch before it decides how to write it. */
export interface NextBatch extends Expanded {
  update: Update;
  table: Table;
  dataset: Dataset;
  flow: Flow;
  expansion: Expansion;
  /** The query gives these columns. */
  given: Field[];
  columns: FlowColumns;
  /** The flow has this checkpoint now, and `checkpoint` once the batch is published. */
  previous: Checkpoint | undefined;
  checkpoint: Checkpoint;
}

/** Fixes the batch's input, and describes its query. */
export async function nextBatch(
  update: Update,
  table: Table,
  dataset: Dataset,
  flow: Flow,
  replay?: Replay,
): Promise<NextBatch> {
  const expansion = new Expansion(update, table, flow, false, replay);
  const { sql, shape } = await expansion.expand();
  const given = await update.engine.describe(shape);
  const columns = flowColumns(dataset, flow, given);

  const signatures = expansion.operators.map(({ signature }) => signature);
  const definition = flowFingerprint(expansion.queries, dataset, columns.table);
  const operators = signatures.length > 0 ? operatorsFingerprint(signatures) : undefined;
  const stored = checkpointOf(table.working, flow.name);
  const checkpoint: Checkpoint = {
    positions: expansion.input.positions,
    definition: definition.current,
    operators: operators?.current,
    sequence: flow.changes?.sequence.join(', '),
    finishedBy: replay ? stored?.finishedBy : expansion.input.more ? undefined : update.pass,
  };
  // A fingerprint in the released form is read as today's, so that the planners can compare the two checkpoints.
  const previous = stored && {
    ...stored,
    definition: matches(stored.definition, definition) ? definition.current : stored.definition,
    operators: operators && matches(stored.operators, operators) ? operators.current : stored.operators,
  };
  return { update, table, dataset, flow, expansion, sql, shape, given, columns, previous, checkpoint };
}
