import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { counted, someOf } from '../../common/formatting.js';
import { downstreamNames, isTable, streamingDependants, type Graph } from '../../pipeline/graph.js';
import { mayReset } from '../../pipeline/settings/properties.js';
import type { Selection } from '../api.js';
import { Notice } from './parts/notice.js';

interface Props {
  graph: Graph;
  offered: Partial<Selection>;
  onConfirm: (selection: Partial<Selection>) => void;
  onClose: () => void;
}

/** Chooses tables, says what refreshing them would do, and starts nothing until that is confirmed. */
export function RefreshDialog({ graph, offered, onConfirm, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [isFull, setFull] = useState(offered.fullRefresh !== undefined);
  const [ticked, setTicked] = useState(new Set(offered.fullRefresh ?? offered.refresh));
  const [wantsCascade, setCascade] = useState(false);
  const [search, setSearch] = useState('');
  useLayoutEffect(() => dialog.current!.showModal(), []);

  const tables = graph.datasets.filter(isTable);
  const allowed = tables.filter((table) => !isFull || mayReset(table)).map(({ name }) => name);
  const chosen = allowed.filter((name) => ticked.has(name));
  const listed = tables.filter(({ name }) => name.includes(search.trim().toLowerCase()));
  const reached = downstreamNames(graph, isFull ? chosen : []);
  const downstream = allowed.filter((name) => reached.has(name) && !chosen.includes(name));
  const cascade = wantsCascade && downstream.length > 0;
  const readers = isFull && !cascade ? new Set(chosen.flatMap((name) => streamingDependants(graph, name))) : [];
  const stranded = [...readers].filter((name) => !chosen.includes(name));
  const tick = (names: string[], on: boolean): void =>
    setTicked(new Set(on ? [...ticked, ...names] : [...ticked].filter((name) => !names.includes(name))));
  const confirm = (): void => {
    const isAll = chosen.length === allowed.length;
    onConfirm(isFull ? (isAll ? { fullRefreshAll: true } : { fullRefresh: chosen, cascade }) : { refresh: chosen });
    dialog.current!.close();
  };

  return (
    <dialog ref={dialog} aria-labelledby="refresh-title" onClose={onClose}>
      <h2 id="refresh-title">Refresh tables</h2>
      <label class="choice">
        <input type="radio" name="how" checked={!isFull} onChange={() => setFull(false)} />
        <span>
          <b>Refresh</b> takes in what is new. Inputs that are not chosen are read as they are.
        </span>
      </label>
      <label class="choice">
        <input type="radio" name="how" checked={isFull} onChange={() => setFull(true)} />
        <span>
          <b>Full refresh</b> rebuilds from what the sources hold now.
        </span>
      </label>
      <div class="bar">
        <input
          type="search"
          placeholder="Find a table"
          aria-label="Find a table"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <button
          onClick={() =>
            tick(
              listed.map(({ name }) => name),
              true,
            )
          }
        >
          All
        </button>
        <button onClick={() => setTicked(new Set())}>None</button>
      </div>
      <div class="checklist" role="group" aria-label="Tables">
        {listed.map(({ name }) => (
          <label key={name}>
            <input
              type="checkbox"
              disabled={!allowed.includes(name)}
              checked={chosen.includes(name)}
              onChange={(event) => tick([name], event.currentTarget.checked)}
            />
            {name}
            {!allowed.includes(name) && <span class="dim">does not allow a full refresh</span>}
          </label>
        ))}
      </div>
      {downstream.length > 0 && (
        <label>
          <input type="checkbox" checked={cascade} onChange={(event) => setCascade(event.currentTarget.checked)} />
          Also rebuild all that is downstream: {someOf(downstream)}
        </label>
      )}
      {isFull && chosen.length > 0 && (
        <Notice tone="warn">
          Rows and history that the sources no longer hold will be lost. For a day, a full refresh can be rewound with
          Repair.
        </Notice>
      )}
      {stranded.length > 0 && (
        <Notice tone="warn">
          These stream from a chosen table, and will fail until they are rebuilt too: {stranded.join(', ')}.{' '}
          <button onClick={() => tick(stranded, true)}>Choose them too</button>
        </Notice>
      )}
      <div class="bar end">
        <button onClick={() => dialog.current!.close()}>Cancel</button>
        <button class={isFull ? 'danger' : 'primary'} disabled={chosen.length === 0} onClick={confirm}>
          {isFull ? 'Rebuild' : 'Refresh'} {counted(chosen.length + (cascade ? downstream.length : 0), 'table')}
        </button>
      </div>
    </dialog>
  );
}
