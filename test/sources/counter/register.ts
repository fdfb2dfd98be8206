import { afterAll, beforeAll } from 'vitest';
import { DEFINITIONS } from '../../../lib/sources/registry/definition.js';
import { PLANNERS } from '../../../lib/sources/registry/planner.js';
import { WORKERS } from '../../../lib/sources/registry/worker.js';
import { counterDefinition } from './definition.js';
import { counterPlanner } from './planner.js';
import { counterWorker } from './worker.js';

/** Gives the counter its line in each registry that an update uses, while a file's tests run. */
export function registerCounter() {
  const lines = [
    [DEFINITIONS, counterDefinition],
    [PLANNERS, counterPlanner],
    [WORKERS, async () => counterWorker],
  ] as const;
  beforeAll(() => lines.forEach(([registry, counter]) => Object.assign(registry, { counter })));
  afterAll(() => lines.forEach(([registry]) => Reflect.deleteProperty(registry, 'counter')));
}
