import type { Alias, Join, Query, Relation } from '../ast.js';
import { identifier, identifierList } from '../quote.js';
import { BIGINT } from '../types.js';
import { aliased } from './columns.js';
import { NotIncremental, numbered, type Block, type Column, type Source, type State } from './model.js';
import { hasTwins, isStable, likenessInRow } from './twins.js';
import { sharedType, typeOf, unnestedTypes } from './typing.js';

/** A variant is a FROM clause and conditions on it, which together give some of the rows that may have changed. */
export interface Variant {
  from: string;
  filters: string[];
  /** `state` is set if only the variant's rows in that state matter. */
  state?: State;
}

/** A side is a FROM clause, or a part of one. */
export interface Side {
  columns: Column[];
  text(state: State): string;
  /** Counts the reads of changed tables that `change` accounts for. */
  changes: number;
  change?: {
    variants: () => Variant[];
    /** `added` is set if rows have only been added. It returns FROM clauses that together give exactly those rows. */
    added?: () => string[];
  };
}

const STATES: State[] = ['before', 'after'];

/** `left` holds the columns that UNNEST and LATERAL can see. */
export function sideOf(
  relation: Relation,
  source: Source,
  blockOf: (query: Query) => Block,
  left: Column[] = [],
): Side {
  if (relation.kind === 'join') {
    const first = sideOf(relation.left, source, blockOf, left);
    return joined(relation, first, sideOf(relation.right, source, blockOf, [...left, ...first.columns]), source);
  }
  const alias = aliasSql(relation.alias);
  if (relation.kind === 'table') {
    const { columns = [], change } = source.tables(relation) ?? {};
    const changed = (): Variant[] =>
      change!.removed === undefined
        ? [{ from: change!.added + alias, filters: [], state: 'after' }]
        : [{ from: `(${change!.added} UNION ALL ${change!.removed})${alias}`, filters: [] }];
    return {
      columns: aliased(
        columns.map(({ name, type }) => ({ name, type, stable: true, truncations: [] })),
        relation.alias,
      ),
      text: (state) => source.text(relation, state) + alias,
      changes: change ? 1 : 0,
      change: change && {
        variants: changed,
        added: change.removed === undefined ? () => [change.added + alias] : undefined,
      },
    };
  }
  if (relation.kind === 'derived' && !relation.lateral)
    return derived(relation.query, relation.alias, blockOf(relation.query), source);
  if (relation.kind !== 'unnest' && relation.kind !== 'derived')
    throw new NotIncremental('the query uses TABLESAMPLE or MATCH_RECOGNIZE');

  const names =
    relation.alias?.columns?.map(({ value }) => value) ??
    (relation.kind === 'derived' ? blockOf(relation.query).columns.map(({ name }) => name) : undefined);
  if (!names) throw new NotIncremental('an UNNEST does not name its columns');
  if (!(relation.kind === 'unnest' ? spreadsAlike(relation, left) : isStable(relation, left)))
    throw new NotIncremental('it unnests the result of an aggregate or a window');
  const text =
    relation.kind === 'derived'
      ? `LATERAL (${source.text(relation.query)})`
      : `UNNEST(${relation.args.map((argument) => source.text(argument)).join(', ')})${relation.ordinality ? ' WITH ORDINALITY' : ''}`;
  // A lateral query may aggregate or pick among rows, so that only UNNEST is sure to give the same values again.
  const columns =
    relation.kind === 'unnest'
      ? unnestedColumns(relation, names, left)
      : names.map((name) => ({ name, stable: false, truncations: [] }));
  return { columns: aliased(columns, relation.alias), text: () => text + alias, changes: 0 };
}

/** Equal maps may hold their entries in different orders. */
function spreadsAlike({ args, ordinality }: Relation & { kind: 'unnest' }, left: Column[]): boolean {
  const showsOrder = ordinality || args.length > 1;
  return args.every((argument) => {
    const likeness = likenessInRow(argument, left);
    return likeness === 'equal' ? !showsOrder || typeOf(argument, left)?.kind === 'array' : likeness === 'identical';
  });
}

function unnestedColumns(
  { args, ordinality }: Relation & { kind: 'unnest' },
  names: string[],
  left: Column[],
): Column[] {
  const types = unnestedTypes(args.map((argument) => typeOf(argument, left)));
  const isMerged = args.some((argument) => likenessInRow(argument, left) === 'equal');
  return names.map((name, index) => {
    const type = ordinality && index === names.length - 1 ? BIGINT : types[index];
    return { name, stable: true, merged: isMerged && hasTwins(type), type, truncations: [] };
  });
}

function aliasSql(alias: Alias | undefined): string {
  if (!alias) return '';
  return ` AS ${identifier(alias.name.value)}${alias.columns ? ` (${identifierList(alias.columns.map(({ value }) => value))})` : ''}`;
}

