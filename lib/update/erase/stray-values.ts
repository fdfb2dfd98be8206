import { readTableStates } from '../../state/tables.js';
import type { Runtime } from '../runtime.js';

/** Removes the values of an erasure that ends before it was saved. One that was saved still needs them. */
export async function dropStrayValues({ state, work }: Runtime, values: string): Promise<void> {
  const states = [...(await readTableStates(state)).values()];
  if (!states.some(({ erasing }) => erasing?.request?.values === values)) await work.removeFolder(values);
}
