// Composes the functions from a seed. The answers are recorded like any others, so a new seed needs Spark.

const SEED = 1;
const COUNT = 200;

const ROWS = String.raw`FROM (VALUES (7, 2.50, 1.5D, 'ab cd', DATE '2024-02-29', TIMESTAMP '2024-01-31 23:59:59.5', true, array(3, 1)),
  (-3, -0.05, -2.25D, ' 12 ', DATE '1969-12-31', TIMESTAMP '1969-12-31 00:00:00.000001', false, array(NULL, 2)),
  (0, 0.00, 0D, '', DATE '2023-01-01', TIMESTAMP '2023-06-15 12:00:00', true, array()),
  (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)) t(i, m, x, s, d, ts, b, a)`;

/** Each type has its leaves and then its forms. `<type>` is an expression of that type. Nothing here can fail. */
const GRAMMAR: Record<string, [leaves: string, forms: string]> = {
  int: [
    'i ; 2 ; -1',
    `(<int> + <int>) ; (<int> - <int>) ; pmod(<int>, 5) ; length(<text>) ; instr(<text>, 'b') ; dayofweek(<date>) ; hour(<time>) ; size(<list>) ;
    coalesce(<int>, <int>) ; greatest(<int>, <int>) ; if(<test>, <int>, <int>) ; try_cast(<text> AS tinyint) + 0 ; int(<decimal>) ; get(<list>, <int>) ; array_max(<list>) ; weekofyear(<date>)`,
  ],
  decimal: [
    'm ; 1.25',
    '(<decimal> + <int>) ; (<decimal> * 1.5) ; round(<decimal>, 1) ; bround(<decimal>, 1) ; abs(<decimal>) ; nvl(<decimal>, <int>) ; floor(<decimal>) ; (<decimal> / 3)',
  ],
  double: [
    'x ; 0.5D',
    '(<int> / 4) ; (<double> * <int>) ; round(<double>, 1) ; try_divide(<int>, <int>) ; least(<double>, <int>) ; months_between(<date>, <date>)',
  ],
  text: [
    "s ; 'b'",
    `upper(<text>) ; initcap(<text>) ; trim(<text>) ; substr(<text>, <int>, <int>) ; right(<text>, <int>) ; lpad(<text>, 4, <text>) ; concat(<text>, <int>) ;
    concat_ws('-', <text>, <date>, <decimal>) ; string(<time>) ; string(<double>) ; string(<list>) ; replace(<text>, <text>, 'x') ; regexp_extract(<text>, '([a-z0-9]+)') ;
    split_part(<text>, ' ', -1) ; date_format(<time>, 'd MMM yy h:mm a') ; to_json(named_struct('k', <text>, 'v', <list>)) ; nullif(<text>, <text>) ; md5(<text>)`,
  ],
  date: [
    'd',
    "date_add(<date>, <int>) ; add_months(<date>, <int>) ; last_day(<date>) ; to_date(<time>) ; trunc(<date>, 'week') ; try_cast(string(<time>) AS date)",
  ],
  time: [
    'ts',
    "(<time> + INTERVAL 90 MINUTES) ; date_trunc('hour', <time>) ; timestamp(<date>) ; timestampadd(DAY, <int>, <time>) ; from_utc_timestamp(<time>, 'Asia/Tokyo') ; coalesce(<time>, <date>)",
  ],
  test: [
    'b',
    '(<int> < <decimal>) ; (<text> <=> <text>) ; (<date> >= <time>) ; (<test> OR <test>) ; (NOT <test>) ; array_contains(<list>, <int>) ; endswith(<text>, <text>) ; (<int> IN (0, <int>))',
  ],
  list: [
    'a',
    'array(<int>, <int>) ; sort_array(<list>) ; array_union(<list>, <list>) ; array_except(<list>, <list>) ; transform(<list>, v -> v + <int>) ; filter(<list>, (v, k) -> k < <int>) ; concat(<list>, <list>)',
  ],
};

export function randomBlock(): string {
  let state = SEED;
  const pick = (choices: string[]) => {
    state = (state * 48271) % 2147483647;
    return choices[state % choices.length]!;
  };
  const compose = (type: string, depth: number): string =>
    pick(GRAMMAR[type]![depth > 0 ? 1 : 0].split(/\s;\s+/)).replace(/<([a-z]+)>/g, (_, inner: string) =>
      compose(inner, depth - Number(pick(['1', '1', '2']))),
    );
  return [ROWS, ...new Set(Array.from({ length: COUNT }, () => compose(pick(Object.keys(GRAMMAR)), 3)))].join('\n');
}
