import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { identifier } from '../../../sql/quote.js';
import type { Rows } from '../../api.js';
import { RowsChart } from '../parts/chart.js';
import { Notice } from '../parts/notice.js';
import { RowsTable } from '../parts/rows.js';
import { ask, Refused } from '../server.js';
import type { Shown } from '../shown.js';

const DRAFT = 'lakeline.sql';

/** A query in the address is filled in but not run, since a query on Athena costs money. */
export function SqlView({ at, definition }: Shown): JSX.Element {
  const lastTable = definition.graph.datasets.findLast(({ kind }) => kind !== 'temporary_view')?.name ?? 'event_log';
  const [sql, setSql] = useState(
    at.sql ?? sessionStorage.getItem(DRAFT) ?? `SELECT * FROM ${identifier(lastTable)} LIMIT 100`,
  );
  const [running, setRunning] = useState<AbortController>();
  const [outcome, setOutcome] = useState<{ rows?: Rows; fault?: string }>({});
  const [chart, setChart] = useState<'' | 'bar' | 'line'>('');
  useEffect(() => sessionStorage.setItem(DRAFT, sql), [sql]);
  useEffect(() => void (at.sql !== undefined && setSql(at.sql)), [at.sql]);
  useEffect(() => () => running?.abort(), [running]);

  const run = async (): Promise<void> => {
    const interest = new AbortController();
    setRunning(interest);
    const ended = await ask('POST /api/query', { sql }, interest.signal).then(
      (rows) => ({ rows }),
      (error: Error) => ({ fault: faultText(error, sql) }),
    );
    if (interest.signal.aborted) return;
    setOutcome(ended);
    setRunning(undefined);
  };
  const onKeyDown = ({ key, ctrlKey, metaKey }: KeyboardEvent): void => {
    if (key === 'Enter' && (ctrlKey || metaKey)) void run();
  };
  const { rows, fault } = outcome;
  const isDrawable = rows && rows.columns.length > 1 && rows.columns.slice(1).every(({ isNumeric }) => isNumeric);

  return (
    <section class="fill padded">
      <textarea
        aria-label="SQL"
        rows={7}
        spellcheck={false}
        value={sql}
        onInput={(event) => setSql(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <div class="bar">
        <button class={running ? 'danger' : 'primary'} onClick={() => (running ? setRunning(undefined) : void run())}>
          {running ? 'Cancel' : 'Run'}
        </button>
        <span class="dim">
          Ctrl+Enter runs it. Athena SQL, over the tables, published views and event_log; it can only read.
        </span>
        {isDrawable && (
          <select
            class="push"
            aria-label="Chart"
            value={chart}
            onChange={(event) => setChart(event.currentTarget.value as typeof chart)}
          >
            <option value="">No chart</option>
            <option value="bar">Bar chart</option>
            <option value="line">Line chart</option>
          </select>
        )}
      </div>
      {fault && <Notice tone="bad">{fault}</Notice>}
      {isDrawable && chart && <RowsChart type={chart} title="The result" data={rows} />}
      {rows && <RowsTable {...rows} />}
    </section>
  );
}

function faultText(error: Error, sql: string): string {
  const offset = error instanceof Refused ? error.refusal.offset : undefined;
  if (offset === undefined || !sql.includes('\n')) return error.message;
  return `Line ${sql.slice(0, offset).split('\n').length}: ${error.message}`;
}
