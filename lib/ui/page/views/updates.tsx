import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count, dollars } from '../../../common/formatting.js';
import { linkTo } from '../location.js';
import { duration, moment, words } from '../parts/format.js';
import { WhenLoaded } from '../parts/notice.js';
import { Outcome } from '../parts/outcome.js';
import { Badge, updateState } from '../parts/states.js';
import { ask, useLoaded } from '../server.js';
import type { Shown } from '../shown.js';
import { EventLog } from './event-log.js';

const PAGE = 50;

export function UpdatesView({ at, definition, status, update }: Shown): JSX.Element {
  const [limit, setLimit] = useState(PAGE);
  const version = [limit, status.latest?.updateId, status.activity].join();
  const history = useLoaded((signal) => ask('GET /api/updates', { limit }, signal), 'history', version);
  if (!status.latest) return <p class="empty">No update has run yet.</p>;
  const isFree = definition.place.kind === 'folder';

  return (
    <div class="beside">
      <section class="history padded" aria-label="History">
        <WhenLoaded loaded={history}>
          {(updates) => (
            <>
              <table>
                <thead>
                  <tr>
                    <th>Started</th>
                    <th>State</th>
                    <th class="number">Time</th>
                    <th class="number">Rows</th>
                    <th class="number">Cost</th>
                  </tr>
                </thead>
                <tbody>
                  {updates.map(
                    ({ updateId, startedAt, cause = '', repair, state, durationMs, rowsWritten, estimatedCostUsd }) => {
                      const hasEnded = state !== 'RUNNING';
                      return (
                        <tr key={updateId} class={updateId === update?.updateId ? 'chosen' : undefined}>
                          <td>
                            <a
                              href={linkTo({ view: 'updates', update: updateId })}
                              aria-current={updateId === update?.updateId}
                            >
                              {moment(startedAt)}
                            </a>
                            <div class="dim">{words(cause)}</div>
                            {repair && (
                              <div class="repair-name" title={repair}>
                                {repair}
                              </div>
                            )}
                          </td>
                          <td>
                            <Badge
                              {...updateState(!hasEnded && status.activity === 'interrupted' ? 'interrupted' : state)}
                            />
                          </td>
                          <td class="number">{hasEnded && duration(durationMs ?? 0)}</td>
                          <td class="number">{hasEnded && count(rowsWritten ?? 0)}</td>
                          <td class="number">
                            {isFree ? (
                              <span class="dim">free</span>
                            ) : (
                              estimatedCostUsd !== undefined && dollars(estimatedCostUsd)
                            )}
                          </td>
                        </tr>
                      );
                    },
                  )}
                </tbody>
              </table>
              {updates.length === limit && <button onClick={() => setLimit(limit + PAGE)}>Show earlier updates</button>}
              {!isFree && <p class="dim">Costs are estimates at list prices.</p>}
            </>
          )}
        </WhenLoaded>
      </section>
      {update && (
        <section class="fill padded" aria-label="Update">
          <div class="bar">
            <h2>Update {update.updateId}</h2>
            <a class="push" href={linkTo({ view: 'graph', update: update.updateId })}>
              Show on the graph
            </a>
          </div>
          <div class="capped">
            <Outcome update={update} />
          </div>
          <EventLog key={at.dataset} update={update} dataset={at.dataset} />
        </section>
      )}
    </div>
  );
}
