// Composes expressions from templates, in which `{type}` stands for any expression of that type.
// A template marked `!` can fail. Nested, it goes inside TRY: whether a failure beside a NULL is reached depends on
// the order of evaluation, which SQL leaves open.
import { tableFrom, type Block } from './cases.js';

const TABLE = tableFrom(`FROM (VALUES
  (7, BIGINT '3000000000', 2.5, DECIMAL '12.35', 'a,b, C', true, DATE '2024-02-29', TIMESTAMP '2024-03-10 06:59:59.123', ARRAY[3, 1, 3]),
  (-3, -41, -0.125, DECIMAL '-0.05', '-12', false, DATE '1999-12-31', TIMESTAMP '2001-01-31 00:00:00', ARRAY[NULL, -2]),
  (0, 0, 0.0, DECIMAL '0', '', NULL, DATE '1970-01-01', NULL, ARRAY[]),
  (1, NULL, 1e10, DECIMAL '999.99', ' é😀 1.50', true, NULL, TIMESTAMP '2024-11-03 05:30:00.999', ARRAY[1]),
  (NULL, 2, NULL, NULL, NULL, false, DATE '2023-03-31', TIMESTAMP '2023-12-31 23:59:59.5', NULL),
  (2, 10, 0.1, DECIMAL '2.50', '2024-01-02', true, DATE '2024-12-30', TIMESTAMP '2024-12-30 12:00:00', ARRAY[0, 5, 2, 2])
) t(i, l, x, d, s, b, day, ts, a)`);

const LEAVES = {
  int: ['i', 'n', '2', '-1', '0'],
  long: ['l', "BIGINT '5'"],
  double: ['x', '1.5', '-0.25'],
  decimal: ['d', "DECIMAL '0.3'"],
  text: ['s', 's', "'b'", "','", "'7'"],
  bool: ['b', 'i > 0'],
  date: ['day', "DATE '2024-01-31'"],
  timestamp: ['ts', "TIMESTAMP '2024-02-29 10:30:00.000'"],
  zoned: ["with_timezone(ts, 'Europe/Paris')", "(ts AT TIME ZONE 'America/New_York')"],
  array: ['a', 'ARRAY[1, 2]'],
  texts: ["split(s, ',')"],
  map: ["map(ARRAY['b', '7'], ARRAY[i, n])"],
};
type Kind = keyof typeof LEAVES;

