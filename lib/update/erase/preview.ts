import { UsageError } from '../../common/errors.js';
import { count } from '../../common/formatting.js';
import type { Dataset } from '../../pipeline/graph.js';
import { literal } from '../../sql/quote.js';
import type { Erasing } from '../../state/format/erasure.js';
import type { Table } from '../../state/tables.js';
import { dryRunUpdate } from '../inspect/dry-run.js';
import { replayCaveats, type RepairStep } from '../repair/describe.js';
import type { RepairPreview } from '../repair/plan.js';
import type { Runtime, UpdateRequest } from '../runtime.js';
import { withRecompute, withReplays } from './clearing.js';
import { ErasedValues } from './conditions.js';
import { findingsIn, findingsSql, rowsIn, withFindings, type Finding } from './deletion.js';
import { byColumn, partsOf, type Erasure } from './parts.js';
import { outOfReach, untracedReaders } from './reach.js';
import { planReplays } from './replays.js';
import { erasedColumn } from './request.js';
import { deletesByColumn, traceErasure } from './trace.js';
import { hashesOf, spelledAs } from './values.js';

/** The hashes are written into each statement, which has to stay within Athena's limit. */
const MOST_VALUES = 2000;
const HASHES = '"__erased"';

/** Says what an erasure of these values would do. It writes nothing. */
export async function previewErasure(
  runtime: Runtime,
  request: UpdateRequest,
  given: string[],
): Promise<RepairPreview> {
  const update = await dryRunUpdate(runtime, request);
  const root = update.tables.named(request.erase!.table);
  const column = erasedColumn(root, request.erase!.column);
  const hashes = hashesOf(column, spelledAs(column, given));
  if (hashes.length > MOST_VALUES)
    throw new UsageError(
      `a dry run takes up to ${count(MOST_VALUES)} values, or fewer if they are not ASCII; try some of them`,
    );
  const erasure = {
    update,
    trace: await traceErasure(update, root.name, column.path),
    values: new ErasedValues(column, HASHES),
  };
  const listed = `WITH ${HASHES} (hash) AS (VALUES ${hashes.map((hash) => `(${literal(hash)})`).join(', ')})`;
  const find = async (table: Table, onlySure: boolean): Promise<Finding[]> => {
    const { parts } = byColumn(erasure, table, partsOf(erasure, table, onlySure), true);
    if (parts.length === 0) return [];
    const { rows } = await runtime.engine.query(`${listed} ${findingsSql(runtime.engine, parts)}`);
    return findingsIn(
      parts,
      rows.map((row) => row.map(Number)),
    );
  };
  const preview: RepairPreview = { steps: [], warnings: [] };
  for (const dataset of erasure.trace.tables) {
    const table = update.tables.named(dataset.name);
    if (table.state.live?.columns.length) await previewTable(erasure, table, dataset, find, preview);
  }
  return { ...preview, warnings: [...preview.warnings, ...untracedReaders(erasure), ...(await outOfReach(erasure))] };
}

async function previewTable(
  erasure: Erasure,
  table: Table,
  dataset: Dataset,
  find: (table: Table, onlySure: boolean) => Promise<Finding[]>,
  { steps, warnings }: RepairPreview,
): Promise<void> {
  const [{ update, trace }, { name, state }] = [erasure, table];
  const step = (action: RepairStep['action'], batches: number[] = [], rows?: number): number =>
    steps.push({ table: name, action, batches: [...new Set(batches)].sort((a, b) => a - b), rows, files: [] });
  const fresh: Erasing = { stage: 'prepared', after: state.lastBatch, touched: {}, found: [], faults: [] };
  const isDeleted = deletesByColumn(update.graph, trace, dataset);
  if (state.former) warnings.push(`the full refresh of ${name} could no longer be rewound`);
  if (dataset.kind === 'materialized_view' && !isDeleted) {
    step('REFRESH');
    return table.save({ erasing: withRecompute(erasure, fresh, dataset) });
  }
  const findings = await find(table, isDeleted);
  await table.save({ erasing: withFindings(fresh, findings, isDeleted) });
  const replays = name === trace.root ? { due: [], kept: [] } : await planReplays(erasure, table, dataset);
  const deletes = isDeleted || replays.unreplayed !== undefined;
  await table.save({ erasing: withReplays(withFindings(fresh, findings, deletes), replays) });
  if (isDeleted || (deletes && findings.length > 0))
    step(
      'ERASE',
      findings.map(({ batch }) => batch),
      rowsIn(findings.filter(({ part }) => part.role === undefined)),
    );
  if (replays.due.length > 0) {
    step(
      'REPLAY',
      replays.due.map(({ batch }) => batch),
    );
    warnings.push(...replayCaveats(update, name, replays.due));
  }
  if (replays.unreplayed)
    warnings.push(
      `${name} can only be cleared by a copy of the column${trace.copies.get(name)!.length > 0 ? '' : ', of which it has none'}: ${replays.unreplayed}`,
    );
}
