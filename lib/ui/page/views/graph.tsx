import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count, counted } from '../../../common/formatting.js';
import type { MapNode } from '../../../lineage/map.js';
import type { DatasetReport } from '../../../update/report/summary.js';
import { DatasetPanel } from '../dataset/panel.js';
import { boxFor, Diagram, SOURCES } from '../diagram/diagram.js';
import { relativesOf } from '../diagram/navigation.js';
import { goTo, linkTo } from '../location.js';
import { Failures } from '../parts/failures.js';
import { duration, moment } from '../parts/format.js';
import { KIND_NAMES } from '../parts/kinds.js';
import { Badge, datasetState, type State } from '../parts/states.js';
import type { Shown } from '../shown.js';

const BOX_HEIGHT = 78;

export function GraphView(shown: Shown): JSX.Element {
  const { at, definition, status, update } = shown;
  const { nodes, edges } = definition.map;
  const [search, setSearch] = useState('');
  const [wantedState, setWantedState] = useState<string>();
  const [isNarrowed, setNarrowed] = useState(false);

  const reports = new Map(update?.datasets.map((report) => [report.name, report]));
  const states = new Map(
    [...reports].map(([name, report]) => [name, datasetState(report, status.activity !== 'interrupted')]),
  );
  const chosen = nodes.find(({ id }) => id === at.dataset);
  const related = isNarrowed && chosen ? relativesOf(chosen.id, edges) : undefined;
  const visible = nodes.filter(
    ({ id, name }) =>
      related?.has(id) ??
      (name.toLowerCase().includes(search.trim().toLowerCase()) &&
        (!wantedState || states.get(id)?.label === wantedState)),
  );
  const ids = new Set(visible.map(({ id }) => id));
  const boxes = visible.map((node) => ({
    id: node.id,
    band: node.layer ?? SOURCES,
    href: linkTo({ ...at, dataset: node.id }),
    class: `${node.kind} ${states.get(node.id)?.tone ?? ''}`,
    content: <NodeText node={node} report={reports.get(node.id)} state={states.get(node.id)} />,
  }));
  const links = edges
    .filter(({ from, to }) => ids.has(from) && ids.has(to))
    .map((edge) => ({
      ...edge,
      class: `${edge.stream ? '' : 'dashed'} ${states.get(edge.to)?.tone === 'busy' ? 'busy' : ''}`,
    }));
  const labels = new Set([...[...states.values()].map(({ label }) => label), ...(wantedState ? [wantedState] : [])]);
  const onKeyDown = ({ key, target }: KeyboardEvent): void => {
    // In the search box, Escape clears the text.
    if (key !== 'Escape' || !chosen || (target as Element).matches('[type=search]')) return;
    document.querySelector<HTMLElement>('.box[aria-current]')?.focus();
    goTo({ ...at, dataset: undefined });
  };

  return (
    <div class="beside" onKeyDown={onKeyDown}>
      <section class="fill">
        <div class="bar padded">
          <input
            type="search"
            placeholder="Find a dataset"
            aria-label="Find a dataset"
            disabled={!!related}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          {[...labels].sort().map((label) => {
            const alike = [...states.values()].filter((state) => state.label === label);
            return (
              <button
                key={label}
                class="quiet"
                aria-pressed={label === wantedState}
                disabled={!!related}
                onClick={() => setWantedState(label === wantedState ? undefined : label)}
              >
                <Badge label={`${alike.length} ${label}`} tone={alike[0]?.tone ?? 'calm'} />
              </button>
            );
          })}
          {chosen && (
            <label>
              <input type="checkbox" checked={isNarrowed} onChange={() => setNarrowed(!isNarrowed)} /> Only its inputs
              and readers
            </label>
          )}
          {update && update !== status.latest && (
            <span class="push">
              As of {moment(update.startedAt)} · <a href={linkTo({ ...at, update: undefined })}>Show the latest</a>
            </span>
          )}
        </div>
        {!chosen && update && (
          <div class="capped">
            <Failures failures={update.failures} />
          </div>
        )}
        {boxes.length > 0 ? (
          <Diagram
            label="Datasets"
            boxes={boxes}
            links={links}
            boxSize={boxFor(nodes, BOX_HEIGHT)}
            chosen={chosen?.id}
          />
        ) : (
          <p class="empty">No dataset to show.</p>
        )}
      </section>
      {chosen && <DatasetPanel {...shown} node={chosen} state={states.get(chosen.id)} />}
    </div>
  );
}

function NodeText({ node, report, state }: { node: MapNode; report?: DatasetReport; state?: State }): JSX.Element {
  const hasEnded = report?.status === 'COMPLETED' || report?.status === 'FAILED';
  const broken = report?.expectations.filter(({ failed_records }) => failed_records > 0).length ?? 0;
  return (
    <>
      <b title={node.name}>{node.name}</b>
      <span class="line dim">
        <span>{KIND_NAMES[node.kind]}</span>
        <span>{hasEnded && duration(report.durationMs)}</span>
      </span>
      {report && state && (
        <span class="line">
          <Badge {...state} />
          <span>{report.rows !== null && counted(report.rows, 'row')}</span>
        </span>
      )}
      {report && broken > 0 && (
        <span class="line warn">
          <span>{counted(broken, 'rule')} broken</span>
          <span>{report.droppedRows > 0 && `${count(report.droppedRows)} dropped`}</span>
        </span>
      )}
    </>
  );
}
