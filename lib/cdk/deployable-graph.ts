import { Annotations, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { fileSources, type Graph } from '../pipeline/graph.js';
import { loadPipeline } from '../pipeline/load/load.js';
import { formatProblem } from '../pipeline/problems.js';

/** Loads a pipeline at synthesis. Throws a `DefinitionError` with every mistake in it. */
export function deployableGraph(scope: Construct, path: string, configuration: Record<string, string>): Graph {
  const unresolved = Object.keys(configuration).find((key) => Token.isUnresolved(configuration[key]));
  if (unresolved) {
    throw new Error(
      `${scope.node.path}: configuration "${unresolved}" is not known until deployment; give a literal value, such as a fixed bucket name`,
    );
  }
  const { graph, problems } = loadPipeline(path, configuration);
  for (const { source, location } of fileSources(graph)) {
    if (/^(?!s3:\/\/)(\/|\.\.(\/|$)|\w+:)/.test(source.path)) {
      problems.error(
        location,
        `AWS cannot read ${source.path}; use a path inside the landing bucket, or an s3:// address`,
      );
    }
  }
  problems.throwIfErrors();
  for (const warning of problems.all) Annotations.of(scope).addWarning(formatProblem(warning));
  return graph;
}
