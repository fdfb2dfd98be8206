import { SqlError } from '../../common/errors.js';
import type { Alias, Join, Name, Relation } from '../ast.js';
import { identifier, identifierList } from '../quote.js';
import { leaves } from '../rewrite.js';
import { comparison, unified } from './coercion.js';
import { generate, joinGenerated, type Generated } from './generators.js';
import { filterCondition } from './in-query.js';
import { placeMark } from './marks.js';
import { sealed } from './pipes/frame.js';
import { pipedRelation } from './pipes/steps.js';
import type { Column, InputColumn, Scope } from './scope.js';
import { plainType, unsupported } from './values.js';

export interface From {
  sql: string;
  columns: Column[];
  /** These conditions go into WHERE, which is where a semi or anti join is written. */
  filters: string[];
}

/** A SELECT can hold one operator that remembers a stream's rows. If it `groups`, a join of streams becomes a subquery. */
export function translateFrom(relation: Relation, groups: boolean, outer: Scope): From {
  const from = translateRelation(relation, outer);
  return groups && joinsStreams(relation, outer) ? sealed(from, 0, outer) : from;
}

function joinsStreams(relation: Relation, scope: Scope): boolean {
  return leaves(relation).filter((leaf) => scope.statement.streams(leaf)).length > 1;
}

/** `beside` holds the columns to the left in the same FROM, which a generator and LATERAL can see. */
export function translateRelation(relation: Relation, outer: Scope, beside: Column[] = []): From {
  const { statement } = outer;
  switch (relation.kind) {
    case 'table':
    case 'tableFunction': {
      const name = relation.kind === 'table' ? relation.name.at(-1)!.value : undefined;
      const isBare = relation.kind === 'table' && relation.name.length === 1;
      const named = isBare && outer.chain.map(({ namedQueries }) => namedQueries.get(name!)).find(Boolean);
      const { sql, columns } = named ? { sql: identifier(name!), columns: named } : statement.read(relation);
      return aliased(placeMark(relation) + sql, columns, relation.alias, outer, name);
    }
    case 'derived': {
      if (relation.piped) return pipedRelation(relation, relation.lateral ? outer.child(beside) : outer);
      const { sql, columns } = statement.query(relation.query, relation.lateral ? outer.child(beside) : outer);
      return aliased(`${relation.lateral ? 'LATERAL ' : ''}(${sql})`, columns, relation.alias, outer);
    }
    case 'unnest': {
      const rows = generated(relation, outer);
      return { sql: joinGenerated(undefined, rows), columns: rows.columns, filters: [] };
    }
    case 'join':
      return join(relation, outer);
    case 'opaque':
      return unsupported(relation.feature, outer.site(relation));
  }
}

function generated(relation: Relation & { kind: 'unnest' }, scope: Scope): Generated {
  const { generator = 'unnest', args, alias } = relation;
  return generate(generator, args, alias?.columns, scope, scope.site(relation), alias?.name.value);
}

function aliased(sql: string, given: InputColumn[], alias: Alias | undefined, scope: Scope, ownName?: string): From {
  const relation = alias?.name.value ?? ownName;
  // Every column is qualified, so a name that is taken further out would capture a correlated one.
  const name = relation === undefined || scope.hasRelation(relation) ? scope.statement.newAlias() : relation;
  const visible = given.filter(({ hidden }) => !hidden);
  if (alias?.columns && alias.columns.length !== visible.length)
    throw new SqlError(
      `${alias.name.written} has ${visible.length} column(s), and ${alias.columns.length} are named`,
      alias.start,
    );
  const shown: InputColumn[] = alias?.columns
    ? visible.map(({ type }, index) => ({
        name: alias.columns![index]!.value,
        written: alias.columns![index]!.written,
        type,
      }))
    : given;
  const names = shown.map((column) => column.name.toLowerCase());
  const distinct = names.map((each, index) => (names.indexOf(each) < index ? `${each}__${index}` : each));
  const list =
    alias?.columns || distinct.some((each, index) => each !== names[index]) ? `(${identifierList(distinct)})` : '';
  const columns = shown.map(({ written, type, hidden }, index) => ({
    name: names[index]!,
    written,
    type: plainType(type),
    hidden,
    relation,
    sql: `${identifier(name)}.${identifier(distinct[index]!)}`,
  }));
  return { sql: `${sql} AS ${identifier(name)}${list}`, columns, filters: [] };
}

