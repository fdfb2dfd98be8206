import { expect } from 'vitest';
import { describePipeline } from '../../lib/cli/target/description.js';
import type { ColumnLineage } from '../../lib/lineage/columns.js';
import { definitionFiles, tempFolder, type Files } from '../support/folder.js';

/** Returns the edges into a node, by column and under `ROWS`, each as `node.column[.field] roles`. */
export function into({ edges }: ColumnLineage, node: string) {
  const found: Record<string, string[]> = {};
  for (const { from, to, roles, fields } of edges.filter((edge) => edge.to.node === node))
    (found[to.column ?? 'ROWS'] ??= []).push(
      `${from.node}.${from.column}${fields ? `.${fields.join('|')}` : ''} ${roles.toSorted().join('+')}`,
    );
  return Object.fromEntries(Object.entries(found).map(([column, texts]) => [column, texts.sort().join(', ')]));
}

/** Describes a definition that has no mistakes. */
export async function described(definition: string | Files, files: Files = {}) {
  const description = await describePipeline({ folder: tempFolder({ ...definitionFiles(definition), ...files }) });
  expect(description.problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  return description;
}
