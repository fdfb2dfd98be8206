import { ownNodes } from './analysis.js';
import type { Name, Select, Span } from './ast.js';

/**
 * A DataFrame's dropDuplicates() is translated to a row_number() under one of these names, of which only 1 is kept.
 * That runs as it is on a table. On a stream the name tells the planner to remember the keys instead.
 */
export const OCCURRENCE = { ever: '__occurrence', withinWatermark: '__occurrence_within_watermark' };

export interface Occurrence {
  item: Span & { alias: Name };
  keys: string[];
  withinWatermark: boolean;
}

export function occurrenceIn({ items }: Select): Occurrence | undefined {
  const item = items.at(-1)!;
  if (item.kind !== 'item' || item.expression.kind !== 'call') return undefined;
  if (!Object.values(OCCURRENCE).includes(item.alias?.value ?? '')) return undefined;
  const nodes = (item.expression.over?.partitionBy ?? []).flatMap(ownNodes);
  const parameters = nodes.flatMap((node) => (node.kind === 'lambda' ? node.parameters.map(({ value }) => value) : []));
  const keys = nodes.flatMap((node) =>
    node.kind === 'column' && !parameters.includes(node.name.value) ? node.name.value : [],
  );
  return {
    item: { ...item, alias: item.alias! },
    keys,
    withinWatermark: item.alias!.value === OCCURRENCE.withinWatermark,
  };
}
