import { failsFlow, UserError } from '../../common/errors.js';
import { flowsInto, kindName, type Dataset } from '../../pipeline/graph.js';
import { publicTable } from '../../ports/catalog.js';
import { matches, viewFingerprint } from '../../state/fingerprints.js';
import type { Table } from '../../state/tables.js';
import { withoutDropped } from '../../write/expectations.js';
import { Expansion } from '../plan/expansion/expansion.js';
import { viewRules } from '../plan/expansion/translation.js';
import { flowFailed, flowWarning } from '../report/events.js';
import { rebuildCommand, type Update } from '../runtime.js';
import { publishComments } from './comments.js';
import { removeDiscarded } from './generations.js';
import type { Failures } from './refresh-table.js';
import { publishInPrecision } from './view-precision.js';

/** Puts a view in the catalog, and again whenever its definition or the columns under it change. */
export async function publishView(update: Update, dataset: Dataset): Promise<Failures> {
  const table = update.tables.named(dataset.name);
  const flow = flowsInto(update.graph, dataset.name)[0]!;
  try {
    const expansion = new Expansion(update, table, flow, true);
    const { sql, shape } = await expansion.expand();
    const published = withoutDropped(dataset.name, sql, await viewRules(update.engine, dataset, shape));
    const wanted = viewFingerprint(expansion.queries, { sql: published, shape });
    const view = wanted.current;
    if (table.state.fullRefreshDue || !matches(table.state.view, wanted)) {
      await dropFormerTable(update, table);
      const cut = await publishInPrecision(update.engine, dataset.name, published, await update.engine.describe(shape));
      const warning = `the view shows ${cut.map(({ name }) => name).join(', ')} in milliseconds, because Athena refuses a view that computes microseconds; to keep them, make it a materialized view`;
      if (cut.length > 0) await update.recorder.log(flowWarning(flow, warning));
    }
    if (view !== table.state.view || table.state.fullRefreshDue)
      await table.save({ view, comments: undefined, fullRefreshDue: undefined });
    await publishComments(update, table, dataset);
    return new Map();
  } catch (error) {
    if (!failsFlow(error)) throw error;
    return new Map([[flow.name, flowFailed(flow, error)]]);
  }
}

async function dropFormerTable(update: Update, table: Table): Promise<void> {
  const { live, next, fullRefreshDue, former = [], discarded = [] } = table.state;
  if (!live) return;
  if (!fullRefreshDue) {
    throw new UserError(
      `it is stored as a ${kindName(live.kind)}; to drop its rows and make it a view, run ${rebuildCommand(update, table.name)}`,
    );
  }
  await update.engine.drop(publicTable(table.name));
  await table.save({
    live: undefined,
    next: undefined,
    former: undefined,
    discarded: [...discarded, ...former, live, ...(next ? [next] : [])],
  });
  await removeDiscarded(update, table);
}
