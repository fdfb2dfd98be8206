import type { JSX } from 'preact';
import { isTable } from '../../../pipeline/graph.js';
import { moment, words } from '../parts/format.js';
import { Notice, WhenLoaded } from '../parts/notice.js';
import { ask, useLoaded } from '../server.js';
import type { Shown } from '../shown.js';
import type { Choices } from './choices.js';

const UPDATES_OFFERED = 50;

export interface FieldsProps {
  shown: Shown;
  choices: Choices;
  choose: (changed: Partial<Choices>) => void;
}

type Typed = Exclude<keyof Choices, 'kind' | 'tables'>;
type Binding = { value: string; onInput: (event: { currentTarget: { value: string } }) => void };

function bound({ choices, choose }: FieldsProps, key: Typed): Binding {
  return { value: choices[key], onInput: (event) => choose({ [key]: event.currentTarget.value }) };
}

export function RewindFields(props: FieldsProps): JSX.Element {
  const { shown, choices, choose } = props;
  const tables = shown.definition.graph.datasets.filter(({ kind }) => kind === 'streaming_table');
  const tick = (name: string, on: boolean): void =>
    choose({ tables: on ? [...choices.tables, name] : choices.tables.filter((other) => other !== name) });
  return (
    <>
      <div class="checklist" role="group" aria-label="Streaming tables">
        {tables.length === 0 && <span class="dim">This pipeline has no streaming table to rewind.</span>}
        {tables.map(({ name }) => (
          <label key={name}>
            <input
              type="checkbox"
              checked={choices.tables.includes(name)}
              onChange={(event) => tick(name, event.currentTarget.checked)}
            />
            {name}
          </label>
        ))}
      </div>
      <div class="bar">
        <select aria-label="How far" {...bound(props, 'point')}>
          <option value="back">Back by a number of updates</option>
          <option value="update">To just after an update</option>
          <option value="time">To a time, in UTC</option>
        </select>
        {choices.point === 'back' && (
          <input type="number" min="1" aria-label="Number of updates" {...bound(props, 'back')} />
        )}
        {choices.point === 'update' && <UpdateChoice {...props} />}
        {choices.point === 'time' && (
          <input type="text" aria-label="Time" placeholder="2026-03-01 14:30" {...bound(props, 'time')} />
        )}
      </div>
    </>
  );
}

function UpdateChoice(props: FieldsProps): JSX.Element {
  const history = useLoaded(
    (signal) => ask('GET /api/updates', { limit: UPDATES_OFFERED }, signal),
    'history',
    props.shown.dataVersion,
  );
  return (
    <WhenLoaded loaded={history}>
      {(updates) => (
        <select aria-label="The last update to keep" {...bound(props, 'update')}>
          <option value="">Choose the last update to keep</option>
          {updates.map(({ updateId, startedAt, state, repair }) => (
            <option key={updateId} value={updateId}>
              {[moment(startedAt), words(state), repair].filter(Boolean).join(' · ')}
            </option>
          ))}
        </select>
      )}
    </WhenLoaded>
  );
}

export function ReloadFields(props: FieldsProps): JSX.Element {
  return (
    <label class="field">
      Paths as in the definition, one to a line. With none, every loaded file that has changed is reloaded.
      <textarea rows={3} spellcheck={false} {...bound(props, 'paths')} />
    </label>
  );
}

export function EraseFields(props: FieldsProps): JSX.Element {
  const { graph, lineage } = props.shown.definition;
  const columns = Object.entries(lineage.columns).find(([name]) => name === props.choices.table)?.[1] ?? [];
  return (
    <>
      <div class="bar">
        <select aria-label="Table" {...bound(props, 'table')}>
          <option value="">Choose a table</option>
          {graph.datasets.filter(isTable).map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        {/* The column is typed, since it may be a field of a struct. */}
        <input type="text" aria-label="Column" placeholder="Column" list="erased-columns" {...bound(props, 'column')} />
        <datalist id="erased-columns">
          {columns
            .filter(({ hidden }) => !hidden)
            .map(({ name }) => (
              <option key={name} value={name} />
            ))}
        </datalist>
      </div>
      <label class="field">
        Values, one to a line
        {/* A browser may save a field's text, or send it away to check its spelling. */}
        <textarea rows={3} autocomplete="off" spellcheck={false} {...bound(props, 'values')} />
      </label>
      <Notice tone="warn">
        <b>An erasure cannot be undone.</b> Rows with these values are also kept out from then on.
      </Notice>
    </>
  );
}
