import { chunked } from '../../common/chunked.js';
import { failsFlow } from '../../common/errors.js';
import type { Dataset } from '../../pipeline/graph.js';
import { literal } from '../../sql/quote.js';
import { VARCHAR } from '../../sql/types.js';
import type { Erasing } from '../../state/format/erasure.js';
import { erasedHelper, STEPS } from '../../state/keys.js';
import type { Table } from '../../state/tables.js';
import { Journal } from '../batch/journal.js';
import { recoverBatch } from '../batch/run.js';
import { sweep } from '../maintenance/sweep.js';
import { noteRevisions } from '../repair/revisions.js';
import { operationEnded, updateWarning } from '../report/events.js';
import { recoverEarlierWork } from '../run/earlier-work.js';
import { rebuildCommand, type Update } from '../runtime.js';
import { retireFormer } from '../table/former.js';
import { abandonNext } from '../table/generations.js';
import { noteOwnWrites, noticeOutsideWrites } from '../table/outside-writes.js';
import { clearTable } from './clearing.js';
import { ErasedValues } from './conditions.js';
import type { Erasure } from './parts.js';
import { purgeTable } from './purge.js';
import { outOfReach, untracedReaders } from './reach.js';
import { redactMessages } from './redaction.js';
import { lookAgain } from './remains.js';
import { traceErasure } from './trace.js';
import { HASHES_AT_ONCE, hashesOf, Quotations, readValues, spelledAs } from './values.js';

// An erasure keeps its progress in each table's state, and runs before all other work. So whichever update comes next
// finishes it. It is never refused: what fails is noted, and the rest goes on.

export async function finishErasure(outer: Update, root: Table): Promise<void> {
  const { id, column, values: path } = root.state.erasing!.request!;
  const erase = { table: root.name, column: column.path, values: path };
  // Under a pass of its own, the erasure uses up no turn of the update that finishes it.
  const request = { ...outer.request, erase, rewind: undefined, reload: undefined, replaceWhere: undefined };
  const update = { ...outer, request, pass: `erasure ${id}` };
  if (root.state.erasing!.stage !== 'reported') await eraseAndReport(update, root);
  await update.engine.purge();
  await update.work.removeFolder(path);
  for (const table of [...update.tables.all.filter((each) => each !== root), root])
    if (table.state.erasing) await table.save({ erasing: undefined });
}

async function eraseAndReport(update: Update, root: Table): Promise<void> {
  const { column, values: path } = root.state.erasing!.request!;
  const given = await readValues(update.work, path);
  const spelled = given && spelledAs(column, given);
  const erasure: Erasure = {
    update,
    trace: await traceErasure(update, root.name, column.path),
    values: new ErasedValues(column, update.engine.sqlName(erasedHelper(root.name))),
  };
  await recoverEarlierWork(update, new Set());
  const reached = erasure.trace.tables.map((dataset): [Table, Dataset] => [update.tables.named(dataset.name), dataset]);
  const built = reached.filter(([{ state }, { kind }]) => state.live?.columns.length && state.live.kind === kind);
  if (root.state.erasing!.stage === 'asked' && built[0]?.[0] === root)
    await keepHashes(update, root, built[0][1], spelled ?? []);
  for (const [table] of built) await prepare(update, table);
  const ready = built.filter(([{ state }]) => state.erasing && state.erasing.stage !== 'asked');
  for (const [table, dataset] of ready) await clearTable(erasure, table, dataset);
  for (const [table, dataset] of ready) await purgeTable(erasure, table, dataset);
  for (const [table] of ready)
    await lookAgain(
      erasure,
      table,
      (spelled ?? []).map((value) => [...value].length),
    );
  for (const [table] of ready) await noteOwnWrites(update, table);
  const quotations = new Quotations([...(given ?? []), ...(spelled ?? [])]);
  await redactMessages(erasure, quotations);
  await sweep(update);
  const faults = [...new Set([root, ...reached.map(([table]) => table)]).values()].flatMap((table) =>
    faultsOf(
      update,
      table,
      ready.some(([each]) => each === table),
    ),
  );
  if (!given)
    faults.push(`${update.work.locate(path)} was removed before the erasure had ended; erase the values again`);
  const found = root.state.erasing!.found.length > 0;
  await update.recorder.log(
    ...(found
      ? []
      : [
          operationEnded(
            root.name,
            'REPAIR',
            'COMPLETED',
            `${root.name}: no row has such a value in ${column.path}; any that comes is kept out`,
          ),
        ]),
    ...(await outOfReach(erasure)).map((warning) => updateWarning(quotations.masked(warning), 'RUNNING')),
    ...[...faults, ...untracedReaders(erasure)].map((fault) =>
      operationEnded(undefined, 'REPAIR', 'FAILED', quotations.masked(fault)),
    ),
  );
  await root.save({ erasing: { ...root.state.erasing!, stage: 'reported' } });
}