function join(node: Join, outer: Scope): From {
  const site = outer.site(node.right);
  // Streams are joined two at a time, and each side must have one name.
  const isOfStreams = [node.left, node.right].every((side) => outer.statement.streams(side));
  const sideOf = (side: Relation, beside?: Column[]): From => {
    const from = translateRelation(side, outer, beside);
    return isOfStreams && side.kind === 'join' ? sealed(from, 0, outer) : from;
  };
  const left = sideOf(node.left);
  if (node.right.kind === 'unnest' && node.right.generator !== 'range') {
    if (node.using ?? node.variant ?? (node.on && node.on.kind !== 'boolean'))
      unsupported('a join condition on a generator', site);
    const rows = generated(node.right, outer.child(left.columns));
    return {
      ...left,
      sql: joinGenerated(left.sql, { ...rows, outer: rows.outer || node.type === 'LEFT' }),
      columns: [...left.columns, ...rows.columns],
    };
  }
  const right = sideOf(node.right, left.columns);
  if (right.filters.length > 0 || (left.filters.length > 0 && ['RIGHT', 'FULL'].includes(node.type)))
    unsupported('a semi or anti join inside an outer or bracketed join (put it in a subquery)', site);
  const both = [...left.columns, ...right.columns];
  const shared = (node.variant === 'NATURAL' ? commonNames(left, right, node) : (node.using ?? [])).map((name) =>
    [left, right].map(({ columns }) => outer.child(columns).resolve(name)),
  );
  const equalities = shared.map((pair) => comparison('=', pair, site));
  const on = node.on ? placeMark(node.on) + filterCondition(node.on, outer.child(both)) : equalities.join(' AND ');
  if (node.variant === 'SEMI' || node.variant === 'ANTI') {
    const filter = `${node.variant === 'ANTI' ? 'NOT ' : ''}EXISTS (SELECT 1 FROM ${right.sql} WHERE ${on || 'true'})`;
    const keys = shared.map(([key]) => key!);
    return {
      sql: left.sql,
      columns: [...keys, ...left.columns.filter((column) => !keys.includes(column))],
      filters: [...left.filters, filter],
    };
  }
  const merged = shared.map(([a, b]): Column => {
    const sides = unified([a!, b!], site);
    const either = { sql: `coalesce(${sides[0]!.sql}, ${sides[1]!.sql})`, type: sides[0]!.type };
    if (node.type === 'FULL') return { name: a!.name, written: a!.written, ...either };
    return node.type === 'RIGHT' ? b! : a!;
  });
  const other = node.right.kind === 'join' ? `(${right.sql})` : right.sql;
  const isCross = !on && (node.type === 'CROSS' || node.type === 'INNER');
  return {
    sql: `${left.sql} ${placeMark(node.right)}${isCross ? `CROSS JOIN ${other}` : `${node.type} JOIN ${other} ON ${on || 'true'}`}`,
    columns: [
      ...merged,
      // The keys come first under `table.*` too.
      ...shared.flat().flatMap((column) => (merged.includes(column) ? [] : [{ ...column, qualifiedOnly: true }])),
      ...both.filter((column) => !shared.flat().includes(column)),
    ],
    filters: left.filters,
  };
}

function commonNames(left: From, right: From, { start, end }: Join): Name[] {
  const [ours, theirs] = [left, right].map(({ columns }) =>
    columns.filter((column) => !column.hidden && !column.qualifiedOnly).map(({ name }) => name),
  );
  return ours!.filter((name) => theirs!.includes(name)).map((value) => ({ value, written: value, start, end }));
}
