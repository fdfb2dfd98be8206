import { SqlError } from '../common/errors.js';
import { mentions } from './analysis.js';
import type { Query, Relation, Select, Span } from './ast.js';
import { identifier } from './quote.js';
import { typedNull } from './storage.js';
import type { Field } from './types.js';
import { descendants, resolveReads, type Read } from './walk.js';

/** A replacement says what to read in place of a name in the user's SQL. */
export interface Replacement {
  /** `from` is a table's name or a query in brackets. */
  from: string;
  /** `*` stands for these columns. Without them, `from` is a query that is taken as it is. */
  columns?: SelectedColumn[];
  /** The query sees these columns only if it names them. */
  hidden?: SelectedColumn[];
  where?: string;
  /** `types` is set where the types are known without asking an engine. */
  types?: (Field & { hidden?: boolean })[];
}

export interface SelectedColumn {
  name: string;
  /** `sql` computes the column from `from`. Without it, the column of the same name is taken. */
  sql?: string;
}

export interface Edit extends Span {
  text: string;
}

/** Builds a relation with these columns and no rows. It lets an engine describe a query before its inputs exist. */
export function emptyRelation(columns: Field[], hidden: Field[] = []): Replacement {
  const nulls = (fields: Field[]): SelectedColumn[] => fields.map(({ name, type }) => ({ name, sql: typedNull(type) }));
  return {
    from: '(VALUES 1)',
    columns: nulls(columns),
    hidden: nulls(hidden),
    where: 'false',
    types: [...columns, ...hidden.map((field) => ({ ...field, hidden: true }))],
  };
}

/**
 * Points each read of a query at its replacement, given in the order of `resolveReads`. Every other character stays as
 * the user wrote it, but for a `*` that has to step around a hidden column.
 */
export function replaceReads(sql: string, query: Query, replacements: (Replacement | undefined)[]): string {
  return applyEdits(sql, query, readEdits(query, replacements));
}

export function readEdits(query: Query, replacements: (Replacement | undefined)[]): Edit[] {
  const nodes = descendants(query);
  const selects = nodes.filter((node) => node.kind === 'select');
  // No engine knows a watermark. One on a read is replaced along with the read.
  const edits = nodes.flatMap((node): Edit[] =>
    node.kind === 'derived' && node.watermark ? [{ ...node.watermark, text: '' }] : [],
  );
  const exposing = new Map<Relation, string[]>();
  resolveReads(query).reads.forEach((read, index) => {
    const replacement = replacements[index];
    if (!replacement) return;
    const select = selects.find(({ from }) => leaves(from).includes(read));
    const hidden = (replacement.hidden ?? []).filter(
      ({ name }) => select && !read.alias?.columns && mentions(select, name),
    );
    if (hidden.length > 0)
      exposing.set(
        read,
        replacement.columns!.map(({ name }) => name),
      );
    const alias = read.alias ? '' : ` AS ${identifier(relationName(read)!)}`;
    edits.push({ ...read, text: relationSql(replacement, hidden) + alias });
  });
  return [...edits, ...selects.flatMap((select) => starEdits(select, exposing))];
}

/**
 * Returns the text of a span, with the edits that lie inside it applied. An edit overrides any edit within it, and an
 * earlier one of the same span.
 */
export function applyEdits(sql: string, span: Span, edits: Edit[]): string {
  let position = span.start;
  let edited = '';
  for (const { start, end, text } of edits.toReversed().sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (start < position || end > span.end) continue;
    edited += sql.slice(position, start) + text;
    position = end;
  }
  return edited + sql.slice(position, span.end);
}

export function relationSql({ from, columns, where }: Replacement, hidden: SelectedColumn[] = []): string {
  if (!columns) return from;
  const items = [...columns, ...hidden].map(({ name, sql }) =>
    sql ? `${sql} AS ${identifier(name)}` : identifier(name),
  );
  return `(SELECT ${items.join(', ')} FROM ${from}${where ? ` WHERE ${where}` : ''})`;
}

export function leaves(relation: Relation | undefined): Relation[] {
  if (!relation) return [];
  return relation.kind === 'join' ? [...leaves(relation.left), ...leaves(relation.right)] : [relation];
}

export function relationName(relation: Relation | Read): string | undefined {
  if (relation.kind === 'join') return undefined;
  if (relation.alias) return relation.alias.name.value;
  if (relation.kind === 'table') return relation.name.at(-1)!.value;
  return relation.kind === 'tableFunction' ? `${relation.name.value}_${relation.start}` : undefined;
}

function starEdits(select: Select, exposing: Map<Relation, string[]>): Edit[] {
  const relations = leaves(select.from);
  if (!relations.some((relation) => exposing.has(relation))) return [];
  const joinsWithUsing = descendants(select.from!, ({ kind }) => kind === 'join').some(
    (node) => node.kind === 'join' && node.using,
  );
  return select.items.flatMap((item) => {
    if (item.kind !== 'star') return [];
    const { of } = item;
    const covered = relations.filter(
      (relation) => !of || (of.kind === 'column' && of.name.value === relationName(relation)),
    );
    if (!covered.some((relation) => exposing.has(relation))) return [];
    const lists = covered.map((relation) => {
      const name = relationName(relation);
      if (name === undefined || joinsWithUsing) {
        throw new SqlError(
          'this query has * beside a hidden column; list the columns, or name every table and join with ON',
          item.start,
        );
      }
      return (exposing.get(relation)?.map(identifier) ?? ['*'])
        .map((column) => `${identifier(name)}.${column}`)
        .join(', ');
    });
    return [{ ...item, text: lists.join(', ') }];
  });
}
