import { Annotations, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { needsBackticks } from '../aws/athena/hive-names.js';
import { warnOfEvidentMicroseconds } from '../pipeline/check/published-views.js';
import { isTable, type Graph } from '../pipeline/graph.js';
import { loadPipeline } from '../pipeline/load/load.js';
import { formatProblem } from '../pipeline/problems.js';
import { sourceBindings } from '../sources/registry/cdk.js';

/** Loads a pipeline at synthesis. Throws a `DefinitionError` with every mistake in it. */
export function deployableGraph(scope: Construct, path: string, configuration: Record<string, string>): Graph {
  const unresolved = Object.keys(configuration).find((key) => Token.isUnresolved(configuration[key]));
  if (unresolved) {
    throw new Error(
      `${scope.node.path}: configuration "${unresolved}" is not known until deployment; give a literal value, such as a fixed bucket name`,
    );
  }
  const { graph, problems } = loadPipeline(path, configuration);
  for (const { binding, reads } of sourceBindings(graph)) binding.check?.(reads, problems);
  problems.throwIfErrors();
  warnOfEvidentMicroseconds(graph, problems);
  for (const { name, location } of graph.datasets.filter((dataset) => isTable(dataset) && needsBackticks(dataset.name)))
    problems.warn(
      location,
      `${name}: Athena needs this name in quotes, and may not optimize or vacuum such a table; lakeline doctor tells, and another name is safe`,
    );
  for (const warning of problems.all) Annotations.of(scope).addWarning(formatProblem(warning));
  return graph;
}
