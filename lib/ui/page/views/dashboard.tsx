import pLimit from 'p-limit';
import type { JSX } from 'preact';
import { count } from '../../../common/formatting.js';
import type { SavedQuery } from '../../../pipeline/graph.js';
import { linkTo } from '../location.js';
import { RowsChart } from '../parts/chart.js';
import { WhenLoaded } from '../parts/notice.js';
import { RowsTable } from '../parts/rows.js';
import { SqlText } from '../parts/sql-text.js';
import { ask, useLoaded } from '../server.js';
import type { Shown } from '../shown.js';

/** A browser has six connections to a server, and the rest of the page needs some. */
const inTurn = pLimit(3);

const EXAMPLE = `p.savedQuery('orders_by_day', {
  chart: 'line',
  query: \`SELECT order_date, count(*) AS orders FROM silver_orders GROUP BY 1 ORDER BY 1\`,
});`;

export function DashboardView({ definition, dataVersion }: Shown): JSX.Element {
  const { savedQueries } = definition.graph;
  if (savedQueries.length === 0)
    return (
      <div class="empty">
        <p>The pipeline's saved queries are drawn here. Add one to its pipeline.ts:</p>
        <SqlText sql={EXAMPLE} />
      </div>
    );
  return (
    <div class="cards">
      {savedQueries.map((saved) => (
        <Card key={saved.name} saved={saved} version={dataVersion} />
      ))}
    </div>
  );
}

function Card({ saved: { name, title, query, chart }, version }: { saved: SavedQuery; version: string }): JSX.Element {
  const loaded = useLoaded(
    (signal) => inTurn(() => ask('POST /api/saved-query', { name }, signal)),
    query.sql,
    version,
  );
  return (
    <section class="card" aria-label={title}>
      <div class="bar">
        <h2>{title}</h2>
        <a class="push" href={linkTo({ view: 'sql', sql: query.sql.trim() })}>
          SQL
        </a>
      </div>
      <WhenLoaded loaded={loaded}>
        {(rows) =>
          chart === 'table' || rows.rows.length === 0 ? (
            <RowsTable {...rows} />
          ) : (
            <>
              <RowsChart type={chart} title={title} data={rows} />
              <details>
                <summary>{rows.isCut ? `Only the first ${count(rows.rows.length)} rows are drawn` : 'Rows'}</summary>
                <RowsTable {...rows} />
              </details>
            </>
          )
        }
      </WhenLoaded>
    </section>
  );
}
