import { SqlError } from '../../common/errors.js';
import type { Expression, Name } from '../ast.js';
import { identifier, identifierList } from '../quote.js';
import { arrayOf, BIGINT, INTEGER, typeName, UNKNOWN, VARCHAR, type Field } from '../types.js';
import { cast } from './casts.js';
import { unified } from './coercion.js';
import { translate } from './expression.js';
import { withDocument, withoutRepeats } from './functions/json-document.js';
import { jsonAt, jsonText } from './functions/json.js';
import { numbersBetween } from './functions/sequences.js';
import type { Column, Scope } from './scope.js';
import { integer, sharing, structOf, unsupported, withBareNulls, type Site, type Value } from './values.js';

export interface Generated {
  /** The SQL is an UNNEST with its alias. */
  sql: string;
  columns: Column[];
  /** An outer generator keeps a row that has nothing to unnest. */
  outer: boolean;
}

interface Unnested {
  lists: string[];
  fields: Field[];
}

/** Translates `explode` and its kin to UNNEST. `names` renames the columns. */
export function generate(
  generator: string,
  args: Expression[],
  names: Name[] | undefined,
  scope: Scope,
  site: Site,
  relation?: string,
): Generated {
  const kind = generator.replace(/_outer$/, '');
  const { lists, fields } = unnested(
    kind,
    args.map((arg) => translate(arg, scope)),
    site,
  );
  const numbered = kind === 'posexplode';
  const all: Field[] = [...(numbered ? [{ name: 'pos', type: INTEGER }] : []), ...fields];
  if (names && names.length !== all.length)
    throw new SqlError(`${generator}() gives ${all.length} column(s), and ${names.length} are named`, site.offset);
  const alias = scope.statement.newAlias();
  const columns = all.map(({ name, written, type }, index) => {
    const sql = withBareNulls(`${identifier(alias)}."${alias}_${index}"`, type);
    return {
      name: names?.[index]!.value ?? name,
      // The names of a struct's fields are the user's. The others are the generator's own.
      written: names?.[index]!.written ?? (kind === 'inline' ? written : name),
      type,
      relation,
      sql: numbered && index === 0 ? `CAST(${sql} - 1 AS integer)` : sql,
    };
  });
  const stored = all.map((_, index) => `${alias}_${index}`);
  const list = identifierList(numbered ? [...stored.slice(1), stored[0]!] : stored);
  return {
    sql: `UNNEST(${lists.join(', ')})${numbered ? ' WITH ORDINALITY' : ''} AS ${identifier(alias)}(${list})`,
    columns,
    outer: kind !== generator,
  };
}

/** Athena spreads an array of rows over several columns, unless each row is wrapped in another row. */
function whole({ sql, type }: Value): string {
  return type.kind === 'array' && type.element.kind === 'row' ? `transform(${sql}, _x -> ROW(_x))` : sql;
}

function unnested(kind: string, args: Value[], site: Site): Unnested {
  const [first = unsupported(`${kind}() without arguments`, site), ...rest] = args;
  const { sql, type } = first;
  if (kind === 'range') return range(args, site);
  if (kind === 'stack')
    return stack(Number(first.constant) || unsupported('stack() whose count is not a literal', site), rest, site);
  if (kind === 'json_tuple') {
    const keys = rest.map(
      ({ constant }) => constant ?? unsupported('json_tuple() with a key that is not a literal', site),
    );
    const fields = keys.map((_, index) => ({ name: `c${index}`, type: VARCHAR }));
    const tuple = withDocument(first, 'path', (document) => {
      const row = structOf(
        fields.map((field, index) => ({
          ...field,
          sql: jsonText(jsonAt(document, [keys[index]!], site)),
        })),
      );
      return { ...row, sql: withoutRepeats(`json_extract(${document}, '$')`, row.sql, row.type) };
    });
    return { lists: [`ARRAY[${tuple.sql}]`], fields };
  }
  if (kind === 'inline' && type.kind === 'array' && type.element.kind === 'row')
    return { lists: [sql], fields: type.element.fields };
  if (kind.endsWith('explode') && type.kind === 'array')
    return { lists: [whole(first)], fields: [{ name: 'col', type: type.element }] };
  if (kind.endsWith('explode') && type.kind === 'map')
    return {
      lists: [sql],
      fields: [
        { name: 'key', type: type.key },
        { name: 'value', type: type.value },
      ],
    };
  throw new SqlError(
    `${kind}() does not take ${typeName(type)}${type.kind === 'varchar' ? '; parse JSON text with from_json' : ''}`,
    site.offset,
  );
}

function range(args: Value[], site: Site): Unnested {
  const bounds = args.length === 1 ? [integer(0), args[0]!] : args;
  const given = [...bounds, integer(1)].slice(0, 3).map((value) => cast(value, BIGINT, site));
  const list = sharing(given, (from, to, step) => {
    const { sql, type } = numbersBetween(from, to, step);
    return {
      sql: `if(sign(${to.sql} - ${from.sql}) <> - sign(${step.sql}), filter(${sql}, _x -> _x <> ${to.sql}))`,
      type,
    };
  });
  return { lists: [list.sql], fields: [{ name: 'id', type: BIGINT }] };
}

function stack(rows: number, values: Value[], site: Site): Unnested {
  const width = Math.ceil(values.length / rows);
  const columns = Array.from({ length: width }, (_, column) =>
    unified(
      Array.from({ length: rows }, (_, row) => values[row * width + column] ?? { sql: 'NULL', type: UNKNOWN }),
      site,
    ),
  );
  return {
    lists: columns.map((items) =>
      whole({ sql: `ARRAY[${items.map(({ sql }) => sql).join(', ')}]`, type: arrayOf(items[0]!.type) }),
    ),
    fields: columns.map((items, index) => ({ name: `col${index}`, type: items[0]!.type })),
  };
}

export function joinGenerated(left: string | undefined, { sql, outer }: Generated): string {
  if (outer) return `${left ?? '(VALUES 1)'} LEFT JOIN ${sql} ON true`;
  return left === undefined ? sql : `${left} CROSS JOIN ${sql}`;
}
