import type { JSX } from 'preact';
import { count, counted } from '../../../common/formatting.js';
import type { Rows } from '../../api.js';
import { linkTo } from '../location.js';
import { ask, useLoaded } from '../server.js';
import { WhenLoaded } from './notice.js';

export function RowsTable({ columns, rows, isCut }: Rows): JSX.Element {
  const alignment = (index: number): string | undefined => (columns[index]!.isNumeric ? 'number' : undefined);
  return (
    <>
      <div class="rows" tabIndex={0} role="region" aria-label="Rows">
        <table>
          <thead>
            <tr>
              {columns.map(({ name, type }, index) => (
                <th class={alignment(index)} title={type}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr>
                {row.map((text, index) => (
                  <td class={alignment(index)}>{text === null ? <i class="dim">NULL</i> : <div>{text}</div>}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="dim">
        {isCut ? `The first ${count(rows.length)} rows; lakeline query prints them all` : counted(rows.length, 'row')}
      </p>
    </>
  );
}

export function QueriedRows({ sql, most, version }: { sql: string; most: number; version: string }): JSX.Element {
  // One extra row tells whether there are more.
  const loaded = useLoaded(
    (signal) => ask('POST /api/query', { sql: `${sql} LIMIT ${most + 1}` }, signal),
    sql,
    version,
  );
  return (
    <>
      <WhenLoaded loaded={loaded}>
        {({ columns, rows }) => <RowsTable columns={columns} rows={rows.slice(0, most)} isCut={rows.length > most} />}
      </WhenLoaded>
      <a href={linkTo({ view: 'sql', sql: `${sql} LIMIT ${most}` })}>Open in the SQL box</a>
    </>
  );
}
