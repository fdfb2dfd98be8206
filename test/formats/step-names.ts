import { aroundWrites } from '../support/crash.js';
import type { Documents } from './stored.js';

// A batch looks up its finished steps by name. Most steps are safe to repeat, so the rows would not show a renamed one.

/** Names the steps that a batch has begun, without the batch's number. */
function stepsOf(intent): string[] {
  const names = [...Object.keys(intent.steps), ...(intent.attempt ? [intent.attempt.step] : [])];
  return names.map((name) => name.replace(/__b\d+_/, '__b_'));
}

/**
 * Watches whether the steps that each table's stored open batch had taken are still known by their names. A later batch
 * shows that by taking the step too. So does the open batch, if it goes on to write without storing a helper again.
 */
export function watchSteps({ tables }: Documents) {
  const open = Object.entries(tables).filter(([, { intent }]) => intent);
  const unseen = new Set(open.flatMap(([table, { intent }]) => stepsOf(intent).map((step) => `${table}: ${step}`)));
  const storedAgain = new Set<string>();
  const seenIn = (table: string, intent) => {
    const stored = tables[table].intent;
    if (intent?.batch > stored?.batch) return stepsOf(intent);
    if (!stored || stored.result || !intent?.result) return [];
    const isReused = (step: string) => step.startsWith('store ') && !storedAgain.has(step);
    return stepsOf({ steps: Object.fromEntries(Object.entries(stored.steps).filter(([step]) => isReused(step))) });
  };
  const tamper = aroundWrites((write, name, [first]: Documents[string][]) => {
    if (name === 'execute' && first.kind === 'store') storedAgain.add(`store ${first.helper}`);
    if (name === 'commit')
      for (const { partition, key, value } of first)
        if (partition === 'tables') for (const step of seenIn(key, value?.intent)) unseen.delete(`${key}: ${step}`);
    return write();
  });
  return { tamper, unseen };
}
