import type { Query } from '../ast.js';
import { queryFromText } from '../parse/query.js';
import { identifier, identifierList } from '../quote.js';
import { applyEdits, type Edit } from '../rewrite.js';
import { descendants, resolveReads } from '../walk.js';
import { NotIncremental } from './model.js';

/** This limit leaves room within Athena's own for the statement around the query, which may hold the query twice. */
const LONGEST_SQL = 100_000;

export function checkedLength(sql: string): string {
  if (sql.length > LONGEST_SQL)
    throw new NotIncremental('an incremental refresh would need more SQL than Athena allows');
  return sql;
}

/** Writes out each WITH query where it is read, as Athena runs it, so that any part of the query can stand alone. */
export function withoutNamedQueries(sql: string): { sql: string; query: Query } {
  const root = queryFromText(sql);
  const queries = descendants(root).filter((node): node is Query => node.kind === 'query' && node.with.length > 0);
  if (queries.length === 0) return { sql, query: root };
  if (queries.some(({ recursive }) => recursive)) throw new NotIncremental('it is recursive');
  const definitions = queries.flatMap((query) => query.with);
  const reads = [...resolveReads(root).namedQueries];

  const written = (query: Query): string => {
    const isInside = ({ start, end }: { start: number; end: number }): boolean =>
      query.start <= start && end <= query.end;
    const removals = queries.filter(isInside).map(({ start, body }): Edit => ({ start, end: body.start, text: '' }));
    const own = reads.filter(
      ([read]) => isInside(read) && !removals.some(({ start, end }) => start <= read.start && read.end <= end),
    );
    const substitutions = own.map(([read, named]): Edit => {
      const columns = definitions.find((definition) => definition.query === named)!.columns;
      const rows = columns
        ? `SELECT * FROM (${written(named)}) AS t (${identifierList(columns.map(({ value }) => value))})`
        : written(named);
      return { ...read, text: `(${rows})${read.alias ? '' : ` AS ${identifier(read.name[0]!.value)}`}` };
    });
    return checkedLength(applyEdits(sql, query, [...removals, ...substitutions]));
  };
  const inlined = written(root);
  return { sql: inlined, query: queryFromText(inlined) };
}
