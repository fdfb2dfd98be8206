import { failsFlow } from '../../common/errors.js';
import { someOf } from '../../common/formatting.js';
import { flowsInto } from '../../pipeline/graph.js';
import type { Table } from '../../state/tables.js';
import { dryRunUpdate } from '../inspect/dry-run.js';
import { rebuiltTables } from '../run/selection.js';
import type { Runtime, Update, UpdateRequest } from '../runtime.js';
import { lostInSources, thinnedInputs } from './losses.js';
import { recordsOf } from './records.js';

/** Returns the warnings with which a request's full refresh would begin. It writes nothing. */
export async function previewLosses(runtime: Runtime, request: UpdateRequest): Promise<string[]> {
  return lossWarnings(await dryRunUpdate(runtime, request), rebuiltTables(runtime.graph, request));
}

/** Warns of each table whose full refresh would lack rows that it has now, because their input no longer exists. */
export async function lossWarnings(update: Update, rebuilt: Set<string>): Promise<string[]> {
  const warnings: string[] = [];
  for (const table of update.tables.all) {
    if (!rebuilt.has(table.name) || table.state.live?.kind !== 'streaming_table') continue;
    const gone = await goneInput(update, table);
    const hasRows = table.state.live.published > 0;
    const thinned = (hasRows ? await thinnedInputs(update, table.name) : []).filter((input) => !rebuilt.has(input));
    const lost = [
      hasRows &&
        flowsInto(update.graph, table.name)[0]!.replaceWhere &&
        'all its rows outside the range of its REPLACE WHERE',
      gone.length > 0 && `the rows of ${someOf(gone)}, which no longer ${gone.length === 1 ? 'exists' : 'exist'}`,
      thinned.length > 0 && `what it made from the expired rows of ${someOf(thinned)}`,
    ]
      .filter(Boolean)
      .join(', and ');
    if (!lost) continue;
    warnings.push(
      `a full refresh of ${table.name} loses ${lost}. For a day it can be undone with ${update.commandFor('rewind')} --tables ${table.name} --back 1`,
    );
  }
  return warnings;
}

async function goneInput(update: Update, table: Table): Promise<string[]> {
  try {
    const losses = await lostInSources(update, table, await recordsOf(update, table));
    return [...new Set(losses.filter(({ how }) => how === 'gone').map(({ name }) => name))];
  } catch (error) {
    // A source that cannot be asked fails its flow, and then the table keeps its rows.
    if (failsFlow(error)) return [];
    throw error;
  }
}
