import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count, counted } from '../../../common/formatting.js';
import { isAtLeast, LEVELS, type Level } from '../../../common/levels.js';
import type { PipelineEvent } from '../../../ports/events.js';
import type { UpdateView } from '../../api.js';
import { WhenLoaded } from '../parts/notice.js';
import { ask, useLoaded } from '../server.js';

const PAGE = 300;
const TONES = { INFO: 'dim', METRICS: 'dim', WARN: 'warn', ERROR: 'bad' };

export function EventLog({ update, dataset = '' }: { update: UpdateView; dataset?: string }): JSX.Element {
  const { updateId, lastSequence } = update;
  const loaded = useLoaded((signal) => ask('GET /api/events', { update: updateId }, signal), updateId, lastSequence);
  const [filter, setFilter] = useState({ level: '', dataset, type: '', text: '' });
  const [limit, setLimit] = useState(PAGE);
  const all = loaded.value ?? [];
  const events = all.filter(
    ({ level, origin, event_type, message, details }) =>
      isAtLeast(level, (filter.level || 'INFO') as Level) &&
      ['', origin.dataset_name].includes(filter.dataset) &&
      ['', event_type].includes(filter.type) &&
      `${message} ${details}`.toLowerCase().includes(filter.text.toLowerCase()),
  );
  const choice = (key: keyof typeof filter, label: string, any: string, values: readonly string[]): JSX.Element => (
    <select
      aria-label={label}
      value={filter[key]}
      onChange={(event) => setFilter({ ...filter, [key]: event.currentTarget.value })}
    >
      <option value="">{any}</option>
      {[...new Set([...values, filter[key]])].filter(Boolean).map((value) => (
        <option value={value}>{key === 'level' && value !== 'ERROR' ? `${value} and above` : value}</option>
      ))}
    </select>
  );

  return (
    <>
      <div class="bar">
        {choice('level', 'Level', 'Any level', LEVELS.slice(1))}
        {choice('dataset', 'Dataset', 'Any dataset', all.flatMap(({ origin }) => origin.dataset_name ?? []).sort())}
        {choice('type', 'Event type', 'Any type', all.map(({ event_type }) => event_type).sort())}
        <input
          type="search"
          placeholder="Find text"
          aria-label="Find text"
          onInput={(event) => setFilter({ ...filter, text: event.currentTarget.value })}
        />
        <span class="dim push">
          {count(events.length)} of {counted(all.length, 'event')}
        </span>
      </div>
      <WhenLoaded loaded={loaded}>
        {() => (
          <div class="events" role="group" aria-label="Events">
            {events.slice(0, limit).map((event) => (
              <Event key={event.id} {...event} />
            ))}
            {events.length > limit && <button onClick={() => setLimit(limit + PAGE)}>Show more</button>}
          </div>
        )}
      </WhenLoaded>
    </>
  );
}

function Event({ timestamp, level, origin, message, details, error }: PipelineEvent): JSX.Element {
  return (
    <details>
      <summary>
        <span class="dim">{timestamp.slice(11, 23)}</span>
        <span class={TONES[level]}>{level}</span>
        <span title={origin.dataset_name}>{origin.dataset_name}</span>
        <span>{message}</span>
      </summary>
      <pre>{JSON.stringify({ ...JSON.parse(details), error }, undefined, 2)}</pre>
    </details>
  );
}
