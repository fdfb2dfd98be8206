import { UserError } from '../../common/errors.js';
import type { Location } from '../../pipeline/graph.js';
import { isFloating } from '../../sql/coercion.js';
import { isNested, typeName, type Field, type SqlType } from '../../sql/types.js';
import type { Value } from '../api.js';
import { byName, fitted, Misfit, shown } from '../given/values.js';
import { plainValue } from '../plain-values.js';
import { arranged, type Reading } from '../reading.js';
import { mistake } from './entry.js';
import type { WrittenRows } from './rows.js';

export interface Cell {
  text: string;
  /** Equal values have the same key. */
  key: string;
}

/** A missing row has only `expected`, an unexpected one only `actual`, and a changed one both. */
export interface RowDifference {
  expected?: Cell[];
  actual?: Cell[];
}

export interface RowDiff {
  columns: Field[];
  differences: RowDifference[];
  /** This many rows are as expected. */
  same: number;
  /** When true, the rows are all there, and only their order differs. */
  misordered: boolean;
}

/** Sums of doubles differ in their last digits with the order of the rows. */
const DOUBLE_DIGITS = 12;
/** Pairing compares every missing row with every unexpected one. */
const MOST_PAIRED = 250_000;

/** Compares the columns that the expected rows name. Order counts only if a query has set one. */
export function diffRows(written: WrittenRows, reading: Reading): RowDiff {
  const known = reading.columns.map(({ name }) => name);
  const membersAt = (location: Location, values: object): Map<string, unknown> => {
    try {
      return byName(values, known, 'there is no column');
    } catch (error) {
      throw error instanceof UserError ? mistake(location, error.message) : error;
    }
  };
  const { header } = written;
  const heading = header
    ? [membersAt(header.location, Object.fromEntries(header.names.map((name) => [name, null])))]
    : [];
  const members = written.rows.map(({ values, location }) => membersAt(location, values));
  const names = [...new Set([...heading, ...members].flatMap((row) => [...row.keys()]))];
  const { columns, rows } = arranged(reading, names.length > 0 ? names : undefined);
  const actual = rows.map((row) => columns.map(({ type }, index) => cellOf(plainValue(row[index]!, type), type)));
  const expected = members.map((row) => columns.map(({ name, type }) => expectedCell(row.get(name), type)));
  const unordered = inAnyOrder(expected, actual);
  const differences = unordered.length > 0 || reading.sortBy ? unordered : byPosition(expected, actual);
  const same = expected.length - differences.filter((each) => each.expected).length;
  return { columns, differences, same, misordered: differences.length > unordered.length };
}

function expectedCell(value: unknown, type: SqlType): Cell {
  try {
    return cellOf(plainValue(fitted(value, type, 'it'), type), type);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // No stored value can equal the expected value, which is a difference like any other.
    const why =
      error instanceof Misfit
        ? `which is no ${isNested(type) ? `such ${type.kind}` : typeName(type)}`
        : `but ${error.message}`;
    return { text: `${shown(value)}, ${why}`, key: '' };
  }
}

function cellOf(value: Value, type: SqlType): Cell {
  return { text: textOf(value, type, false), key: textOf(value, type, true) };
}

/** Writes a value as a test file would have it. Text is quoted wherever it could be misread without quotes. */
function textOf(value: Value, type: SqlType, rounded: boolean): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `0x${Buffer.from(value).toString('hex')}`;
  if (typeof value === 'string')
    return /^null$|^\s|^$|\s$|[",{}[\]\p{C}]|[^\S ]/iu.test(value) ? JSON.stringify(value) : value;
  if (typeof value === 'number' && rounded && isFloating(type) && !Number.isInteger(value))
    return String(Number(value.toPrecision(DOUBLE_DIGITS)));
  if (typeof value !== 'object') return String(value);
  const typeAt = (index: number, name?: string): SqlType => {
    if (type.kind !== 'row') return type.kind === 'array' ? type.element : (type as SqlType & { kind: 'map' }).value;
    return (type.fields.find((field) => field.name === name) ?? type.fields[index]!).type;
  };
  if (Array.isArray(value)) return `[${value.map((item, index) => textOf(item, typeAt(index), rounded)).join(', ')}]`;
  const members = Object.entries(value).map(
    ([name, item], index) => `${name}: ${textOf(item, typeAt(index, name), rounded)}`,
  );
  return `{${(type.kind === 'map' ? members.sort() : members).join(', ')}}`;
}

function keyOf(row: Cell[]): string {
  return JSON.stringify(row.map(({ key }) => key));
}

function byPosition(expected: Cell[][], actual: Cell[][]): RowDifference[] {
  return expected.flatMap((row, index) =>
    keyOf(row) === keyOf(actual[index]!) ? [] : [{ expected: row, actual: actual[index] }],
  );
}

function inAnyOrder(expected: Cell[][], actual: Cell[][]): RowDifference[] {
  const [missing, unexpected] = [without(expected, actual), without(actual, expected)];
  const partners =
    missing.length * unexpected.length > MOST_PAIRED ? new Map<Cell[], Cell[]>() : paired(missing, unexpected);
  const taken = new Set(partners.values());
  return [
    ...missing.map((row) => ({ expected: row, actual: partners.get(row) })),
    ...unexpected.filter((row) => !taken.has(row)).map((row) => ({ actual: row })),
  ];
}

/** Each of `others` takes away one equal row. */
function without(rows: Cell[][], others: Cell[][]): Cell[][] {
  const left = new Map<string, number>();
  for (const key of others.map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
  return rows.filter((row) => {
    const count = left.get(keyOf(row)) ?? 0;
    left.set(keyOf(row), count - 1);
    return count <= 0;
  });
}

/** Pairs rows that agree in half their cells as one changed row, closest first. The first column is likely a key. */
function paired(missing: Cell[][], unexpected: Cell[][]): Map<Cell[], Cell[]> {
  const candidates = missing.flatMap((expected) =>
    unexpected.flatMap((actual) => {
      const equal = expected.map(({ key }, index) => key === actual[index]!.key);
      const count = equal.filter(Boolean).length;
      return count * 2 >= equal.length ? [{ expected, actual, score: count + (equal[0] ? 0.5 : 0) }] : [];
    }),
  );
  const [partners, taken] = [new Map<Cell[], Cell[]>(), new Set<Cell[]>()];
  for (const { expected, actual } of candidates.sort((a, b) => b.score - a.score)) {
    if (partners.has(expected) || taken.has(actual)) continue;
    partners.set(expected, actual);
    taken.add(actual);
  }
  return partners;
}
