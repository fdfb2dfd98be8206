import { SqlError } from '../../../common/errors.js';
import { sameType, UNKNOWN, type Field, type SqlType } from '../../types.js';
import { cast } from '../casts.js';
import { widestType } from '../coercion.js';
import { asRelation, selectFrom } from '../query.js';
import type { Rows, Scope } from '../scope.js';
import { fieldOf, structOf, type Site, type Value } from '../values.js';

/** Gives both sides of a union the same columns in the same order, matching columns and structs' fields by name. */
export function alignedByName(left: Rows, right: Rows, padded: boolean, scope: Scope, site: Site): [Rows, Rows] {
  const unitedFields = <Each extends Field>(ours: Each[], theirs: Each[]): Each[] => {
    const all = [...ours, ...theirs.filter(({ name }) => !ours.some((field) => field.name === name))];
    return all.map((field) => {
      const namesakes = [ours, theirs].map((side) => side.filter(({ name }) => name === field.name));
      if (namesakes.some(({ length }) => length > 1))
        throw new SqlError(`two columns are named "${field.name}"; rename or remove one`, site.offset);
      const [a, b] = namesakes.flat();
      if (b) return { ...field, type: unitedType(a!.type, b.type) };
      if (padded) return field;
      throw new SqlError(
        `only one side of the union has "${field.name}"; add it, or give allowMissingColumns=True`,
        site.offset,
      );
    });
  };
  const unitedType = (a: SqlType, b: SqlType): SqlType => {
    if (a.kind === 'row' && b.kind === 'row') return { ...a, fields: unitedFields(a.fields, b.fields) };
    return a.kind === 'array' && b.kind === 'array'
      ? { ...a, element: unitedType(a.element, b.element) }
      : widestType([a, b], site);
  };
  const columns = unitedFields(left.columns, right.columns);
  const aligned = (side: Rows): Rows => {
    if (sameType({ kind: 'row', fields: side.columns }, { kind: 'row', fields: columns })) return side;
    const given = asRelation(side, scope);
    return { sql: selectFrom(picked(given.columns, columns, site), given.from), columns };
  };
  return [aligned(left), aligned(right)];
}

function picked(given: (Value & Field)[], wanted: Field[], site: Site): (Value & Field)[] {
  return wanted.map(({ name, written, type }) => ({
    name,
    written,
    type,
    sql: conformed(given.find((each) => each.name === name) ?? { sql: 'NULL', type: UNKNOWN }, type, site).sql,
  }));
}

function conformed(value: Value, type: SqlType, site: Site): Value {
  const from = value.type;
  if (sameType(from, type)) return value;
  if (from.kind === 'array' && type.kind === 'array' && from.element.kind !== 'unknown')
    return {
      sql: `transform(${value.sql}, _x -> ${conformed({ sql: '_x', type: from.element }, type.element, site).sql})`,
      type,
    };
  if (from.kind !== 'row' || type.kind !== 'row') return cast(value, type, site);
  const fields = from.fields.map((field) => ({ ...field, ...fieldOf(value, field) }));
  return { sql: `if(${value.sql} IS NOT NULL, ${structOf(picked(fields, type.fields, site)).sql})`, type };
}
