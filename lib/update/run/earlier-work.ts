import { failsFlow } from '../../common/errors.js';
import { occasionFor } from '../batch/recovery.js';
import type { Update } from '../runtime.js';
import { recoverTable } from '../table/refresh-table.js';

/** Earlier updates' batches are finished before anything runs, while the inputs that they name are as they left them. */
export async function recoverEarlierWork(update: Update, wanted: Set<string>, ownToo = false): Promise<void> {
  for (const table of update.tables.all) {
    if (!ownToo && (table.state.intent ?? table.state.chore)?.pass === update.pass) continue;
    // A batch that fails here is undone or stays open. Either way the table's own turn meets the fault, and reports it.
    await recoverTable(update, table, occasionFor(update.graph, table, wanted.has(table.name))).catch(
      (error: unknown) => {
        if (!failsFlow(error)) throw error;
      },
    );
  }
}
