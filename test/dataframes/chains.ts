// Composes chains of DataFrame methods from a seed. Every chain has one right answer: no step keeps an arbitrary row.
import { createHash } from 'node:crypto';

type Kind = 'int' | 'text' | 'test';
type Columns = Map<string, Kind>;

interface Chain {
  code: string;
  columns: Columns;
}

const STARTS: [string, Record<string, Kind>][] = [
  [
    'people.select("id", "name", "age", "town", "active")',
    { id: 'int', name: 'text', age: 'int', town: 'text', active: 'test' },
  ],
  ['orders.select("order_id", "id", "status")', { order_id: 'int', id: 'int', status: 'text' }],
  ['spark.table("towns")', { town: 'text', country: 'text', size: 'int' }],
  ['spark.range(4).toDF("id")', { id: 'int' }],
];

/** Each kind has its literals and then its forms. `<kind>` is an expression of that kind. Nothing here can fail. */
const GRAMMAR: Record<Kind, [literals: string[], forms: string[]]> = {
  int: [
    ['lit(1)', 'lit(20)', 'lit(None).cast("int")'],
    [
      '(<int> + <int>)',
      '(<int> % 3)',
      '(-<int>)',
      'length(<text>)',
      'coalesce(<int>, <int>)',
      'when(<test>, <int>).otherwise(<int>)',
      'greatest(<int>, <int>)',
    ],
  ],
  text: [
    ['lit("oslo")', 'lit("")'],
    [
      'upper(<text>)',
      'concat(<text>, <text>)',
      '<int>.cast("string")',
      'trim(<text>)',
      'when(<test>, <text>)',
      'substring(<text>, 1, 2)',
      'concat_ws("-", <text>, <int>)',
    ],
  ],
  test: [
    ['lit(True)'],
    [
      '(<int> > <int>)',
      '(<text> != <text>)',
      '<int>.isNull()',
      '<text>.isNotNull()',
      '(<test> | <test>)',
      '(~<test>)',
      '<int>.eqNullSafe(<int>)',
      '<int>.isin(1, 2, 20)',
    ],
  ],
};
const KINDS = Object.keys(GRAMMAR) as Kind[];
const NAMES = ['a', 'b', 'c', 'id', 'town', 'name'];

class Composer {
  private draws = 0;
  private fresh = 0;

  constructor(private readonly seed: string) {}

  private below(limit: number): number {
    return createHash('sha256').update(`${this.seed} ${this.draws++}`).digest().readUInt32BE() % limit;
  }

  private one<Item>(items: Item[]): Item {
    return items[this.below(items.length)]!;
  }

  private some(columns: Columns): string[] {
    const names = [...columns.keys()];
    const ranks = names.map(() => this.below(100));
    return names
      .toSorted((a, b) => ranks[names.indexOf(a)]! - ranks[names.indexOf(b)]!)
      .slice(0, 1 + this.below(names.length));
  }

  private expression(kind: Kind, columns: Columns, depth = 2): string {
    const own = [...columns].flatMap(([name, each]) => (each === kind ? `col("${name}")` : []));
    const [literals, forms] = GRAMMAR[kind];
    if (depth === 0 || (own.length > 0 && this.below(3) === 0))
      return this.one(own.length > 0 && this.below(5) > 0 ? own : literals);
    return this.one(forms).replace(/<(int|text|test)>/g, (_, inner: Kind) =>
      this.expression(inner, columns, depth - 1),
    );
  }

  chain(length: number): Chain {
    const [code, columns] = this.one(STARTS);
    let chain: Chain = { code, columns: new Map(Object.entries(columns)) };
    for (let step = 0; step < length; step++) chain = this.step(chain, length > 2);
    return chain;
  }

