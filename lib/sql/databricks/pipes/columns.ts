// These functions add, drop and rename a frame's columns. A column that is only passed on keeps its qualifiers.
import { SqlError } from '../../../common/errors.js';
import type { Expression, Name, Step } from '../../ast.js';
import { relationNamed } from '../expression.js';
import type { Output } from '../outputs.js';
import type { Column, Scope } from '../scope.js';
import { isShown } from '../stars.js';

/** Returns the columns of a frame that now shows `shown`. `passed` are those of its old columns that are among them. */
function showing(before: Column[], shown: Column[], passed: Set<Column | undefined>): Column[] {
  const unseen = before
    .filter((column) => !isShown(column) || !passed.has(column))
    .map((column) => (isShown(column) ? { ...column, qualifiedOnly: true, dropped: true } : column));
  // The other side's keys of a join with USING come first under `table.*`.
  return [...unseen.filter((column) => !passed.has(column)), ...shown];
}

export function projected(before: Column[], outputs: Output[]): Column[] {
  const shown = outputs.map(({ name, written, sql, type, source }) => ({
    name,
    written,
    sql,
    type,
    relation: source?.relation,
    frames: source?.frames,
  }));
  return showing(before, shown, new Set(outputs.map(({ source }) => source)));
}

/** Gives each shown column the value that `change` returns for it. */
export function changed(before: Column[], change: (column: Column) => Column | undefined): Column[] {
  const shown = before.filter(isShown).flatMap((column) => change(column) ?? []);
  return showing(before, shown, new Set(shown));
}

/** Takes the results of `*, value AS name, …`, and puts each value in place of the columns of its name. */
export function replacing(outputs: Output[], adds: boolean, scope: Scope): Output[] {
  const [old, fresh] = [true, false].map((isOld) => outputs.filter(({ item }) => (item.kind === 'star') === isOld));
  const replaces = ({ name, written = name }: Output, column: Output): boolean =>
    scope.isSpelled(column, { value: name, written });
  const added = fresh!.filter((output) => !old!.some((column) => replaces(output, column)));
  const [stray] = added;
  if (stray?.item.kind === 'item' && !adds) throw scope.missing(stray.item.alias!);
  return [...old!.map((column) => fresh!.find((output) => replaces(output, column)) ?? column), ...added];
}

export function withoutColumns({ columns, ifExists }: Step & { does: 'drop' }, scope: Scope): Column[] {
  const meant = (node: Expression): Column[] => {
    if (node.kind === 'column') return scope.columns.filter((column) => scope.isSpelled(column, node.name));
    const relation = node.kind === 'field' ? relationNamed(node.base, scope) : undefined;
    return node.kind === 'field' && relation ? [scope.find(node.name, relation) ?? []].flat() : [];
  };
  const gone = columns.flatMap((node) => {
    const found = meant(node).filter(isShown);
    if (found.length > 0 || ifExists) return found;
    throw node.kind === 'column' ? scope.missing(node.name) : new SqlError('DROP takes names of columns', node.start);
  });
  return changed(scope.columns, (column) => (gone.includes(column) ? undefined : column));
}

function underName({ sql, type }: Column, { value, written }: Name): Column {
  return { name: value, written, sql, type };
}

/** As in Spark, it is no mistake to rename a column that is not there. */
export function renamed(pairs: [Name, Name][], scope: Scope): Column[] {
  return pairs.reduce(
    (columns, [from, to]) =>
      changed(columns, (column) => (scope.isSpelled(column, from) ? underName(column, to) : column)),
    scope.columns,
  );
}

export function named(columns: Column[], names: Name[]): Column[] {
  const shown = columns.filter(isShown);
  if (shown.length !== names.length)
    throw new SqlError(`there are ${shown.length} column(s), and ${names.length} are named`, names[0]!.start);
  let index = 0;
  return changed(columns, (column) => underName(column, names[index++]!));
}
