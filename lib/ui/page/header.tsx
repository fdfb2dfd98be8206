import type { JSX } from 'preact';
import { isBusy } from './live-status.js';
import { linkTo } from './location.js';
import { duration, moment } from './parts/format.js';
import { Badge, updateState } from './parts/states.js';
import type { Shown } from './shown.js';
import { ThemeButton } from './theme.js';
import { VIEWS } from './views/index.js';

interface Props {
  shown: Shown;
  onStart: () => void;
  onStop: () => void;
  onRepair: () => void;
}

export function Header({
  shown: { at, definition, status, offerRefresh },
  onStart,
  onStop,
  onRepair,
}: Props): JSX.Element {
  const { latest, activity } = status;
  const busy = isBusy(status);
  return (
    <header>
      <img src="/icon.svg" alt="Lakeline" width="24" height="24" />
      <h1>{definition.graph.name}</h1>
      <span class="pill" title={definition.place.name}>
        {definition.place.kind === 'stack' ? `AWS: ${definition.place.name}` : 'local'}
      </span>
      <nav aria-label="Views">
        {VIEWS.map(({ name, title }) => (
          <a href={linkTo({ view: name })} aria-current={name === at.view ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <span class="activity" role="status">
        {!latest && activity === 'idle' ? (
          'Never updated'
        ) : (
          <Badge {...updateState(activity === 'idle' ? latest!.state : activity)} />
        )}
        {latest && !busy && (
          <span>
            {moment(latest.startedAt)} · {duration(latest.durationMs)}
          </span>
        )}
      </span>
      <button disabled={busy} onClick={() => offerRefresh({})}>
        Refresh tables…
      </button>
      <button disabled={busy || !latest} onClick={onRepair}>
        Repair…
      </button>
      {/* Start and Stop are one button, so that the focus stays on it. */}
      <button class={busy ? 'danger' : 'primary'} onClick={busy ? onStop : onStart}>
        {busy ? 'Stop' : 'Start'}
      </button>
      <ThemeButton />
    </header>
  );
}
