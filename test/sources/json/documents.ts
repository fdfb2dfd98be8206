// These arbitraries write JSON as text, since the spelling of a value decides which path it takes.
import fc from 'fast-check';

const digits = (least: number, most: number) =>
  fc.stringMatching(new RegExp(`^[0-9]{${least},${most}}$`), { size: 'max' });
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));
const one = fc.constantFrom<string[]>;
const maybe = (part: fc.Arbitrary<string>) => fc.oneof(one(''), part);

const whole = fc.oneof(
  one('0', '2147483648', '9223372036854775808'),
  joined(one('1', '9'), fc.oneof(digits(0, 3), digits(7, 19))),
);
const fraction = joined(one('.', '.0', '.00000000000'), fc.oneof(digits(1, 3), digits(12, 18)));
const integer = joined(one('', '', '-'), whole);
const number = fc.oneof(
  {
    weight: 6,
    arbitrary: joined(integer, maybe(fraction), one('', '', '', '', 'e3', 'E-07', 'e+99', 'e400', 'e-330')),
  },
  one('NaN', '-Infinity', '-0', '-0.0', '-999', '1.000', '1709287200'),
);
const character = one(
  'a',
  'word',
  ' ',
  'é',
  '東',
  '😀',
  '}{',
  '\\"',
  '\\\\',
  '\\n',
  '\\/',
  '\\u00e9',
  '\\u0000',
  '\\ud83d\\ude00',
  '\x7f',
);
const text = fc.oneof(
  { weight: 6, arbitrary: fc.array(character, { maxLength: 6 }).map((parts) => `"${parts.join('')}"`) },
  one(
    '"n/a"',
    '"n\\/a"',
    '"NaN"',
    '"\\ud83d"',
    '"\\ude00x"',
    '"12"',
    '"1,5"',
    '"1.234"',
    '"31.01.2024"',
    '"03.02.2024"',
  ),
);
const time = joined(
  one('"2024-', '"2023-', '"0001-'),
  one('01-31', '02-28', '02-29', '04-31', '12-01', '13-01', '00-10', '06-00'),
  maybe(
    joined(
      one('T', ' ', '_'),
      one('10:00:00', '23:59:59', '24:00:00', '10:00:60', '10:00'),
      one('', '', '.5', '.123456', '.1234567', '.'),
      one('', 'Z', '+02:00'),
    ),
  ),
  one('"'),
);
const boolean = one('true', 'false');

const space = one('', '', '', ' ', '\n  ');
const list = (item: fc.Arbitrary<string>) =>
  fc.tuple(fc.array(item, { maxLength: 3 }), space).map(([items, gap]) => `[${gap}${items.join(`,${gap}`)}]`);
const anything: fc.Arbitrary<string> = fc.oneof(
  number,
  text,
  time,
  boolean,
  one('null', '{}', '[]', '[[1],[]]', '{"2":1,"1":2}', '{"x":1,"x":2}'),
);
const mostly = (value: fc.Arbitrary<string>) => fc.oneof({ weight: 14, arbitrary: value }, one('null'), anything);

function object(fields: Record<string, fc.Arbitrary<string>>) {
  const member = (key: string, value) => joined(one(`"${key}"`), space, one(':'), space, mostly(value));
  const members = Object.entries(fields).map(([key, value]) => member(key, value));
  const odd = fc.oneof(
    ...Object.entries(fields).flatMap(([key, value]) => [member(key, value), member(key.toUpperCase(), value)]),
    ...['new', '__proto__', '', '7', '\\u0069'].map((key) => member(key, anything)),
  );
  return fc
    .tuple(fc.tuple(...members), fc.oneof({ weight: 6, arbitrary: fc.constant([]) }, fc.array(odd, { maxLength: 2 })))
    .chain(([usual, others]) =>
      fc.oneof(fc.constant([...usual, ...others]), fc.shuffledSubarray([...usual, ...others])),
    )
    .map((chosen) => `{${chosen.join(',')}}`);
}

const small = fc.integer({ min: -5, max: 999 }).map(String);
const mapKey = fc.oneof(text, one('"k"', '"\\u006b"', '"K"', '"7"', '"\\u0031"', '"07"', '"__proto__"'));
const map = (value: fc.Arbitrary<string>) =>
  fc
    .array(joined(space, mapKey, space, one(':'), space, mostly(value)), { maxLength: 4 })
    .map((entries) => `{${entries.join(',')}}`);
export const record = object({
  i: fc.oneof(small, integer),
  n: integer,
  d: number,
  r: number,
  'Unit Price': fc.oneof(joined(small, maybe(joined(one('.'), digits(1, 3)))), number),
  s: fc.oneof(text, number),
  b: boolean,
  day: time,
  at: time,
  o: object({ x: small, 'In-Side': list(text), p: object({ at: time, d: number }) }),
  l: list(object({ x: small, s: text })),
  m: object({ k: small }),
  tags: map(list(text)),
});

export const SCHEMA = `i INT, n BIGINT, d DOUBLE, r FLOAT, unit_price DECIMAL(5,2), s STRING, b BOOLEAN, day DATE, at TIMESTAMP,
  o STRUCT<x: INT, in_side: ARRAY<STRING>, p: STRUCT<at: TIMESTAMP, d: DOUBLE>>, l ARRAY<STRUCT<x: DECIMAL(3,0), s: STRING>>, m MAP<STRING, INT>,
  tags MAP<STRING, ARRAY<STRING>>`;

/** Changes, removes or adds a byte somewhere. */
export function damaged(whole: fc.Arbitrary<string>) {
  const filler = fc.oneof(
    one('', '"', '{', '}', '[', ']', ',', ':', '\\', '\n', '0', 'x', '\0').map((text) => Buffer.from(text)),
    fc.constant(Buffer.of(0xe9)),
  );
  return fc.tuple(whole, fc.nat(), fc.nat(1), filler).map(([text, place, removed, added]) => {
    const bytes = Buffer.from(text);
    const at = place % bytes.length;
    return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  });
}

export function fileOf(records: (string | Buffer)[], layout: 'lines' | 'together' | 'array') {
  const [open, between, close] = { lines: ['', '\n', '\n'], together: ['', '', ''], array: ['[', ',\n', ']'] }[layout];
  const parts = records.flatMap((each, index) => (index === 0 ? [each] : [between, each]));
  return Buffer.concat([open, ...parts, close].map((part) => Buffer.from(part)));
}
