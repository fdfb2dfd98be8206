import type { Stage } from '../../state/format/sources.js';
import type { Position } from '../../state/format/table.js';
import { existingPlanner } from '../existing/planner/index.js';
import { filePlanner } from '../files/planner/index.js';
import type { SourcePlanner } from '../interface/planner.js';
import { kafkaPlanner } from '../kafka/planner/index.js';
import { pipelinePlanner } from '../pipeline/planner.js';
import type { ReadOfKind, SourceKind, SourceRead } from '../source.js';

export const PLANNERS = {
  files: filePlanner,
  kafka: kafkaPlanner,
  existing: existingPlanner,
  pipeline: pipelinePlanner,
} satisfies { [Kind in SourceKind]: SourcePlanner<ReadOfKind<Kind>, Position, Stage> };

export function sourcePlanner({ kind }: { kind: SourceKind }): SourcePlanner<SourceRead, Position, Stage> {
  return PLANNERS[kind];
}
