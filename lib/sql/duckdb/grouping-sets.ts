import type { Grouping } from '../ast.js';

/** Holds one element of GROUP BY, with its keys as SQL. */
export interface GroupingKeys {
  form: Grouping['form'];
  sets: string[][];
}

/** Writes what follows GROUP BY. DuckDB has no GROUP BY DISTINCT, so for that the sets are written out. */
export function groupBySql(elements: GroupingKeys[], distinct = false): string {
  if (!distinct) return elements.map(elementSql).join(', ');
  const all = elements.map(expanded).reduce(product);
  const sets = new Map(all.map((set) => [...new Set(set)].sort()).map((set) => [set.join(), set]));
  return elementSql({ form: 'GROUPING SETS', sets: [...sets.values()] });
}

function elementSql({ form, sets }: GroupingKeys): string {
  const lists = sets.map((set) => set.join(', '));
  return form === 'plain' ? lists[0] || '()' : `${form} (${lists.map((list) => `(${list})`).join(', ')})`;
}

function expanded({ form, sets }: GroupingKeys): string[][] {
  if (form === 'ROLLUP') return [[], ...sets.map((_, index) => sets.slice(0, index + 1).flat())];
  return form === 'CUBE' ? sets.map((set) => [[], set]).reduce(product) : sets;
}

function product(left: string[][], right: string[][]): string[][] {
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}
