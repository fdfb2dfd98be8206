import type { Problems } from '../../pipeline/problems.js';
import { checkPipeline } from '../inspect/check.js';
import type { UpdateReport } from '../report/summary.js';
import type { Runtime, Selection, UpdateRequest } from '../runtime.js';
import { rebuiltTables } from './selection.js';
import { advanceUpdate } from './update.js';

/** Checks the definition against the input that the update would find. A `DefinitionError` lists every mistake. */
export async function checkUpdate(runtime: Runtime, request: Selection, problems: Problems): Promise<void> {
  await checkPipeline(runtime, problems.hasErrors ? new Set() : rebuiltTables(runtime.graph, request), problems);
  problems.throwIfErrors();
}

/**
 * Runs a whole update in this process, if its definition passes the check. `afterCheck` gives the runtime to go on with,
 * so that a caller can add its listeners once the update is sure to begin.
 */
export async function checkAndAdvance(
  runtime: Runtime,
  request: UpdateRequest,
  problems: Problems,
  afterCheck: (checked: Runtime) => Runtime | Promise<Runtime> = (checked) => checked,
): Promise<UpdateReport> {
  await checkUpdate(runtime, request, problems);
  // Work is suspended only on AWS, or by a stop, which also ends the update.
  return (await advanceUpdate(await afterCheck(runtime), request))!;
}
