import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { DryRun } from '../../api.js';
import { Notice } from '../parts/notice.js';
import type { Loaded } from '../server.js';

/** Shows what a repair would do, or why it is refused. */
export function DryRunResult({ value, error }: Loaded<DryRun | undefined>): JSX.Element {
  const section = useRef<HTMLElement>(null);
  // In a short window the result would begin below the fold.
  useEffect(() => section.current!.scrollIntoView({ block: 'nearest' }), [value, error]);
  return (
    <section ref={section} aria-label="Dry run" aria-live="polite">
      {error && <Notice tone="bad">{error.message}</Notice>}
      {!error && !value && <p class="dim">Working out what it would do…</p>}
      {value?.steps.length === 0 && <p>There is nothing to repair.</p>}
      {value && value.steps.length > 0 && (
        <table>
          <thead>
            <tr>
              <th>Table</th>
              <th>Would</th>
            </tr>
          </thead>
          <tbody>
            {value.steps.map(({ table, text }) => (
              <tr>
                <td>{table}</td>
                <td>{text}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {value?.warnings.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
    </section>
  );
}
