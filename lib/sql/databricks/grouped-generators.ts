import { isWindowCall, ownNodes } from '../analysis.js';
import type { Name, Select, SelectItem } from '../ast.js';
import { generate, joinGenerated, type Generated } from './generators.js';
import { isGenerator } from './outputs.js';
import { asRelation, selectFrom } from './query.js';
import type { Rows, Scope } from './scope.js';
import { translateSelect } from './select.js';
import { unsupported } from './values.js';

/**
 * Translates a SELECT with both aggregates and generators. It groups first, with each generator's argument in the
 * generator's place.
 */
export function generatedFromGroups(select: Select, outer: Scope): Rows {
  if (ownNodes(select).some(isWindowCall))
    unsupported('a generator beside both an aggregate and a window (put those in a subquery)', outer.site(select));
  const argumentName = ({ start, end }: SelectItem): Name => ({ value: `_g${start}`, written: '', start, end });
  const items = select.items.map((item): SelectItem => {
    if (item.kind !== 'item' || !isGenerator(item.expression)) return item;
    const { name, args } = item.expression;
    if (args.length !== 1) unsupported(`${name}() beside an aggregate (put that in a subquery)`, outer.site(item));
    return { ...item, expression: args[0]!, alias: argumentName(item) };
  });
  const groups = asRelation(translateSelect({ ...select, items, distinct: false }, [], outer), outer);
  const generators: Generated[] = [];
  const columns = groups.columns.flatMap((column) => {
    const item = select.items.find((each) => argumentName(each).value === column.name);
    if (item?.kind !== 'item' || !isGenerator(item.expression)) return [column];
    const argument = { kind: 'column', name: argumentName(item), start: item.start, end: item.end } as const;
    const names = item.aliases ?? (item.alias && [item.alias]);
    generators.push(generate(item.expression.name, [argument], names, outer.child([column]), outer.site(item)));
    return generators.at(-1)!.columns;
  });
  const sql = selectFrom(columns, generators.reduce(joinGenerated, groups.from));
  return {
    sql: select.distinct ? sql.replace('SELECT', 'SELECT DISTINCT') : sql,
    columns: columns.map(({ name, written, type }) => ({ name, written, type })),
  };
}
