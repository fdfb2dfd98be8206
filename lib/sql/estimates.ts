// These functions estimate. No two engines do so alike, and nothing in a result shows that it would differ.
import type { Dialect, Node } from './ast.js';
import { descendants } from './walk.js';

const AGAINST_DATABRICKS = 'is exact, where Databricks estimates it for a large group; write percentile_disc';

const DIFFERENCES: Record<Dialect, Map<string, string>> = {
  athena: new Map([
    ['approx_distinct', 'is exact in a local run and an estimate on Athena; count(DISTINCT …) is the same on both'],
    ['approx_percentile', 'is exact in a local run and an estimate on Athena, which can vary from run to run'],
  ]),
  databricks: new Map([
    [
      'approx_count_distinct',
      "is exact in a local run, and Athena's estimate is not Databricks'; count(DISTINCT …) is the same everywhere",
    ],
    ['approx_percentile', AGAINST_DATABRICKS],
    ['percentile_approx', AGAINST_DATABRICKS],
  ]),
};

export function estimatesIn(root: Node, dialect: Dialect): { offset: number; message: string }[] {
  return descendants(root).flatMap((node) => {
    if (node.kind !== 'call') return [];
    const difference = DIFFERENCES[dialect].get(node.name);
    return difference ? { offset: node.start, message: `${node.name}() ${difference}` } : [];
  });
}
