import { blamesSql } from '../common/errors.js';
import { sameValues } from '../sql/comparing.js';
import { identifier } from '../sql/quote.js';
import type { KeyedRefresh, KeyRange, Reach, Rows, Scope } from '../state/format/write.js';
import { STEPS } from '../state/keys.js';
import { columnList, store, type Batch } from './batch.js';
import { boundsSql, hasLiterals, keyLiteral, withTimeBounds } from './key-bounds.js';

const MOST_LISTED = 200;
const MOST_LISTED_CHARACTERS = 12_000;
const LONGEST_BOUND = 200;

/** Finds out how far the changes of a view's inputs reach. */
export async function reachOf(batch: Batch, refresh: KeyedRefresh): Promise<Reach> {
  const { touched, expectsFew, mostKeys = Infinity } = refresh;
  let found: { scope: Scope; count: number };
  try {
    const distinct = `SELECT DISTINCT ${columnList(touched.columns)} FROM (${touched.sql})`;
    const few =
      expectsFew && touched.columns.every(hasLiterals) ? await listed(batch, { ...touched, sql: distinct }) : undefined;
    found = few ?? (await stored(batch, { ...touched, sql: distinct }, refresh.helper));
  } catch (error) {
    // The search pairs old rows with new ones, on which an expression can fail though the query itself does not.
    if (!blamesSql(error)) throw error;
    return { kind: 'all', because: `the search for touched rows failed: ${error.message}` };
  }
  if (found.count === 0) return { kind: 'nothing' };
  return found.count > mostKeys
    ? { kind: 'all', because: 'the changes touch over half of its rows' }
    : { kind: 'some', scope: found.scope };
}

function isPlain(text: string | null, longest: number): boolean {
  return text === null || (text.length <= longest && !/[\p{Cc}\uFEFF\uFFFD]/u.test(text));
}

/** Casts a value to text that begins with a mark, since a result drops some characters at the start of a value. */
function asText(sql: string): string {
  return `'=' || CAST(${sql} AS varchar)`;
}

async function readTexts(batch: Batch, step: string, sql: string): Promise<(string | null)[][]> {
  const { rows } = await batch.run(step, { kind: 'read', sql });
  return rows.map((row) => row.map((text) => (text as string | null)?.slice(1) ?? null));
}

async function listed(batch: Batch, { sql, columns }: Rows): Promise<{ scope: Scope; count: number } | undefined> {
  const items = columns.map(({ name }) => `substr(${asText(identifier(name))}, 1, ${LONGEST_BOUND + 2})`);
  const rows = await readTexts(
    batch,
    STEPS.listTouchedKeys,
    `SELECT ${items.join(', ')} FROM (${sql}) LIMIT ${MOST_LISTED + 1}`,
  );
  const tuples = rows
    .map((row) => `ROW(${columns.map((column, index) => keyLiteral(row[index]!, column)).join(', ')})`)
    .join(', ');
  if (
    rows.length > MOST_LISTED ||
    tuples.length > MOST_LISTED_CHARACTERS ||
    !rows.flat().every((text) => isPlain(text, LONGEST_BOUND))
  )
    return undefined;
  const ranges = columns.map((column, index): KeyRange => {
    const values = [...new Set(rows.map((row) => row[index]!))] as (string | null)[];
    return { ...column, values: values.filter((text) => text !== null), hasNull: values.includes(null) };
  });
  const keys = { columns, sql: `SELECT * FROM (VALUES ${tuples}) AS k (${columnList(columns)})` };
  return { scope: { keys, ranges }, count: rows.length };
}

async function stored(batch: Batch, { sql, columns }: Rows, helper: string): Promise<{ scope: Scope; count: number }> {
  const table = await store(batch, helper, sql);
  const bounded = columns.filter(hasLiterals);
  const items = bounded.flatMap(({ name }) =>
    ['min', 'max', 'count'].map((aggregate) => `${aggregate}(${identifier(name)})`),
  );
  const cut = ['count(*)', ...items].map((item) => `substr(${asText(item)}, 1, ${LONGEST_BOUND + 2})`);
  const [[count, ...facts] = []] = await readTexts(
    batch,
    STEPS.boundTouchedKeys,
    `SELECT ${cut.join(', ')} FROM ${table}`,
  );
  const ranges = bounded.map((column, index): KeyRange => {
    const [lowest = null, highest = null, known] = facts.slice(3 * index);
    const values = lowest === null || highest === null ? [] : [lowest, highest];
    return {
      ...column,
      values: values.every((text) => isPlain(text, LONGEST_BOUND)) ? values : undefined,
      between: true,
      hasNull: known !== count,
    };
  });
  return { scope: { keys: { columns, sql: `SELECT * FROM ${table}` }, ranges }, count: Number(count) };
}

/** Selects the rows of a query, or of a table, that have one of the scope's keys. */
export function within({ keys, ranges }: Scope, relation: string): string {
  return `SELECT t.* FROM ${relation} AS t JOIN (${keys.sql}) AS k ON ${sameValues(keys.columns, 't', 'k')} WHERE ${boundsSql(ranges, 't')}`;
}

/** Selects the view's rows in a scope, as they are to be. */
export function rowsIn(scope: Scope, { sql, timeBounds }: KeyedRefresh): string {
  return within(scope, `(${withTimeBounds(sql, timeBounds, scope.ranges)})`);
}