  private step({ code, columns }: Chain, mayBranch: boolean): Chain {
    const then = (call: string, next: Iterable<[string, Kind]> = columns): Chain => ({
      code: `${code}.${call}`,
      columns: new Map(next),
    });
    const only = (names: string[]) => names.map((name): [string, Kind] => [name, columns.get(name)!]);
    const list = (names: string[]) => names.map((name) => `"${name}"`).join(', ');
    const [names, some, kind, name, unused] = [
      [...columns.keys()],
      this.some(columns),
      this.one(KINDS),
      this.one(NAMES),
      `n${++this.fresh}`,
    ];
    const of = (wanted: Kind) => this.expression(wanted, columns);
    const totalOrder = [...some, ...names.filter((each) => !some.includes(each))]
      .map((each) => `${this.one(['asc', 'desc', 'asc_nulls_last'])}("${each}")`)
      .join(', ');
    const steps: (() => Chain)[] = [
      () => then(`withColumn("${name}", ${of(kind)})`, [...columns, [name, kind]]),
      () =>
        then(`withColumns({"${name}": ${of(kind)}, "${unused}": ${of('int')}})`, [
          ...columns,
          [name, kind],
          [unused, 'int'],
        ]),
      () => then(`select(${list(some)}, ${of(kind)}.alias("${unused}"))`, [...only(some), [unused, kind]]),
      () => then(`filter(${of('test')} | ${of('test')})`),
      () => then(`select(${list(some)}).filter(${of('test')} | ${of('test')})`, only(some)),
      () => then(`drop("absent", ${list(some.slice(1))})`, only(names.filter((each) => !some.slice(1).includes(each)))),
      () =>
        then(
          `withColumnRenamed("${some[0]}", "${unused}")`,
          [...columns].map(([each, type]) => [each === some[0] ? unused : each, type]),
        ),
      () =>
        then(
          this.one([
            'fillna(0)',
            'fillna("?")',
            `fillna(7, [${list(some)}])`,
            'replace("oslo", "x")',
            'replace(1, 2)',
            'dropna(thresh=2)',
            `dropna("all", subset=[${list(some)}])`,
          ]),
        ),
      () => then(this.one(['distinct()', `dropDuplicates([${list(names)}])`, 'repartition(1)', `alias("${unused}")`])),
      () => then(`dropDuplicates([${list(some)}]).select(${list(some)})`, only(some)),
      () =>
        then(
          `orderBy(${totalOrder}).${this.one(['', `withColumn("${unused}", lit(1)).drop("${unused}").`])}limit(${2 + this.below(3)})`,
        ),
      () =>
        then(
          `groupBy(${list(some.slice(0, 2))}).agg(${this.one(['sum', 'max', 'count', 'count_distinct'])}(${of('int')}).alias("${unused}"))`,
          [...only(some.slice(0, 2)), [unused, 'int']],
        ),
      () =>
        then(
          `withColumn("${unused}", ${this.one(['rank()', 'count("*")', `max(${of('int')})`])}.over(Window.partitionBy(${list(some.slice(1, 2))}).orderBy("${some[0]}")))`,
          [...columns, [unused, 'int']],
        ),
      () => then(`withColumn("${unused}", explode(array(${of(kind)}, ${of(kind)})))`, [...columns, [unused, kind]]),
      () => then(`transform(lambda df: df.${this.one(['union', 'exceptAll', 'intersect'])}(df.filter(${of('test')})))`),
    ];
    if (mayBranch)
      steps.push(
        () => this.joined({ code, columns }),
        () => this.joined({ code, columns }),
        () => this.united({ code, columns }),
      );
    return this.one(steps)();
  }

  /** The other side's columns get new names, but for a key that both sides share. */
  private joined({ code, columns }: Chain): Chain {
    const other = this.chain(this.below(3));
    const [key, kind] = this.one([...columns]);
    const [added, addedKind] = [`n${++this.fresh}`, this.one(KINDS)];
    const right = `${other.code}.select(${this.expression(addedKind, other.columns, 1)}.alias("${added}"), ${this.expression(kind, other.columns, 0)}.alias("${key}"))`;
    const how = this.one(['inner', 'left', 'left', 'right', 'full', 'left_semi', 'left_anti']);
    const all: Columns = how.includes('_') ? columns : new Map([...columns, [added, addedKind]]);
    const call = this.one([
      `join(${right}, "${key}", "${how}")`,
      `transform(lambda l, r: l.join(r, l["${key}"] == r["${key}"], "${how}")${how.includes('_') ? '' : `.select(l["*"], r["${added}"])`}, ${right})`,
      `alias("l").join(${right}.alias("r"), col("l.${key}").eqNullSafe(col("r.${key}")), "${how}")${how.includes('_') ? '' : `.drop(col("r.${key}"))`}`,
    ]);
    return { code: `${code}.${call}`, columns: all };
  }

  private united({ code, columns }: Chain): Chain {
    const other = this.chain(this.below(3));
    const given: Columns = new Map([
      ...this.some(columns).map((name) => [name, columns.get(name)!] as const),
      [`n${++this.fresh}`, 'int'],
    ]);
    const items = [...given].map(([name, kind]) => `${this.expression(kind, other.columns, 1)}.alias("${name}")`);
    return {
      code: `${code}.unionByName(${other.code}.select(${items.join(', ')}), True)`,
      columns: new Map([...columns, ...given]),
    };
  }
}

export function randomChains(seed: number, count: number): string[] {
  return Array.from({ length: count }, (_, index) => new Composer(`${seed} ${index}`).chain(3 + (index % 6)).code);
}
