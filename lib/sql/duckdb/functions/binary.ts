import { BIGINT, INTEGER, VARBINARY, VARCHAR, type SqlType } from '../../types.js';
import { bind, evaluated } from '../binding.js';
import { failIf, message, refusal } from '../failures.js';
import { typed } from '../values.js';
import { signed } from './bits.js';
import { expectCount, signatures, type Rule } from './rule.js';

const toText = (build: (bytes: string) => string): Rule => signatures([[VARBINARY], VARCHAR, build]);

/** Defines a function that takes its digits as text or as bytes. */
function fromText(build: (text: string) => string): Rule {
  return signatures(
    [[VARCHAR], VARBINARY, build],
    [[VARBINARY], VARBINARY, (bytes) => bind([`decode(${bytes})`], build)],
  );
}

/** Java accepts missing padding, but not wrong padding. */
function fromBase64(text: string, extra: string): string {
  const digit = `[A-Za-z0-9${extra}]`;
  const valid = `regexp_full_match(${text}, '(?:${digit}{4})*(?:${digit}{2}(?:==)?|${digit}{3}=?)?')`;
  const padded = `translate(${text}, '-_', '+/') || repeat('=', (4 - length(${text}) % 4) % 4)`;
  return failIf(`NOT ${valid}`, message`Not valid base64: ${text}`, `from_base64(${padded})`);
}

/** Decodes bytes to text. Athena puts U+FFFD in place of what is not UTF-8, by rules that DuckDB lacks. */
export function decoded(bytes: string): string {
  return evaluated(
    [bytes],
    (input) =>
      `CASE WHEN ${input} IS NOT NULL THEN coalesce(TRY(decode(${input})), ${refusal('decoding bytes that are not UTF-8')}) END`,
  );
}

function toBigEndian(type: SqlType, width: number): Rule {
  return signatures([
    [type],
    VARBINARY,
    (number) => `unhex(right(lpad(hex(CAST(${number} AS BIGINT)), 16, '0'), ${width / 4}))`,
  ]);
}

function fromBigEndian(type: SqlType, width: number): Rule {
  const read = (bytes: string): string =>
    failIf(
      `octet_length(${bytes}) <> ${width / 8}`,
      message`Expected ${String(width / 8)} bytes, but got ${`octet_length(${bytes})`}`,
      signed(`CAST('0x' || hex(${bytes}) AS UBIGINT)`, width),
    );
  return signatures([[VARBINARY], type, read]);
}

export const binary: Record<string, Rule> = {
  to_utf8: signatures([[VARCHAR], VARBINARY, (text) => `encode(${text})`]),
  from_utf8: signatures([[VARBINARY], VARCHAR, decoded], [[VARBINARY, VARCHAR], VARCHAR, decoded]),
  to_hex: toText((bytes) => `hex(${bytes})`),
  from_hex: fromText((text) =>
    failIf(
      `NOT regexp_full_match(${text}, '(?:[0-9a-fA-F]{2})*')`,
      message`Not valid hexadecimal: ${text}`,
      `unhex(${text})`,
    ),
  ),
  to_base64: toText((bytes) => `to_base64(${bytes})`),
  to_base64url: toText((bytes) => `translate(to_base64(${bytes}), '+/', '-_')`),
  from_base64: fromText((text) => fromBase64(text, '+/')),
  from_base64url: fromText((text) => fromBase64(text, '_-')),
  to_big_endian_32: toBigEndian(INTEGER, 32),
  to_big_endian_64: toBigEndian(BIGINT, 64),
  from_big_endian_32: fromBigEndian(INTEGER, 32),
  from_big_endian_64: fromBigEndian(BIGINT, 64),
  uuid(call) {
    expectCount(call, 0);
    return call.volatile(typed('uuid()', { kind: 'uuid' }));
  },
};
