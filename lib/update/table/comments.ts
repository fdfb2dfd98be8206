import { withComments } from '../../pipeline/columns/table-columns.js';
import type { Dataset } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/engine.js';
import type { Table } from '../../state/tables.js';
import { fingerprint, type Update } from '../runtime.js';

/** Puts a dataset's comments in the catalog, when they have changed. */
export async function publishComments(
  { engine }: Update,
  table: Table,
  dataset: Dataset,
  written = false,
): Promise<void> {
  const columns = withComments(dataset, table.state.live?.columns ?? []);
  const commented = columns.filter(({ comment }) => comment !== undefined);
  const comments =
    dataset.comment === undefined && commented.length === 0 ? undefined : fingerprint([dataset.comment, commented]);
  if (comments !== table.state.comments) {
    await engine.setComments(publicTable(table.name), dataset.comment, columns);
    await table.save({ comments });
  } else if (written && dataset.comment !== undefined) {
    // An Iceberg commit may rewrite the Glue table without its description.
    await engine.setComments(publicTable(table.name), dataset.comment, []);
  }
}
