import type { JSX } from 'preact';
import type { UpdateView } from '../../api.js';
import { Failures } from './failures.js';
import { Notice } from './notice.js';

/** Shows what went wrong in an update, and what it did apart from running flows. */
export function Outcome({ update }: { update: UpdateView }): JSX.Element {
  const { repair, failures, error, operations, failedOperations, warnings } = update;
  const isErrorShown = !error || failures.some(({ message }) => message.includes(error.message));
  return (
    <>
      {repair && (
        <div>
          <b>Repair:</b> {repair}
        </div>
      )}
      <Failures failures={failures} />
      {!isErrorShown && <Notice tone="bad">{error.message}</Notice>}
      {failedOperations.length > 0 && <Notice tone="bad">{failedOperations.join('\n')}</Notice>}
      {operations.length > 0 && (
        <ul class="operations" aria-label="What it did">
          {operations.map((operation) => (
            <li>{operation}</li>
          ))}
        </ul>
      )}
      {[...new Set(warnings)].map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
    </>
  );
}