function faultsOf(update: Update, { name, state: { live, erasing } }: Table, isReady: boolean): string[] {
  const rebuild = `rebuild it with ${rebuildCommand(update, name)} --cascade`;
  const reasons = [
    ...(isReady
      ? erasing!.faults
      : live?.columns.length
        ? [
            `a batch of it is half written, or it is not stored as it is declared; run an update or ${rebuild}, and erase again`,
          ]
        : []),
    ...(live?.uncleared ? [`${live.uncleared}; ${rebuild}, and erase again to be rid of its old rows`] : []),
  ];
  return reasons.map((reason) => `${name} is not cleared: ${reason}`);
}

async function keepHashes(update: Update, root: Table, { layer }: Dataset, spelled: string[]): Promise<void> {
  const [{ engine }, { erased = [], erasing }] = [update, root.state];
  const [{ column }, helper] = [erasing!.request!, erasedHelper(root.name)];
  if (!(await engine.columnsOf(helper)))
    await engine.createTable(helper, {
      dataset: helper.name,
      columns: [{ name: 'hash', type: VARCHAR }],
      partitionBy: [],
      layer,
    });
  const [journal, name] = [new Journal(update, root, 'erasing'), engine.sqlName(helper)];
  for (const [index, hashes] of chunked(hashesOf(column, spelled), HASHES_AT_ONCE).entries()) {
    const listed = hashes.map((hash) => `(${literal(hash)})`);
    const sql = `INSERT INTO ${name} (hash) SELECT hash FROM (VALUES ${listed.join(', ')}) AS given (hash) WHERE hash NOT IN (SELECT hash FROM ${name})`;
    await journal.run(STEPS.addHashes(index), { kind: 'write', sql }).catch(async (error: unknown) => {
      // The next update must send the statement again, and not just learn that this one has failed.
      if (failsFlow(error)) await journal.save({ attempt: undefined });
      throw error;
    });
  }
  await journal.save({ attempt: undefined });
  if (!erased.some(({ salt }) => salt === column.salt)) await root.save({ erased: [...erased, column] });
}

/** Leaves a table with one generation, and with all that earlier repairs have made due in its backlog. */
async function prepare(update: Update, table: Table): Promise<void> {
  const { erasing, next, fullRefreshDue } = table.state;
  if (erasing && erasing.stage !== 'asked') return;
  if (next ?? fullRefreshDue) {
    if (next) await recoverBatch(update, table, 'discarded');
    await abandonNext(table);
    await update.recorder.log(
      updateWarning(`the unfinished full refresh of ${table.name} is called off; ask for it again`, 'RUNNING'),
    );
  }
  await retireFormer(update, table, true);
  if (table.state.intent ?? table.state.chore ?? table.state.next) return;
  await noticeOutsideWrites(update, table);
  await noteRevisions(update, table);
  const begun: Erasing = {
    request: erasing?.request,
    stage: 'prepared',
    after: table.state.lastBatch,
    touched: {},
    found: [],
    faults: [],
  };
  await table.save({ erasing: begun });
}
