import type { JSX } from 'preact';
import type { MapNode } from '../../../lineage/map.js';
import { isTable } from '../../../pipeline/graph.js';
import { mayReset } from '../../../pipeline/settings/properties.js';
import { identifier } from '../../../sql/quote.js';
import { isBusy } from '../live-status.js';
import { linkTo } from '../location.js';
import { Failures } from '../parts/failures.js';
import { KIND_NAMES } from '../parts/kinds.js';
import { QueriedRows } from '../parts/rows.js';
import { Badge, type State } from '../parts/states.js';
import { Tabs } from '../parts/tabs.js';
import type { Shown } from '../shown.js';
import { Flows } from './flows.js';
import { Quality } from './quality.js';
import { Refreshes } from './refreshes.js';
import { Schema } from './schema.js';

export function DatasetPanel({ node, state, ...shown }: Shown & { node: MapNode; state?: State }): JSX.Element {
  const { at, definition, status, update, dataVersion, offerRefresh } = shown;
  const dataset = definition.graph.datasets.find(({ name }) => name === node.id);
  const isStored = node.kind === 'quarantine' || (dataset && dataset.kind !== 'temporary_view');
  const tabs = new Map<string, JSX.Element | false | undefined>([
    ['Schema', <Schema node={node} dataset={dataset} definition={definition} />],
    ['SQL', dataset && <Flows dataset={dataset} graph={definition.graph} />],
    ['Rows', isStored && <QueriedRows sql={`SELECT * FROM ${identifier(node.id)}`} most={100} version={dataVersion} />],
    ['Refreshes', dataset && isTable(dataset) && <Refreshes {...shown} dataset={dataset} />],
    ['Quality', dataset && <Quality key={node.id} {...shown} dataset={dataset} />],
  ]);
  const titles = [...tabs.keys()].filter((title) => tabs.get(title));
  const tab = titles.find((title) => title === at.tab) ?? titles[0]!;
  const closed = { ...at, dataset: undefined };

  return (
    <aside aria-label={node.name}>
      <div class="bar">
        <h2>{node.name}</h2>
        <a class="close push" href={linkTo(closed)} aria-label="Close">
          ×
        </a>
      </div>
      <div class="bar">
        {state && <Badge {...state} />}
        <span class="dim">{[node.layer, KIND_NAMES[node.kind]].filter(Boolean).join(' ')}</span>
        {dataset && isTable(dataset) && (
          <span class="bar push">
            <button disabled={isBusy(status)} onClick={() => offerRefresh({ refresh: [node.id] })}>
              Refresh…
            </button>
            <button
              disabled={isBusy(status) || !mayReset(dataset)}
              onClick={() => offerRefresh({ fullRefresh: [node.id] })}
            >
              Full refresh…
            </button>
          </span>
        )}
      </div>
      {dataset?.comment && <p>{dataset.comment}</p>}
      <div class="capped">
        <Failures
          failures={update?.failures.filter((it) => [it.dataset, it.violation?.dataset].includes(node.id)) ?? []}
        />
      </div>
      <Tabs titles={titles} chosen={tab} onChoose={(title) => location.replace(linkTo({ ...at, tab: title }))}>
        {tabs.get(tab)}
      </Tabs>
    </aside>
  );
}
