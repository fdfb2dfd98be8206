import type { JSX } from 'preact';
import { count, counted } from '../../../common/formatting.js';
import { flowsInto, type Dataset } from '../../../pipeline/graph.js';
import type { DatasetReport } from '../../../update/report/summary.js';
import { linkTo } from '../location.js';
import { duration, moment } from '../parts/format.js';
import { WhenLoaded } from '../parts/notice.js';
import { Badge, datasetState } from '../parts/states.js';
import type { Shown } from '../shown.js';
import { useRuns } from './runs.js';

export function Refreshes({ dataset, ...shown }: Shown & { dataset: Dataset }): JSX.Element {
  const { definition, status } = shown;
  const appliesChanges = flowsInto(definition.graph, dataset.name).some(({ changes }) => changes);
  return (
    <WhenLoaded loaded={useRuns(dataset.name, shown)}>
      {(runs) =>
        runs.length === 0 ? (
          <p class="empty">No recent update has run it.</p>
        ) : (
          <ol class="entries">
            {runs.map(
              ({ updateId, startedAt, report }) =>
                report && (
                  <li>
                    <div class="bar">
                      <Badge
                        {...datasetState(
                          report,
                          updateId === status.latest?.updateId && status.activity !== 'interrupted',
                        )}
                      />
                      <span>{factsOf(report).join(' · ')}</span>
                      <a class="push" href={linkTo({ view: 'updates', update: updateId, dataset: dataset.name })}>
                        {moment(startedAt)}
                      </a>
                    </div>
                    {report.technique && <code>{report.technique}:</code>}{' '}
                    {report.reason ?? wayOf(report, appliesChanges)}
                    {report.errors.map((message) => (
                      <p class="bad">{message}</p>
                    ))}
                    {report.warnings.map((message) => (
                      <p class="warn">{message}</p>
                    ))}
                  </li>
                ),
            )}
          </ol>
        )
      }
    </WhenLoaded>
  );
}

function factsOf({ rows, deletedRows, droppedRows, duplicateRows, durationMs }: DatasetReport): string[] {
  const fates = Object.entries({ deleted: deletedRows, dropped: droppedRows, duplicate: duplicateRows });
  return [
    ...(rows === null ? [] : [counted(rows, 'row')]),
    ...fates.flatMap(([fate, number]) => (number > 0 ? [`${count(number)} ${fate}`] : [])),
    duration(durationMs),
  ];
}

/** A streaming table has one way to refresh, so no choice of technique is logged. */
function wayOf({ status, rows, files }: DatasetReport, appliesChanges: boolean): string {
  if (rows === null) return status === 'COMPLETED' ? 'There was no new input.' : '';
  return `It read ${files > 0 ? counted(files, 'file') : 'its new input'}, and ${appliesChanges ? 'merged the changes' : 'wrote the resulting rows'}.`;
}