// prettier-ignore
const TEMPLATES: Record<Kind, string[]> = {
  int: ['!{int} + {int}', '!{int} - {int}', '!{int} * {int}', '!{int} / {int}', '!{int} % {int}', '-{int}', 'abs({int})', 'sign({int})',
    'round({int}, -1)', '!CAST({text} AS integer)', 'TRY_CAST({text} AS integer)', 'TRY_CAST({double} AS integer)',
    '!CAST({decimal} AS integer)', '!CAST({long} AS integer)', 'CAST({bool} AS integer)', '!{array}[{int}]', '!element_at({array}, {int})',
    'array_max({array})', 'array_min({array})', 'element_at({map}, {text})', 'reduce({array}, {int}, (p, q) -> p + q, p -> p)'],
  long: ['{long} + {int}', '!{long} * {long}', '!{long} / {int}', '!mod({long}, {int})', 'length({text})', 'strpos({text}, {text})',
    'cardinality({array})', 'cardinality({map})', 'array_position({array}, {int})', 'year({date})', 'week({date})', 'dow({timestamp})',
    'hour({zoned})', 'millisecond({timestamp})', "date_diff('day', {date}, {date})", "date_diff('month', {timestamp}, {timestamp})",
    "date_diff('hour', {zoned}, {timestamp})", "date_diff('day', {zoned}, {zoned})", 'bitwise_xor({long}, {int})',
    'crc32(to_utf8({text}))', 'levenshtein_distance({text}, {text})', 'to_milliseconds({timestamp} - {timestamp})'],
  double: ['{double} + {decimal}', '{double} - {long}', '{double} * {double}', '{double} / {int}', '{double} % {double}',
    'round({double})', 'round({double}, 2)', 'floor({double})', 'ceil({double})', 'truncate({double})', 'sqrt({double})',
    'CAST({decimal} AS double)', 'TRY_CAST({text} AS double)', 'to_unixtime({zoned})'],
  decimal: ['{decimal} + {decimal}', '{decimal} - {int}', '!{decimal} * {decimal}', '!{decimal} / {decimal}', '!{decimal} / {int}',
    '!{decimal} % {decimal}', 'round({decimal}, 1)', 'round({decimal})', 'floor({decimal})', 'truncate({decimal}, 1)', 'abs({decimal})',
    'TRY_CAST({double} AS decimal(12,3))', 'TRY_CAST({text} AS decimal(6,1))', '!CAST({decimal} AS decimal(4,1))'],
  text: ['{text} || {text}', "concat_ws('-', {text}, {text})", 'upper({text})', 'lower({text})', 'trim({text})', 'reverse({text})',
    'substr({text}, {int})', 'substr({text}, {int}, {int})', 'replace({text}, {text}, {text})', '!lpad({text}, 5, {text})',
    '!split_part({text}, {text}, {int})', "regexp_extract({text}, '(\\d+)\\D', 1)", "regexp_replace({text}, '[^\\w]+', '_')",
    'CAST({long} AS varchar)', 'CAST({double} AS varchar)', 'CAST({decimal} AS varchar)', 'CAST({timestamp} AS varchar)',
    'CAST({zoned} AS varchar)', 'CAST({date} AS varchar)', "date_format({timestamp}, '%Y-%m-%d %h%p')", 'to_iso8601({zoned})',
    "format_datetime({zoned}, 'yyyy-MM-dd HH:mm ZZ')", "array_join({texts}, {text})", "array_join({array}, ',', {text})",
    '!element_at({texts}, {int})', 'to_hex(md5(to_utf8({text})))', 'url_encode({text})', "format('%s:%.1f', {text}, {double})",
    'json_format(CAST({map} AS json))', "json_extract_scalar(CAST(ARRAY[{double}] AS json), '$[0]')", "json_extract_scalar({text}, '$')"],
  bool: ['{bool} AND {bool}', '{bool} OR {bool}', 'NOT {bool}', '{int} < {decimal}', '{double} >= {double}', '{double} = {long}',
    '{text} <= {text}', '{date} < {timestamp}', '{zoned} = {timestamp}', '{array} = {array}', '{map} <> {map}', '{text} IS NULL',
    '{long} IS DISTINCT FROM {int}', '{double} BETWEEN {int} AND {double}', '{int} IN ({int}, {long})', "{text} LIKE '%1_'",
    "regexp_like({text}, '^.\\d+$')", 'starts_with({text}, {text})', 'contains({array}, {int})', 'arrays_overlap({array}, {array})',
    'any_match({array}, e -> e > {int})', 'TRY_CAST({text} AS boolean)'],
  date: ['date({timestamp})', 'date({zoned})', 'TRY_CAST({text} AS date)', "date_add('month', {int} % 99, {date})",
    "{date} - INTERVAL '45' DAY", "date_trunc('week', {date})", 'last_day_of_month({timestamp})'],
  timestamp: ['CAST({date} AS timestamp)', 'CAST({zoned} AS timestamp)', 'TRY_CAST({text} AS timestamp)', "{timestamp} + INTERVAL '1' MONTH",
    "date_add('hour', {int} % 999, {timestamp})", "date_trunc('quarter', {timestamp})", "!date_parse({text}, '%Y-%m-%d')"],
  zoned: ["{zoned} AT TIME ZONE '+05:45'", "{timestamp} AT TIME ZONE 'Australia/Sydney'", "with_timezone({timestamp}, 'America/New_York')",
    'from_unixtime({int})', 'from_iso8601_timestamp(to_iso8601({zoned}))', "date_trunc('day', {zoned})", "date_add('day', {int} % 999, {zoned})",
    "{zoned} + INTERVAL '90' MINUTE"],
  array: ['ARRAY[{int}, {int}]', '{array} || {array}', '{array} || {int}', 'array_sort({array})', 'array_distinct({array})', 'reverse({array})',
    '!slice({array}, {int}, 2)', 'array_remove({array}, {int})', 'array_union({array}, {array})', 'array_except({array}, {array})',
    'array_intersect({array}, {array})', 'transform({array}, e -> e * {int})', 'filter({array}, e -> e <> {int})',
    'zip_with({array}, {array}, (p, q) -> p - q)', 'transform({texts}, e -> TRY_CAST(e AS integer))', 'array_sort(map_values({map}))',
    'CAST(json_parse(json_format(CAST({array} AS json))) AS array(integer))'],
  texts: ['!split({text}, {text})', "regexp_extract_all({text}, '\\w')", "regexp_split({text}, '[ ,]+')", 'array_sort(map_keys({map}))',
    'CAST({array} AS array(varchar))', 'ARRAY[{text}, {text}]'],
  map: ['!map({texts}, {array})', '!map(ARRAY[{text}], ARRAY[{int}])', 'map_concat({map}, {map})', 'map_filter({map}, (k, v) -> v > {int})',
    'transform_values({map}, (k, v) -> v + {int})', '!transform_keys({map}, (k, v) -> k || {text})'],
};
/** `{same}` is of the kind wanted, and `{leaf}` a column or constant of it: Trino crashes at TRY inside nullif. */
const OF_ANY_KIND = [
  'coalesce({same}, {same})',
  'if({bool}, {same}, {same})',
  'CASE {int} WHEN 1 THEN {same} END',
  'nullif({leaf}, {leaf})',
  'try({same})',
];
const KINDS = Object.keys(LEAVES) as Kind[];
const DEPTH = 3;

/** Uses the Park-Miller generator, which is enough to make a run repeatable from its seed. */
function picker(seed: number): <Item>(items: Item[]) => Item {
  const modulus = 2 ** 31 - 1;
  let state = (seed % (modulus - 1)) + 1;
  return (items) => {
    state = (state * 48271) % modulus;
    return items[Math.floor((state / modulus) * items.length)]!;
  };
}

export function randomBlock(seed: number, count: number): Block {
  const pick = picker(seed);
  const compose = (kind: Kind, depth: number): string => {
    if (depth === 0 || (depth < DEPTH && pick([true, false, false, false]))) return `(${pick(LEAVES[kind])})`;
    const template = pick(pick([OF_ANY_KIND, ...Array<string[]>(4).fill(TEMPLATES[kind])]));
    const sql = template.replace(/\{(\w+)\}/g, (_, part: string) =>
      compose(part in LEAVES ? (part as Kind) : kind, part === 'leaf' ? 0 : depth - 1),
    );
    return `${sql.startsWith('!') && depth < DEPTH ? 'try' : ''}(${sql.replace(/^!/, '')})`;
  };
  const cases = Array.from({ length: count }, () => compose(pick(KINDS), DEPTH));
  return { table: TABLE, cases: cases.map((sql) => ({ sql, onTrino: sql, roughly: false })) };
}
