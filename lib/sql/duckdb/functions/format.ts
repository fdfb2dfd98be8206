import { SqlError } from '../../../common/errors.js';
import { isFloating, isInteger } from '../../coercion.js';
import { BIGINT, decimal, DOUBLE, typeName, VARCHAR } from '../../types.js';
import { bind } from '../binding.js';
import { cast, coerce } from '../casts.js';
import { javaFloatText } from '../casts/numbers.js';
import { asText } from '../casts/scalars.js';
import { refuseIf } from '../failures.js';
import { inNode } from '../node/call.js';
import { textLiteral, typed, type Typed } from '../values.js';
import { expectCount, literalArgument, signatures, type CallSite, type Rule } from './rule.js';

const PIECE = /%(?:(\d+)\$)?([-+,0]*)(\d*)(?:\.(\d+))?([^]?)|[^%]+/g;

interface Specifier {
  flags: string;
  width: number;
  precision?: number;
  conversion: string;
}

function plainText(value: Typed, call: CallSite): string {
  if (isFloating(value.type)) return javaFloatText(value.sql);
  const text = ['timestamp', 'time'].includes(value.type.kind) ? undefined : asText(value);
  return text ?? call.refuse(`of ${typeName(value.type)} (cast it to varchar first)`);
}

/** Java rounds the shortest decimal digits of a double, where C would round its exact value. */
function fixedPoint(value: Typed, places: number, call: CallSite): string {
  const number = isFloating(value.type) ? coerce(value, DOUBLE) : value;
  const digits = asText(cast(number, decimal(38, places), true, call.offset))!;
  const signed = bind(
    [digits],
    (text) => `CASE WHEN signbit(CAST(${value.sql} AS DOUBLE)) THEN '-' || ltrim(${text}, '-') ELSE ${text} END`,
  );
  const finite = refuseIf(
    `abs(CAST(${value.sql} AS DOUBLE)) >= 1e${38 - places}`,
    'format() of a number of over 38 digits',
    signed,
  );
  return isFloating(value.type)
    ? `CASE WHEN isfinite(${value.sql}) THEN ${finite} ELSE ${javaFloatText(value.sql)} END`
    : signed;
}

function converted(value: Typed, { conversion, precision }: Specifier, call: CallSite): string {
  const { sql, type } = value;
  const fitsIf = (fits: boolean): void => {
    if (!fits && type.kind !== 'unknown')
      throw new SqlError(`%${conversion} cannot format ${typeName(type)}; add a CAST`, call.offset);
  };
  switch (conversion) {
    case 's':
      return plainText(value, call);
    case 'd':
    case 'x':
      fitsIf(isInteger(type) && precision === undefined);
      return conversion === 'd' ? `CAST(${sql} AS VARCHAR)` : `lower(hex(CAST(${sql} AS BIGINT)))`;
    case 'f':
      fitsIf(isFloating(type) || type.kind === 'decimal');
      return fixedPoint(value, precision ?? 6, call);
    default:
      return call.refuse(`with %${conversion}`);
  }
}

function withThousands(number: string): string {
  return bind([number], (text) => {
    const whole = `reverse(rtrim(regexp_replace(reverse(regexp_extract(${text}, '\\d+')), '\\d{3}', '\\0,', 'g'), ','))`;
    return `regexp_replace(${text}, '\\d+', ${whole})`;
  });
}

function formatted(value: Typed, specifier: Specifier, call: CallSite): string {
  const { flags, width, precision, conversion } = specifier;
  if (conversion === 's' && /[+,0]/.test(flags)) call.refuse(`with %${flags}s`);
  let text = converted(value, specifier, call);
  if (flags.includes(',')) text = withThousands(text);
  if (flags.includes('+')) text = `regexp_replace(${text}, '^[\\dI]', '+\\0')`;
  text = `coalesce(${text}, 'null')`;
  if (precision !== undefined) {
    text = bind(
      [text],
      (all) =>
        `CASE WHEN ${conversion === 's'} OR ${value.sql} IS NULL THEN left(${all}, ${precision}) ELSE ${all} END`,
    );
  }
  if (width === 0) return text;
  return bind([text], (all) => {
    const fill = (character: string): string => `repeat('${character}', ${width} - length(${all}))`;
    if (flags.includes('-')) return `${all} || ${fill(' ')}`;
    const zeros = flags.includes('0')
      ? `regexp_replace(${all}, '^([+-]?)([\\da-f])', '\\1' || ${fill('0')} || '\\2')`
      : all;
    return bind([zeros], (padded) => `repeat(' ', ${width} - length(${padded})) || ${padded}`);
  });
}

export const formatting: Record<string, Rule> = {
  format_number: signatures(
    [[BIGINT], VARCHAR, (count) => inNode('formatNumber', count)],
    [
      [DOUBLE],
      VARCHAR,
      (x) =>
        refuseIf(
          `NOT abs(${x}) < 9e18`,
          'format_number() beyond a bigint',
          inNode('formatNumber', `CAST(trunc(${x}) AS BIGINT)`),
        ),
    ],
  ),
  format(call) {
    expectCount(call, 2, Infinity);
    const template = literalArgument(call, 0, 'format');
    const [, ...values] = call.args();
    const text = bind(
      values.map(({ sql }) => sql),
      (...names) => {
        let next = 0;
        const pieces = [...template.matchAll(PIECE)].map(([written, position, flags, width, precision, conversion]) => {
          if (conversion === undefined) return textLiteral(written);
          if (written === '%%' || written === '%n') return textLiteral(written === '%n' ? '\n' : '%');
          const index = position ? Number(position) - 1 : next++;
          if (!values[index]) throw new SqlError(`format() has no argument for ${written}`, call.offset);
          const specifier = {
            flags: flags!,
            width: Number(width),
            precision: precision ? Number(precision) : undefined,
            conversion,
          };
          return formatted({ sql: names[index]!, type: values[index].type }, specifier, call);
        });
        return pieces.join(' || ') || "''";
      },
    );
    return typed(text, VARCHAR);
  },
};
