import type { Graph } from '../pipeline/graph.js';
import type { Problem } from '../pipeline/problems.js';
import type { ColumnLineage } from './columns.js';
import type { PipelineMap } from './map.js';

/** A description holds a pipeline's definition and its lineage, as plain JSON. */
export interface Description {
  /** If there are errors among the problems, the graph may lack the datasets that they affect. */
  graph: Graph;
  problems: Problem[];
  map: PipelineMap;
  lineage: ColumnLineage;
}
