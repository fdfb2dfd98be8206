/** These roles are the ways in which a value is made from a column. */
const DIRECT = ['copy', 'expression', 'aggregate'] as const;

/** The roles outside `DIRECT` decide which rows there are, or which rows a window, aggregate or subquery looks at. */
export type Role =
  | (typeof DIRECT)[number]
  | 'filter'
  | 'join'
  | 'group'
  | 'sort'
  | 'window'
  | 'unnest'
  | 'expectation'
  | 'duplicates'
  | 'key'
  | 'sequence'
  | 'delete'
  | 'history';

/** Records one use of an input's column. */
export interface Use {
  node: string;
  column: string;
  /** The path leads to the field of a struct that is read. It is empty if the whole column is read. */
  path: string[];
  role: Role;
}

/**
 * An origin says what a value comes from. A row or an array that the query builds keeps its parts apart, so that taking
 * one out again does not bring the others. `uses` holds for every part.
 */
export interface Origin {
  uses: Use[];
  fields?: { name: string; origin: Origin }[];
  element?: Origin;
}

export const CONSTANT: Origin = { uses: [] };

export function isDirect(role: Role): boolean {
  return DIRECT.some((direct) => direct === role);
}

export function copyOf(node: string, column: string): Origin {
  return { uses: [{ node, column, path: [], role: 'copy' }] };
}

export function distinctUses(uses: Use[]): Use[] {
  return [...new Map(uses.map((use) => [[use.role, use.node, use.column, ...use.path].join('\0'), use])).values()];
}

/** Returns everything that a value or any part of it comes from. */
export function usesOf({ uses, fields = [], element }: Origin): Use[] {
  const parts = [...fields.map(({ origin }) => origin), ...(element ? [element] : [])];
  return distinctUses([...uses, ...computedFrom(parts).uses]);
}

export function computedFrom(origins: Origin[], role: 'expression' | 'aggregate' = 'expression'): Origin {
  const changes = (use: Use): boolean => use.role === 'copy' || use.role === 'expression';
  return { uses: distinctUses(origins.flatMap(usesOf).map((use) => (changes(use) ? { ...use, role } : use))) };
}

/** Returns the uses of values that serve to pick rows. */
export function deciding(origins: Origin[], role: Role): Use[] {
  return distinctUses(origins.flatMap(usesOf).map((use) => ({ ...use, role })));
}

export function withUses(origin: Origin, uses: Use[]): Origin {
  return { ...origin, uses: distinctUses([...origin.uses, ...uses]) };
}

/** Returns an origin with the same parts, none of which is a plain copy any longer. */
export function changed({ uses, fields, element }: Origin, role: 'expression' | 'aggregate' = 'expression'): Origin {
  return {
    uses: computedFrom([{ uses }], role).uses,
    fields: fields?.map(({ name, origin }) => ({ name, origin: changed(origin, role) })),
    element: element && changed(element, role),
  };
}

/** Returns the origin of a value that may be any one of `origins`, as in the branches of a UNION or a CASE. */
export function oneOf(origins: Origin[]): Origin {
  const uses = distinctUses(origins.flatMap((origin) => origin.uses));
  const rows = origins.flatMap(({ fields }) => (fields ? [fields] : []));
  const elements = origins.flatMap(({ element }) => element ?? []);
  if (rows.length === 0) return { uses, element: elements.length > 0 ? oneOf(elements) : undefined };
  if (elements.length > 0 || rows.some((row) => row.length !== rows[0]!.length)) return computedFrom(origins);
  const fields = rows[0]!.map((_, index) => ({
    name: rows.find((row) => row[index]!.name)?.[index]!.name ?? '',
    origin: oneOf(rows.map((row) => row[index]!.origin)),
  }));
  return { uses, fields };
}

/** Returns the origin of a row's field, given its name or its index. */
export function fieldOf(row: Origin, which: string | number): Origin {
  const own = row.uses.map((use): Use => {
    if (use.role !== 'copy') return use;
    return typeof which === 'string' ? { ...use, path: [...use.path, which] } : { ...use, role: 'expression' };
  });
  if (!row.fields && !row.element) return { uses: own };
  const field = typeof which === 'string' ? row.fields?.find(({ name }) => name === which) : row.fields?.[which];
  return field ? withUses(field.origin, own) : computedFrom([row]);
}

/** Returns the origin of any element of an array. */
export function elementOf(array: Origin): Origin {
  return array.element ? withUses(array.element, computedFrom([{ uses: array.uses }]).uses) : computedFrom([array]);
}
