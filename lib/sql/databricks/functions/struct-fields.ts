// A DataFrame's withField() and dropFields() are written as these calls, whose last arguments are a field's path.
import { storableName } from '../../storage.js';
import { member } from '../access.js';
import { fieldsOf } from '../stars.js';
import { sharing, structOf, type Value } from '../values.js';
import { constantOf, type CallSite, type Rules } from './rule.js';

/** Without a value, the field is dropped. */
function updated(call: CallSite, struct: Value, [written = '', ...deeper]: string[], value?: Value): Value {
  const fields = fieldsOf(struct, call.offset);
  const name = storableName(written);
  const inner =
    deeper.length > 0 ? updated(call, member(struct, { value: name, written }, call), deeper, value) : value;
  const fresh = inner ? [{ sql: inner.sql, type: inner.type, name, written }] : [];
  const kept = fields.flatMap((field) => (field.name === name ? fresh : [field]));
  if (!fields.some((field) => field.name === name)) kept.push(...fresh);
  if (kept.length === 0) call.refuse('that leaves a struct no field');
  const { sql, type } = structOf(kept);
  return { sql: `if(${struct.sql} IS NOT NULL, ${sql})`, type };
}

function pathOf(call: CallSite, parts: Value[]): string[] {
  return parts.map((part) => constantOf(call, part, 'name'));
}

export const structFields: Rules = {
  __with_field(call) {
    const [struct, value, ...path] = call.args(3, Infinity);
    return sharing([struct, value], (whole, given) => updated(call, whole, pathOf(call, path), given));
  },
  __drop_field(call) {
    const [struct, ...path] = call.args(2, Infinity);
    return sharing([struct], (whole) => updated(call, whole, pathOf(call, path)));
  },
};
