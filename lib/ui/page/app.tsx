import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { counted } from '../../common/formatting.js';
import { formatProblem, type Problem } from '../../pipeline/problems.js';
import type { Place, Repair, Selection } from '../api.js';
import { Header } from './header.js';
import { isBusy, useLiveStatus } from './live-status.js';
import { goTo, useWhereabouts } from './location.js';
import { Notice } from './parts/notice.js';
import { RefreshDialog } from './refresh-dialog.js';
import { RepairDialog } from './repair/dialog.js';
import { ask, useLoaded } from './server.js';
import type { Shown } from './shown.js';
import { VIEWS } from './views/index.js';

export function App(): JSX.Element {
  const at = useWhereabouts();
  const place = useRef<Place['kind']>('folder');
  const { status, error: statusError, lookNow } = useLiveStatus(place.current);
  const { value: definition, error: definitionError } = useLoaded(
    async (signal) => status && ask('GET /api/definition', {}, signal),
    'definition',
    status?.definitionMark,
  );
  const past = at.update === status?.latest?.updateId ? undefined : at.update;
  const chosen = useLoaded(
    async (signal) => (past ? ask('GET /api/update', { id: past }, signal) : undefined),
    past ?? '',
  );
  const [offered, setOffered] = useState<Partial<Selection>>();
  const [isRepairing, setRepairing] = useState(false);
  const [actionError, setActionError] = useState<Error>();
  const dataVersion = useRef<string>(undefined);
  const lastSeen = useRef<string>(undefined);
  place.current = definition?.place.kind ?? place.current;
  if (status && (!isBusy(status) || status.activity === 'waiting')) dataVersion.current = status.latest?.updateId;
  // Updates may follow each other so closely that no pause is seen.
  else if (lastSeen.current !== status?.latest?.updateId) dataVersion.current = lastSeen.current;
  lastSeen.current = status?.latest?.updateId;
  useEffect(() => void (definition && (document.title = `${definition.graph.name} · Lakeline`)), [definition]);

  const error = statusError ?? definitionError ?? chosen.error ?? actionError;
  if (!status || !definition)
    return error ? <Notice tone="bad">{error.message}</Notice> : <p class="empty">Loading…</p>;

  const act = (sent: Promise<unknown>): void => {
    setActionError(undefined);
    void sent.catch(setActionError).finally(lookNow);
    lookNow();
  };
  const start = (selection: Partial<Selection>): void =>
    act(ask('POST /api/start', { refresh: [], fullRefresh: [], fullRefreshAll: false, ...selection }));
  const repair = (asked: Repair): void => {
    act(ask('POST /api/repair', asked));
    // The graph cannot show all that a repair does, since an erasure queues no flows.
    goTo({ view: 'updates' });
  };
  const shown: Shown = {
    at,
    definition,
    status,
    update: past ? chosen.value : status.latest,
    dataVersion: dataVersion.current ?? '',
    offerRefresh: setOffered,
  };
  const { View } = VIEWS.find(({ name }) => name === at.view) ?? VIEWS[0]!;
  return (
    <>
      <Header
        shown={shown}
        onStart={() => start({})}
        onStop={() => act(ask('POST /api/stop', {}))}
        onRepair={() => setRepairing(true)}
      />
      {error && <Notice tone="bad">{error.message}</Notice>}
      {status.refusal && (
        <Notice tone="bad" title="The update did not begin">
          {status.refusal}
        </Notice>
      )}
      <Problems problems={definition.problems} />
      <main>
        <View {...shown} />
      </main>
      {offered && (
        <RefreshDialog
          graph={definition.graph}
          offered={offered}
          onConfirm={start}
          onClose={() => setOffered(undefined)}
        />
      )}
      {isRepairing && <RepairDialog shown={shown} onConfirm={repair} onClose={() => setRepairing(false)} />}
    </>
  );
}

function Problems({ problems }: { problems: Problem[] }): JSX.Element | null {
  if (problems.length === 0) return null;
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  return (
    <details class={`notice ${errors > 0 ? 'bad' : 'warn'}`} open={errors > 0}>
      <summary>
        The definition has {errors > 0 ? counted(errors, 'error') : counted(problems.length, 'warning')}
      </summary>
      <pre>{problems.map(formatProblem).join('\n')}</pre>
    </details>
  );
}
