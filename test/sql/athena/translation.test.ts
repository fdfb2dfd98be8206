// These tests cover what recorded answers cannot show: how often things are evaluated, what is refused, and what the
// messages say.
import { describe, expect, test } from 'vitest';
import { NotLocalError } from '../../../lib/common/errors.js';
import { translateStatement } from '../../../lib/sql/duckdb/translate.js';
import { plainMessage } from '../../../lib/sql/duckdb/values.js';
import { statementFromText } from '../../../lib/sql/parse/statement.js';
import { literal } from '../../../lib/sql/quote.js';
import { localEngine } from './local.js';

const engine = await localEngine();
const ROW = "(VALUES (1, 'a', 1.5, TIMESTAMP '2024-01-02 03:04:05', ARRAY[1])) t(i, s, x, ts, a)";

function translated(expression: string): string {
  return translateStatement(statementFromText(`SELECT ${expression} FROM ${ROW}`), () => expect.unreachable()).sql;
}

async function valuesOf(query: string): Promise<unknown[]> {
  return (await engine.query(query)).rows.map(([value]) => value);
}

describe('a random argument is evaluated once', () => {
  test.each([
    ['nullif(random(2), 1)', ['0', null]],
    ['CASE random(2) WHEN 0 THEN 0 WHEN 1 THEN 1 END', ['0', '1']],
    ['coalesce(nullif(random(2), 0), 5 / (n - n + 1))', ['1', '5']],
    ['6 / (random(2) + 1)', ['3', '6']],
    ['try(6 / random(2))', ['6', null]],
    ['random(2) * 2 BETWEEN 1 AND 1', ['false']],
    ['random(2) * 2.0 BETWEEN 1 AND 1', ['false']],
    ["CAST(if(random() < 0.5, '1', '2') AS integer)", ['1', '2']],
    ['greatest(if(random() < 0.5, 5), 1)', ['5', null]],
    ['cardinality(array_distinct(repeat(uuid(), 3)))', ['1']],
    ["length(replace(CAST(uuid() AS varchar), '-', ''))", ['32']],
    ['try(cardinality(shuffle(ARRAY[1, 2])) + cardinality(transform(ARRAY[1], e -> random())))', ['3']],
    ['(SELECT count(DISTINCT u) FROM UNNEST(ARRAY[uuid(), uuid()]) v(u))', ['2']],
  ])('%s', async (expression, expected) => {
    const query = `SELECT DISTINCT ${expression} FROM UNNEST(sequence(1, 500)) t(n) ORDER BY 1`;
    expect(await valuesOf(query)).toEqual(expected);
  });
});

describe('the translation grows in step with the nesting', () => {
  test.each([
    ['i', '(? / i)'],
    ['i', 'nullif(?, 0)'],
    ['i', 'coalesce(?, 1 / i)'],
    ['i', 'CASE ? WHEN 1 THEN 1 WHEN 2 THEN 2 END'],
    ['i', 'CAST(CAST(? AS varchar) AS integer)'],
    ['i', 'a[?]'],
    ['i', 'try(? + 1)'],
    ['x', 'round(greatest(?, x), 2)'],
    ['x', 'if(? = x, x)'],
    ['true', '(? AND 1 / i > 0)'],
    ['s', "replace(upper(substr(?, -9)), 'a', s)"],
    ['s', "regexp_replace(?, 'a+$', 'b')"],
    ['s', "json_extract_scalar(?, '$.a')"],
    ['ts', "date_add('day', i, ? AT TIME ZONE 'Asia/Tokyo')"],
    ['a', 'array_distinct(reverse(? || a))'],
  ])('%s in %s', async (seed, template) => {
    const nested = (depth: number): string => (depth === 0 ? seed : template.replace('?', () => nested(depth - 1)));
    expect(translated(nested(16)).length).toBeLessThan(2.5 * translated(nested(8)).length);
    expect(await valuesOf(`SELECT ${nested(16)} FROM ${ROW}`)).toHaveLength(1);
  });
});

test('conditions inside a lambda add no lambdas, each of which would double the time to plan', () => {
  const lambdas = (depth: number): number =>
    translated(`transform(a, e -> ${'if(e > 0, '.repeat(depth)}1 / e${')'.repeat(depth)})`).split('lambda').length;
  expect(lambdas(8)).toBe(lambdas(1));
});

test("an internal error loses DuckDB's stack trace", () => {
  expect(plainMessage('INTERNAL Error: oops\n\nStack Trace:\n\nlibduckdb.so')).toMatch(
    /^INTERNAL Error: oops \(a fault of the local engine.*\)$/,
  );
});

test('a failure inside TRY spoils no other row', async () => {
  const rows =
    'SELECT n, try(CASE WHEN n % 3 = 0 THEN n / (n % 2) ELSE n END) AS v FROM UNNEST(sequence(1, 6000)) t(n)';
  expect(await valuesOf(`SELECT count(*) FROM (${rows}) WHERE v = n`)).toEqual(['5000']);
});

