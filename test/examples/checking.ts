import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { Driver } from '../support/driver.js';
import type { Files } from '../support/folder.js';

/** Returns the source files of an example. */
export function definitionOf(example: string): Files {
  const names = readdirSync(`examples/${example}`).filter((name) => /\.(ts|sql|py|json)$/.test(name));
  return Object.fromEntries(names.map((name) => [name, readFileSync(`examples/${example}/${name}`)]));
}

/**
 * Compares several results in one query, in any order of rows. A key is `column, column FROM table`, with `, ` only
 * between columns. NULL is an empty cell.
 */
export async function expectRows(pipeline: Driver, expected: Record<string, unknown[][]>) {
  const selections = Object.keys(expected);
  const parts = selections.map((selection, index) => {
    const [, columns, source] = /^(.*?) FROM (.*)$/s.exec(selection);
    const cells = columns.split(', ').map((column) => `CAST(${column} AS varchar)`);
    return `SELECT ${index}, array_join(ARRAY[${cells}], '|', '') FROM ${source}`;
  });
  const { rows } = await pipeline.query(parts.join(' UNION ALL '));
  for (const [index, selection] of selections.entries()) {
    const found = rows.filter(([part]) => Number(part) === index).map(([, line]) => line);
    expect(expected[selection], `${selection} has nothing to compare`).not.toEqual([]);
    expect(found.sort(), selection).toEqual(expected[selection].map((row) => row.join('|')).sort());
  }
}

/** Returns a row for each distinct key: the key's parts, followed by what `measure` makes of the key's items. */
export function grouped<Item>(items: Item[], keyOf: (item: Item) => unknown[], measure: (group: Item[]) => unknown[]) {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()].map((group) => [...keyOf(group[0]), ...measure(group)]);
}

export function firstOfEach<Item>(items: Item[], keyOf: (item: Item) => unknown) {
  const seen = new Set();
  return items.filter((item) => !seen.has(keyOf(item)) && seen.add(keyOf(item)));
}

export const distinct = (values: unknown[]) => new Set(values.filter((value) => value != null)).size;
export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
export const cents = (amount: number) => Math.round(amount * 100);
export const money = (hundredths: number) => (Math.round(hundredths) / 100).toFixed(2);
