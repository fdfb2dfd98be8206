import { isFloating, isInteger } from '../../coercion.js';
import type { SqlType } from '../../types.js';
import { bind, each, strict } from '../binding.js';
import { javaFloatText } from '../casts/numbers.js';
import { asText } from '../casts/scalars.js';
import { isZoned } from '../dates/zones.js';
import { joined } from '../lists.js';
import { fieldOf, textLiteral, type Typed } from '../values.js';
import { jsonNumber, quoted } from './text.js';

const WITHOUT_JSON_FORM = ['varbinary', 'time', 'interval', 'uuid'];

/** Translates CAST(… AS json), if Athena has that cast for the type. */
export function toJson(value: Typed): string | undefined {
  return hasJsonForm(value.type) ? jsonText(value) : undefined;
}

export function isJsonKey(type: SqlType): boolean {
  return isInteger(type) || isFloating(type) || ['unknown', 'varchar', 'boolean', 'decimal'].includes(type.kind);
}

function hasJsonForm(type: SqlType): boolean {
  if (type.kind === 'array') return hasJsonForm(type.element);
  if (type.kind === 'map') return isJsonKey(type.key) && hasJsonForm(type.value);
  if (type.kind === 'row') return type.fields.every((field) => hasJsonForm(field.type));
  return !isZoned(type) && !WITHOUT_JSON_FORM.includes(type.kind);
}

function member(value: Typed): string {
  return `coalesce(${jsonText(value)}, 'null')`;
}

function jsonText(value: Typed): string {
  const { sql, type } = value;
  switch (type.kind) {
    case 'json':
      return sql;
    case 'varchar':
      return quoted(sql);
    case 'date':
    case 'timestamp':
      return `'"' || ${asText(value)!} || '"'`;
    case 'real':
    case 'double':
      return jsonNumber(sql);
    case 'array':
      return strict(
        [sql],
        (list) =>
          `'[' || ${joined(
            each(list, (item) => member({ sql: item, type: type.element })),
            "','",
          )} || ']'`,
      );
    case 'map':
      return strict([sql], (map) => {
        const entries = each(`map_entries(${map})`, (entry) => {
          const key = isFloating(type.key)
            ? javaFloatText(`${entry}.key`)
            : asText({ sql: `${entry}.key`, type: type.key })!;
          return bind(
            [key],
            (name) => `[${name}, ${quoted(name)} || ':' || ${member({ sql: `${entry}.value`, type: type.value })}]`,
          );
        });
        return `'{' || ${joined(
          each(`list_sort(${entries})`, (entry) => `${entry}[2]`),
          "','",
        )} || '}'`;
      });
    case 'row':
      return strict([sql], (row) => {
        const members = type.fields.map(
          ({ name }, index) =>
            `${textLiteral(`${JSON.stringify(name)}:`)} || ${member(fieldOf({ sql: row, type }, index))}`,
        );
        return `'{' || concat_ws(',', ${members.join(', ')}) || '}'`;
      });
    default:
      return asText(value)!;
  }
}
