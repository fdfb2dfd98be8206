import { isInteger } from '../../coercion.js';
import { literal } from '../../quote.js';
import { decimal, typeName, VARCHAR } from '../../types.js';
import { cast, orInvalid } from '../casts.js';
import { castTo, refusal, sharing } from '../values.js';
import { argumentAs, constantOf, type Rule, type Rules } from './rule.js';

const FORMAT = /^(S|MI)?(\$)?([09]+(?:[,G][09]+)*)(?:([.D])([09]*))?(\$)?(S|MI)?$/;

const digits = (fewest: number, most: number): string => String.raw`(?:\s*\d){${fewest},${most}}\s*`;

/** A group that starts with 0 must be full. Groups on the left may be absent, unless one of them starts with 0. */
function wholePattern(groups: string[]): string {
  const last = groups.at(-1)!;
  const own = digits(last.startsWith('0') ? last.length : 0, last.length);
  const before = groups.slice(0, -1);
  if (before.length === 0) return own;
  return `(?:${wholePattern(before)},)${before.some((group) => group.startsWith('0')) ? '' : '?'}${own}`;
}

function toNumber(orNull: boolean): Rule {
  return (call) => {
    const [value, given] = call.args(2);
    const format = constantOf(call, given, 'format');
    const [, signBefore, dollarBefore, whole = '', point, fraction = '', dollarAfter, signAfter] =
      FORMAT.exec(format.toUpperCase()) ?? call.refuse(`with the format ${format}`);
    const sign = (written?: string): string => (written === 'S' ? '[+-]?' : written ? '-?' : '');
    const groups = whole.split(/[,G]/);
    const pattern = [
      sign(signBefore),
      dollarBefore && String.raw`\$`,
      wholePattern(groups),
      point && String.raw`(?:\.${digits(0, fraction.length)})?`,
      dollarAfter && String.raw`\$`,
      sign(signAfter),
    ].join('');
    const type = decimal(groups.join('').length + fraction.length, fraction.length);
    return sharing([argumentAs(call, value, 'string')], ({ sql }) => {
      const number = castTo(`if(strpos(${sql}, '-') > 0, '-0', '0') || regexp_replace(${sql}, '[^0-9.]', '')`, type);
      const attempt = `if(regexp_like(${sql}, ${literal(`^${pattern}$`)}) AND regexp_like(${sql}, '[0-9]'),  ${number.sql})`;
      return { sql: orNull ? attempt : orInvalid(attempt, sql, type), type };
    });
  };
}

/** Supports the usual formats, whose groups all start with 9 (for spaces on the left) or all start with 0. */
export const numberAsText: Rule = (call) => {
  const [value, given] = call.args(2);
  const format = constantOf(call, given, 'format');
  const refuse = (): never => call.refuse(`with the format ${format}`);
  const [, signBefore, dollarBefore = '', whole = '', point, fraction = '', dollarAfter, signAfter] =
    FORMAT.exec(format.toUpperCase()) ?? refuse();
  const groups = whole.split(/[,G]/);
  if (groups.some((group) => group[0] !== whole[0]) || (point && !fraction) || dollarAfter) refuse();
  const width = groups.join('').length;
  const type = decimal(width + fraction.length, fraction.length);
  const exact = value.type.kind === 'decimal' || isInteger(value.type) ? value : cast(value, decimal(30, 15), call);
  return sharing([exact], ({ sql }) => {
    const fitted = `TRY_CAST(abs(${sql}) AS ${typeName(type)})`;
    const padded = `lpad(CAST(${fitted} AS varchar), ${width + (point ? fraction.length + 1 : 0)}, '0')`;
    const places = groups.map(({ length }) => `(.{${length}})`).join('');
    const grouped = `regexp_replace(${padded}, '^${places}', '${groups.map((_, index) => `$${index + 1}`).join(',')}')`;
    const digits = whole.startsWith('0') ? grouped : `ltrim(${grouped}, '0,')`;
    const aligned = (text: string, to: number): string => `replace(lpad(${text}, ${to}, ' '), ' .', '0.')`;
    const sign = (written?: string): string =>
      written ? `if(${sql} < 0, '-', '${written === 'S' ? '+' : ' '}')` : "''";
    const length = whole.length + (point ? fraction.length + 1 : 0);
    const start = dollarBefore
      ? `${sign(signBefore)} || '$' || ${aligned(digits, length)}`
      : aligned(`${sign(signBefore)} || ${digits}`, length + (signBefore ? 1 : 0));
    // If there are no digits at all, the sign comes before the spaces.
    const text = signAfter ? `regexp_replace(${start} || ${sign(signAfter)}, '( +)[+]', '+$1')` : start;
    const tooLong = refusal(`a number with more digits than the format ${format}; round it`, VARCHAR);
    return {
      sql: `if(${fitted} IS DISTINCT FROM abs(${sql}), ${tooLong}, ${text})`,
      type: VARCHAR,
    };
  });
};

export const numberText: Rules = { to_number: toNumber(false), try_to_number: toNumber(true) };