test("the user's text stays text", async () => {
  const text = `'); SELECT error('x') -- "\\`;
  const [quoted, inJoda] = [literal(text), literal(`'${text.replaceAll("'", "''")}'`)];
  const name = `"${text.toLowerCase().replaceAll('"', '""')}"`;
  const expressions = [
    `format(${literal(`${text}%s`)}, '')`,
    `date_format(ts, ${quoted})`,
    `format_datetime(ts, ${inJoda})`,
    `if(date_parse(${quoted}, ${quoted}) < ts, ${quoted})`,
    `regexp_extract(${quoted}, ${literal(`\\Q${text}\\E`)})`,
    `json_extract_scalar(${literal(JSON.stringify({ [text]: text }))}, ${literal(`$[${JSON.stringify(text)}]`)})`,
    `CAST(CAST(CAST(ROW(${quoted}) AS row(${name} varchar)) AS json) AS row(${name} varchar)).${name}`,
    `listagg(v, ${quoted}) WITHIN GROUP (ORDER BY v)`,
  ];
  const query = `SELECT ARRAY[${expressions.join(', ')}] FROM ${ROW}, UNNEST(ARRAY['', '']) u(v) GROUP BY ts`;
  expect(await valuesOf(query)).toEqual([expressions.map(() => text)]);
});

describe('what cannot be promised is refused by name', () => {
  test.each([
    ['word_stem(s)', 'the function word_stem()'],
    ['CAST(s AS char(3))', 'the type char(3)'],
    ["contains('10.0.0.0/8', CAST(s AS ipaddress))", 'a cast to ipaddress'],
    ["regexp_like(s, 'a\\G')", '\\G in a regular expression'],
    ["regexp_like(s, '(a)?b\\1')", 'a reference to an optional group'],
    ["json_value(s, 'lax $.a + 1')", "+ in the JSON path 'lax $.a + 1'"],
    ['json_value(s, \'lax $[$i]\' PASSING i AS "i")', 'json_value() with PASSING'],
    ["typeof(s || 'b')", 'typeof() of text'],
    ['(SELECT 1 FROM ((VALUES 1) u CROSS JOIN (VALUES 2) v) w)', 'an alias for a join'],
    ['date_format(ts, s)', 'date_format() with a format that is not a literal'],
    ["json_extract(s, '$.a[*]')", "the JSON path '$.a[*]'"],
    ['array_agg(i ORDER BY s) OVER ()', 'ORDER BY inside a window aggregate'],
    ['CASE random(2) WHEN 0 THEN (SELECT 1) WHEN 1 THEN 2 END', 'a random value that decides'],
    ['s || NULL', 'concat() of a bare NULL'],
  ])('%s', (expression, what) => {
    expect(() => translated(expression)).toThrow(NotLocalError);
    expect(() => translated(expression)).toThrow(what);
  });

  test.each([
    ["regexp_extract(s, '(?=a)(?:(a)|b)+', 1)", 'an optional group inside a repeat'],
    ["regexp_like(s, s || '\\G')", '\\G in a regular expression'],
    ["TRY_CAST('-2024-01-0' || CAST(i AS varchar) AS date)", 'a negative year'],
    ["date_parse('+2024' || s, '%Ya')", 'a year with a sign'],
    ["parse_datetime('2024' || s, 'yy''a')", 'more or fewer digits than its format'],
    ["parse_datetime('EST' || s, 'z''a')", 'a zone such as EST'],
    ["from_utf8(to_utf8(s) || X'ff')", 'bytes that are not UTF-8'],
    [`json_extract_scalar('{"a": "\\ud83d"}' || trim(s, 'a'), '$.a')`, 'half of a surrogate pair'],
    ["CAST(TIMESTAMP '1969-12-31 10:00:00.5' - i * INTERVAL '1' DAY AS time)", 'before 1970 with a fraction'],
    [`CAST(rpad(replace(s, 'a', '25'), 37, '0') AS decimal(37,0)) / DECIMAL '0.1'`, 'a decimal quotient of 39 digits'],
    ["from_iso8601_date('+12024-01-0' || CAST(i AS varchar))", 'ISO 8601 text other than'],
    ["CAST(CAST(ts AS varchar) || '.123456789' AS timestamp(9))", 'finer than a microsecond'],
  ])('%s, even inside TRY', async (expression, what) => {
    await expect(engine.query(`SELECT try(${expression}) FROM ${ROW}`)).rejects.toThrow(what);
  });
});

describe('a mistake is named with its likely fix', () => {
  test.each([
    ["json_value(s, '$.a')", "start the path with lax or strict: 'lax $.a'"],
    ["regexp_like(s, '[\\w-\\s]')", 'write \\- for a hyphen'],
    ['nvl(s, s)', 'Athena has no function nvl(); use coalesce(x, y)'],
    ['any_value(s)', 'use arbitrary(x)'],
    ['lenght(s)', 'did you mean length()?'],
    ['md5(s)', 'md5() does not take (varchar); pass to_utf8(text)'],
    ['s + s', 'join text with ||'],
    ['ts + 1', 'use date_add'],
    ["ts > '2024-01-01'", 'mixes timestamp(0) and varchar; Athena needs a CAST'],
    ['CAST(i AS timestamp)', 'use from_unixtime(seconds)'],
    ['CAST(a AS varchar)', 'use json_format(CAST(… AS json))'],
    ["date_trunc('days', ts)", 'did you mean "day"?'],
    ["ts AT TIME ZONE 'Paris'", "'Paris' is not a time zone"],
    ['CAST(s AS integer)', "Cannot cast 'a' to integer"],
    ['i / (i - 1)', 'Division by zero'],
    ['a[2]', 'Array subscript 2 is outside 1 to 1; element_at gives NULL instead'],
    ["date_parse(s, '%Y')", 'Invalid format: "a"'],
  ])('%s', async (expression, message) => {
    await expect(engine.query(`SELECT ${expression} FROM ${ROW}`)).rejects.toThrow(message);
  });
});
