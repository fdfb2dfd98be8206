// These functions write names and values as Databricks SQL.
import { UserError } from '../../../common/errors.js';
import { NOT_AN_ALIAS } from '../../../sql/parse/databricks/tokens.js';
import { contentOf, type Literal } from './plan.js';

/** These words could start something else where a name stands. */
const AMBIGUOUS =
  /^(all|any|array|by|cast|cube|current_\w+|distinct|div|exists|fetch|grouping|interval|keys|limit|localtime\w*|offset|over|qualify|rollup|some|stream|table|tablesample|unnest|values|watermark|window)$/i;

/** This stands in the place of a seed that the code did not give. python/lakeline_dlt has the same number. */
export const NO_SEED = String(-(2n ** 62n));

/** dbutils.secrets.get() gives this, as a reference to a secret is written in Databricks' settings. */
export const SECRET = /\{\{secrets\/([^/{}]+\/[^{}]+)\}\}/;

export function refuseSecret(text: string): void {
  const secret = SECRET.exec(text)?.[1];
  if (secret === undefined) return;
  throw new UserError(
    `the secret ${secret} is used as a value, but only a Kafka password can stay in Secrets Manager; if this one need not, set the configuration value lakeline.secrets.${secret.replace('/', '.')} to it`,
  );
}

export function nameSql(name: string): string {
  if (name === '') throw new UserError('a name must not be empty');
  const isPlain = /^[a-z_]\w*$/i.test(name) && !NOT_AN_ALIAS.has(name.toUpperCase()) && !AMBIGUOUS.test(name);
  return isPlain ? name : `\`${name.replaceAll('`', '``').replace(/[\r\n]/g, ' ')}\``;
}

/** Splits a name at each dot that is outside backticks. */
export function partsOf(dotted: string): string[] {
  const parts = dotted.match(/`(?:[^`]|``)*`|[^.`]+/g) ?? [];
  if (parts.join('.') !== dotted || parts.length === 0)
    throw new UserError(`"${dotted}" is not a name; put backticks around a part that has a dot`);
  return parts.map((part) => (part.startsWith('`') ? part.slice(1, -1).replaceAll('``', '`') : part));
}

export function pathSql(dotted: string): string {
  return partsOf(dotted).map(nameSql).join('.');
}

export function textSql(text: string): string {
  const code = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${text.replace(/[\\']/g, '\\$&').replace(/[\p{Cc}\uFDD0-\uFDEF]/gu, code)}'`;
}

function floatSql(value: number | string, suffix: 'D' | 'F'): string {
  if (typeof value === 'number' && !Object.is(value, -0)) return `${value}${suffix}`;
  return `CAST('${value === 0 ? '-0.0' : value}' AS ${suffix === 'D' ? 'DOUBLE' : 'FLOAT'})`;
}

function timeText(microseconds: string): string {
  const fraction = ((BigInt(microseconds) % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const whole = new Date(Number((BigInt(microseconds) - fraction) / 1000n)).toISOString();
  return `${whole.slice(0, 10)} ${whole.slice(11, 19)}${fraction ? `.${String(fraction).padStart(6, '0')}` : ''}`;
}

function decimalText(written: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = /^(-?)(\d*)\.?(\d*)(?:E(.+))?$/i.exec(written) ?? [];
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, '0');
  const cut = Math.max(point, 0);
  return `${sign}${digits.slice(0, cut) || '0'}${digits.length > cut ? `.${digits.slice(cut)}` : ''}`;
}

function intervalSql(microseconds: bigint): string {
  const units = { SECONDS: 1_000_000n, MICROSECONDS: 1n };
  const [unit, length] = Object.entries(units).find(([, each]) => microseconds % each === 0n)!;
  return `INTERVAL ${microseconds / length} ${unit}`;
}

export function literalSql(value: Literal): string {
  if (value.null) return 'NULL';
  if (value.string !== undefined) return textSql(value.string);
  if (value.boolean !== undefined) return String(value.boolean);
  if (value.integer !== undefined) return String(value.integer);
  if (value.long !== undefined) return `${value.long}L`;
  if (value.short !== undefined) return `${value.short}S`;
  if (value.byte !== undefined) return `${value.byte}Y`;
  if (value.double !== undefined) return floatSql(value.double, 'D');
  if (value.float !== undefined) return floatSql(value.float, 'F');
  if (value.decimal) return `${decimalText(value.decimal.value)}BD`;
  if (value.binary !== undefined) return `X'${Buffer.from(value.binary, 'base64').toString('hex')}'`;
  if (value.date !== undefined) return `DATE '${new Date(value.date * 86_400_000).toISOString().slice(0, 10)}'`;
  if (value.timestamp !== undefined) return `TIMESTAMP '${timeText(value.timestamp)}'`;
  if (value.timestampNtz !== undefined) return `TIMESTAMP_NTZ '${timeText(value.timestampNtz)}'`;
  if (value.dayTimeInterval !== undefined) return intervalSql(BigInt(value.dayTimeInterval));
  if (value.array) return `array(${(value.array.elements ?? []).map(literalSql).join(', ')})`;
  throw new UserError(`a literal of the kind ${contentOf(value)[0]} is not supported`);
}

/** Returns a literal as Spark shows it in a column's name. */
export function literalLabel(value: Literal): string {
  if (typeof value.double === 'number')
    return Number.isInteger(value.double) ? `${value.double}.0` : String(value.double);
  return value.string ?? literalSql(value).replace(/^\w+ '(.*)'$|^(-?[\d.]+)[A-Z]+$/, '$1$2');
}
