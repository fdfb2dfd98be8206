import { randomUUID } from 'node:crypto';
import { isVolatile } from '../analysis.js';
import type { Select } from '../ast.js';
import { identifier } from '../quote.js';
import type { Edit } from '../rewrite.js';
import type { Field } from '../types.js';
import { blockOf } from './blocks.js';
import { checkedLength, withoutNamedQueries } from './inlining.js';
import { NotIncremental, numbered, Source, type Column, type Tables } from './model.js';

/**
 * A time bound limits the time from which a key is truncated. `marker` holds its place in the query until the keys are
 * known.
 */
export interface TimeBound {
  marker: string;
  key: string;
  time: string;
  unit: string;
}

/** A derivation says how a query's result follows the changes of its tables. */
export type Derivation =
  | { technique: 'APPEND_ONLY'; added: string }
  | {
      technique: 'ROW_BASED' | 'GROUP_AGGREGATE' | 'WINDOW_FUNCTION';
      keys: string[];
      /** This query gives the keys whose rows may have changed. */
      touched: string;
      /** `sql` is the query itself, with the markers of `timeBounds`. */
      sql: string;
      timeBounds: TimeBound[];
    };

export interface Wishes {
  /** `names` lists the result's columns, in order. */
  names: string[];
  /** Picks the keys to refresh by among the candidate columns. */
  chooseKeys: (candidates: string[]) => string[];
  mayAppend: boolean;
  /** These are the columns of all the query's inputs, also of those that are not among its `Tables`. */
  inputColumns: Field[];
}

// Only Lakeline writes this clause, to read an existing table. The parser lacks it, so it is disguised as part of the
// table's name while the query is analysed.
const TIME_TRAVEL = /" FOR VERSION AS OF (\d+)/g;

function finished(sql: string): string {
  return checkedLength(sql).replace(/"\."__version_(\d+)"/g, '" FOR VERSION AS OF $1');
}

/** Throws `NotIncremental`, with the reason. At least one of the tables must have changed. */
export function derive(written: string, tables: Tables, wishes: Wishes): Derivation {
  const { names, chooseKeys, mayAppend, inputColumns } = wishes;
  const { sql, query } = withoutNamedQueries(written.replace(TIME_TRAVEL, '"."__version_$1"'));
  if (isVolatile(query)) throw new NotIncremental('it reads the clock or draws random values');
  const source = new Source(sql, query, tables, inputColumns);
  const { columns, change } = blockOf(query, source);
  if (!change) throw new NotIncremental('the query reads none of the tables that changed');
  if (change.added && mayAppend) return { technique: 'APPEND_ONLY', added: finished(change.added()) };

  const keys = chooseKeys(names.filter((_, index) => columns[index]!.stable && !columns[index]!.constant));
  const { operators } = source;
  if (keys.length === 0) {
    throw new NotIncremental(
      operators.size > 0
        ? 'no column of its result tells which rows a change reaches; select a column that is in every GROUP BY and PARTITION BY'
        : 'no column of its result tells which rows a change reaches',
    );
  }
  const items = keys.map((key) => `${numbered(names.indexOf(key))} AS ${identifier(key)}`);
  const { edits, timeBounds } = marked(keys.map((name) => ({ ...columns[names.indexOf(name)]!, name })));
  return {
    technique: operators.has('window')
      ? 'WINDOW_FUNCTION'
      : operators.has('aggregate')
        ? 'GROUP_AGGREGATE'
        : 'ROW_BASED',
    keys,
    touched: finished(`SELECT ${items.join(', ')} FROM (${change.touched()})`),
    sql: finished(source.text(query, 'after', edits)),
    timeBounds,
  };
}

// An engine passes a filter on a key down to the tables by itself, but not reliably through a function.
function marked(keys: Column[]): { edits: Edit[]; timeBounds: TimeBound[] } {
  const markers = new Map<Select, string[]>();
  const timeBounds = keys.flatMap(({ name, truncations }) =>
    truncations.map(({ select, time, unit }) => {
      const marker = `'${randomUUID()}'`;
      markers.set(select, [...(markers.get(select) ?? []), marker]);
      return { marker, key: name, time, unit };
    }),
  );
  const at = (offset: number, text: string): Edit => ({ start: offset, end: offset, text });
  const edits = [...markers].flatMap(([{ where, fromSpan }, own]) =>
    where
      ? [at(where.start, ` ${own.join(' AND ')} AND (`), at(where.end, ')')]
      : [at(fromSpan!.end, ` WHERE ${own.join(' AND ')} `)],
  );
  return { edits, timeBounds };
}
