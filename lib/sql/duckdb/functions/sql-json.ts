// These are the functions of standard SQL/JSON, whose paths start with lax or strict.
import { SqlError } from '../../../common/errors.js';
import type { JsonClauses } from '../../ast.js';
import { isNumeric } from '../../coercion.js';
import { literal } from '../../quote.js';
import { BIGINT, BOOLEAN, DOUBLE, VARCHAR, type SqlType } from '../../types.js';
import { bindBefore } from '../binding.js';
import { cast, coerceTo } from '../casts.js';
import { failure, message } from '../failures.js';
import { readPath } from '../json/path.js';
import { fallibleInNode } from '../node/call.js';
import { textLiteral, typed, type Typed } from '../values.js';
import { argumentAs, checkedAt, literalArgument, type CallSite, type Rule } from './rule.js';

const TAGGED_TYPES: Record<string, SqlType> = { s: VARCHAR, i: BIGINT, d: DOUBLE, b: BOOLEAN };

function withPath(build: (call: CallSite, clauses: JsonClauses, operands: [string, string]) => Typed): Rule {
  return (call) => {
    const clauses = call.written.json ?? call.refuse('with PASSING, an encoding or a clause that is out of place');
    if (call.arg(0).type.kind === 'json')
      throw new SqlError(`${call.name}() reads text; pass json_format(…)`, call.offset);
    const path = literalArgument(call, 1, 'path');
    checkedAt(call, () => readPath(path));
    return build(call, clauses, [argumentAs(call, 0, VARCHAR).sql, textLiteral(path)]);
  };
}

/** Gives NULL where the item does not convert. */
function converted(item: string, to: SqlType, offset: number): string {
  const takesAny = isNumeric(to) || to.kind === 'varchar' || to.kind === 'boolean';
  const branches = Object.entries(TAGGED_TYPES)
    .filter(([, type]) => takesAny || type === VARCHAR)
    .map(([tag, type]) => `WHEN '${tag}' THEN ${cast(typed(`substr(${item}, 2)`, type), to, true, offset).sql}`);
  return `CASE ${item}[1] ${branches.join(' ')} END`;
}

export const sqlJson: Record<string, Rule> = {
  json_exists: withPath((_, { onError = 'FALSE' }, operands) =>
    typed(fallibleInNode('jsonExists', ...operands, literal(onError)), BOOLEAN),
  ),
  json_query: withPath((call, { returning = VARCHAR, shape = '', onEmpty = 'NULL', onError = 'NULL' }, operands) => {
    if (returning.kind !== 'varchar') call.refuse('returning anything but varchar');
    const text = fallibleInNode('jsonQuery', ...operands, ...[shape, onEmpty, onError].map(literal));
    return cast(typed(text, VARCHAR), returning, false, call.offset);
  }),
  json_value: withPath((call, { returning = VARCHAR, onEmpty, onError }, operands) =>
    call.lazily(() => {
      const outcome = (clause: string | undefined, index: number, fault: string): string => {
        if (clause === 'DEFAULT') return coerceTo(call.arg(index), returning, 'DEFAULT', call.offset).sql;
        return clause === 'ERROR' ? failure(fault) : 'NULL';
      };
      const empty = outcome(onEmpty, 2, message`JSON path found no items`);
      const error = outcome(onError, call.count - 1, message`cannot extract SQL scalar from JSON`);
      const value = bindBefore(fallibleInNode('jsonValue', ...operands), empty + error, (item) => {
        const result = converted(item, returning, call.offset);
        const orError = error === 'NULL' ? result : `coalesce(${result}, ${error})`;
        return `CASE WHEN ${item} = 'empty' THEN ${empty} WHEN ${item} IS NOT NULL THEN ${orError} END`;
      });
      return typed(value, returning);
    }),
  ),
};
