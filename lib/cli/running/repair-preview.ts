import { previewErasure } from '../../update/erase/preview.js';
import { previewRepair, type RepairPreview } from '../../update/repair/plan.js';
import type { UpdateRequest } from '../../update/runtime.js';
import type { Target } from '../target/options.js';
import { withPlanningRuntime, type Planning } from '../target/planning.js';
import { localRequest } from './run-update.js';

/** Says what a repair would do, and writes nothing. An erasure's values are given here, and not stored. */
export function previewOf(
  target: Target,
  asked: Pick<UpdateRequest, 'rewind' | 'reload' | 'erase'>,
  values: string[],
  planning: Planning,
): Promise<RepairPreview> {
  const request = localRequest(asked);
  return withPlanningRuntime(target, request, planning, (runtime) =>
    request.erase ? previewErasure(runtime, request, values) : previewRepair(runtime, request),
  );
}