function derived(query: Query, alias: Alias | undefined, { columns: own, change }: Block, source: Source): Side {
  const columns = aliased(own, alias);
  const variants = (): Variant[] => {
    const items = columns.flatMap(({ name, stable }, index) =>
      stable && name ? [`${numbered(index)} AS ${identifier(name)}`] : [],
    );
    const from = `(SELECT ${['"#"', ...items].join(', ')} FROM (${change!.touched()}))${aliasSql(alias && { ...alias, columns: undefined })}`;
    return [{ from, filters: [], state: change!.added && 'after' }];
  };
  return {
    columns,
    text: (state) => `(${source.text(query, state)})${aliasSql(alias)}`,
    changes: source.changesIn(query),
    change: change && { variants, added: change.added && (() => [`(${change.added!()})${aliasSql(alias)}`]) },
  };
}

function joinedColumns({ using }: Join, left: Side, right: Side): Column[] {
  const all = [...left.columns, ...right.columns];
  const shared = using?.map(({ value }) => value) ?? [];
  const keys = shared.map((name): Column => {
    const [first, second] = [left, right].map(({ columns }) => columns.find((column) => column.name === name)?.type);
    const type = sharedType(first, second);
    const stable = all.every((column) => column.name !== name || column.stable);
    return { name, stable, merged: hasTwins(type), type, truncations: [] };
  });
  return [...keys, ...all.filter(({ name }) => !shared.includes(name))];
}

function joined(join: Join, left: Side, right: Side, source: Source): Side {
  const columns = joinedColumns(join, left, right);
  const using = join.using?.map(({ value }) => identifier(value));
  const condition = join.on && source.text(join.on);
  const clause = using ? ` USING (${using.join(', ')})` : condition === undefined ? '' : ` ON ${condition}`;
  const render = (first: string, type: Join['type'], second: string): string =>
    `${first} ${type} JOIN ${join.right.kind === 'join' ? `(${second})` : second}${clause}`;

  /** Says whether each side keeps its rows that have no partner. */
  const keeps = { left: ['LEFT', 'FULL'].includes(join.type), right: ['RIGHT', 'FULL'].includes(join.type) };
  const matches = ({ from, filters }: Variant): string => {
    const where = (conditions: string[]): string => (conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '');
    if (!using) return `EXISTS (SELECT 1 FROM ${from}${where([...filters, `(${condition})`])})`;
    const keys = using.map((name, index) => `${name} AS ${numbered(index)}`);
    return `EXISTS (SELECT 1 FROM (SELECT ${keys.join(', ')} FROM ${from}${where(filters)})${where(using.map((name, index) => `${numbered(index)} = ${name}`))})`;
  };

  const variantsOf = (place: 'left' | 'right'): Variant[] => {
    const [own, other, otherPlace] =
      place === 'left' ? ([left, right, 'right'] as const) : ([right, left, 'left'] as const);
    const pair = (ours: string, kept: typeof place | undefined, theirs: string): string => {
      const type = kept ? (kept === 'left' ? 'LEFT' : 'RIGHT') : join.type === 'CROSS' ? 'CROSS' : 'INNER';
      return place === 'left' ? render(ours, type, theirs) : render(theirs, type, ours);
    };
    const changed = own.change?.variants() ?? [];
    // These variants give the changed rows, with their partners.
    const direct = changed.flatMap((variant) =>
      (variant.state || !other.change ? [variant.state] : STATES).map((state) => ({
        ...variant,
        from: pair(variant.from, keeps[place] ? place : undefined, other.text(state ?? 'after')),
        state,
      })),
    );
    if (!keeps[otherPlace]) return direct;
    // A row of the other side may also have won its first partner, or lost its last.
    const partnered = changed.flatMap((variant) =>
      STATES.map((state) => ({
        from: pair(own.text(state), otherPlace, other.text(state)),
        filters: [matches(variant)],
        state,
      })),
    );
    return keeps[place] ? [...direct, ...partnered] : partnered;
  };
  const variants = (): Variant[] => {
    const both = [...left.columns, ...right.columns];
    if (!(join.on ? isStable(join.on, both) : columns.slice(0, using?.length ?? 0).every(({ stable }) => stable)))
      throw new NotIncremental(
        'it joins on the result of an aggregate or a window; make that part a materialized view of its own',
      );
    return [...variantsOf('left'), ...variantsOf('right')];
  };

  const grows = (side: Side, padded: boolean): boolean => !side.change || (side.change.added !== undefined && !padded);
  const added = (): string[] => [
    ...(left.change?.added!() ?? []).map((from) => render(from, join.type, right.text('after'))),
    ...(right.change?.added!() ?? []).map((from) => render(left.text('before'), join.type, from)),
  ];
  return {
    columns,
    text: (state) => render(left.text(state), join.type, right.text(state)),
    changes: left.changes + right.changes,
    change: (left.change ?? right.change) && {
      variants,
      added: grows(left, keeps.right) && grows(right, keeps.left) ? added : undefined,
    },
  };
}
