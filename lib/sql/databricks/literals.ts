import { SqlError } from '../../common/errors.js';
import type { ExpressionOf } from '../ast.js';
import { literal } from '../quote.js';
import {
  BIGINT,
  DATE,
  decimal,
  DOUBLE,
  INTEGER,
  MAX_DECIMAL_DIGITS,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type SqlType,
} from '../types.js';
import { cast } from './casts.js';
import { castTo, text, unsupported, type Site, type Value } from './values.js';

const SUFFIXES: Record<string, SqlType> = {
  L: BIGINT,
  S: { kind: 'smallint' },
  Y: { kind: 'tinyint' },
  D: DOUBLE,
  F: { kind: 'real' },
};

export function numberLiteral(written: string, site: Site): Value {
  const [, digits = '', suffix = ''] = /^(.*?)(BD|[LSYDF])?$/.exec(written.toUpperCase())!;
  const type = SUFFIXES[suffix] ?? (digits.includes('E') && !suffix ? DOUBLE : undefined);
  if (type) return { ...castTo(literal(digits), type), constant: digits };
  if (digits.includes('E')) unsupported(`the literal ${written}`, site);
  const [whole = '', fraction] = digits.replace(/^-?0*/, '').split('.');
  if (fraction === undefined && !suffix) {
    const value = BigInt(digits);
    const bits = [32, 64].find((size) => BigInt.asIntN(size, value) === value);
    if (bits) return { sql: literal(value), type: bits === 32 ? INTEGER : BIGINT, constant: String(value) };
  }
  const precision = Math.max(1, whole.length + (fraction?.length ?? 0));
  if (precision > MAX_DECIMAL_DIGITS)
    throw new SqlError(`a number has at most ${MAX_DECIMAL_DIGITS} digits`, site.offset);
  // On Athena a bare 1.5 is a double.
  return { ...castTo(literal(digits), decimal(precision, fraction?.length ?? 0)), constant: digits };
}

export function typedLiteral({ type, value }: ExpressionOf<'typedLiteral'>, site: Site): Value {
  if (!/^(date|timestamp(_[nl]tz)?)$/.test(type)) unsupported(`a literal of type ${type}`, site);
  const target = type === 'date' ? DATE : type === 'timestamp_ntz' ? TIMESTAMP_NTZ : TIMESTAMP;
  if (type === 'timestamp_ntz' && /:.*[A-Z+-]/.test(value)) unsupported('a TIMESTAMP_NTZ literal with a zone', site);
  return cast(text(value), target, { ...site, ansi: true });
}
