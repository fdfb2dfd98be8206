import { aroundWrites } from '../support/crash.js';
import type { Documents } from './stored.js';

// A batch looks up its finished steps by name. Most steps are safe to repeat, so the rows would not show a renamed one.

/** Names the steps that a batch has begun, without the batch's number. */
function stepsOf(intent): string[] {
  const names = [...Object.keys(intent.steps), ...(intent.attempt ? [intent.attempt.step] : [])];
  return names.map((name) => name.replace(/__b\d+_/, '__b_'));
}

/** Watches whether a later batch of each table takes the steps that the table's stored open batch had taken. */
export function watchSteps({ tables }: Documents) {
  const open = Object.entries(tables).filter(([, { intent }]) => intent);
  const unseen = new Set(open.flatMap(([table, { intent }]) => stepsOf(intent).map((step) => `${table}: ${step}`)));
  const tamper = aroundWrites((write, name, [entries]) => {
    if (name === 'commit')
      for (const { partition, key, value } of entries as Documents[string][])
        if (partition === 'tables' && value?.intent?.batch > tables[key].intent?.batch)
          for (const step of stepsOf(value.intent)) unseen.delete(`${key}: ${step}`);
    return write();
  });
  return { tamper, unseen };
}
