import { withComments } from '../../pipeline/columns/table-columns.js';
import type { Dataset } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import { commentsFingerprint } from '../../state/fingerprints.js';
import type { Table } from '../../state/tables.js';
import type { Update } from '../runtime.js';

/** Puts a dataset's comments in the catalog, when they have changed. */
export async function publishComments(
  { engine }: Update,
  table: Table,
  dataset: Dataset,
  written = false,
): Promise<void> {
  const columns = withComments(dataset, table.state.live?.columns ?? []);
  const comments = commentsFingerprint(dataset.comment, columns);
  if (comments !== table.state.comments) {
    await engine.setComments(publicTable(table.name), dataset.comment, columns);
    await table.save({ comments });
  } else if (written && dataset.comment !== undefined) {
    // An Iceberg commit may rewrite the Glue table without its description.
    await engine.setComments(publicTable(table.name), dataset.comment, []);
  }
}
