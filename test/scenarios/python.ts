import { expect } from 'vitest';
import { jsonLines } from '../support/folder.js';
import type { Scenarios } from './scenario.js';

const OPENING = `import dlt
from pyspark.sql.functions import *
from pyspark.sql.types import *

def loaded(path, schema=None):
    reader = spark.readStream.format("cloudFiles").options(**{"cloudFiles.format": "json", "cloudFiles.inferColumnTypes": True})
    return (reader.schema(schema) if schema else reader).load(f"landing/{path}")
`;

const at = (minute: number) => new Date(Date.UTC(2024, 0, 1, 10, minute)).toISOString();

/** These need Python, so `npm test` leaves them to `npm run test:python`. */
export const python: Scenarios = {
  async "a source's new column passes through steps that were declared before it came"(p) {
    await p.define({
      'pipeline.py': `${OPENING}
@dlt.table
@dlt.expect_or_drop("has an id", col("id").isNotNull())
def events():
    given = loaded("a").withColumn("file", col("_metadata.file_name")).unionByName(loaded("b"), allowMissingColumns=True)
    return given.drop("_rescued_data", "secret").withColumnRenamed("Total Cost", "cost").fillna(0, "id").fillna("-").dropDuplicates(["id"])
`,
    });
    await p.land({ 'landing/a/1.json': jsonLines({ id: 1 }, { id: 1 }), 'landing/b/1.json': jsonLines({ id: 2 }) });
    await p.run();
    await p.land({
      'landing/a/2.json': jsonLines({ id: 3, secret: 'x', 'Total Cost': 5 }, { id: 2 }),
      'landing/b/2.json': jsonLines({ id: 4, note: 'new' }),
    });
    await p.run();
    expect(await p.csv('SELECT * FROM events ORDER BY id')).toEqual([
      'id,file,cost,note',
      '1,1.json,,',
      '2,-,,',
      '3,2.json,5,-',
      '4,-,,new',
    ]);
  },

  async 'a watermark on a computed column closes windows and bounds the search for duplicates'(p) {
    await p.define({
      'pipeline.py': `${OPENING}
@dlt.view
def timed():
    return loaded("clicks", "id INT, at STRING").withColumn("ts", to_timestamp("at")).drop("at").withWatermark("ts", "10 minutes")

@dlt.table
def unique():
    return dlt.read_stream("timed").dropDuplicatesWithinWatermark(["id"]).select("id", minute("ts").alias("minute"))

@dlt.table
def counts():
    return dlt.read_stream("timed").groupBy(window("ts", "10 minutes")).count().select(minute("window.start").alias("minute"), "count")

@dlt.table
def totals():
    return dlt.read_stream("timed").dropDuplicates(["id", "ts"]).groupBy("id").agg(count("*").alias("n")).orderBy(desc("n"), "id").limit(1)

@dlt.table
def pairs():
    a, b = dlt.read_stream("timed").alias("a"), dlt.read_stream("timed").alias("b")
    return a.join(b, expr("a.id = b.id AND b.ts > a.ts AND b.ts < a.ts + INTERVAL 5 MINUTES")).groupBy(a.id).count()
`,
    });
    const clicks = (...pairs: number[][]) => jsonLines(...pairs.map(([id, minute]) => ({ id, at: at(minute) })));
    await p.land({ 'landing/clicks/1.json': clicks([1, 0], [1, 2], [2, 11]) });
    await p.run();
    await p.land({ 'landing/clicks/2.json': clicks([1, 2], [2, 13], [1, 40]) });
    await p.run();
    expect(await p.rows('SELECT * FROM "unique" ORDER BY 2')).toEqual(['1,0', '2,11', '1,40']);
    expect(await p.rows('SELECT * FROM counts ORDER BY 1')).toEqual(['0,3', '10,2']);
    expect(await p.rows('SELECT * FROM totals')).toEqual(['1,3']);
    expect(await p.rows('SELECT * FROM pairs ORDER BY 1')).toEqual(['1,2', '2,1']);
  },

  async 'changes, snapshots, flows and a change feed are declared in Python beside SQL'(p) {
    await p.define({
      'pipeline.json': JSON.stringify({ catalog: 'main', schema: 'crm', configuration: { tiers: 'free,gold' } }),
      'feed.sql': `CREATE STREAMING TABLE feed AS SELECT * FROM STREAM read_files('landing/feed', format => 'json', schema => 'Id INT, tier STRING, op STRING, n INT');
        CREATE MATERIALIZED VIEW all_gold AS SELECT count(*) AS n FROM gold_people;`,
      'shared/naming.py': 'def prefixed(df):\n    return df.toDF(*["p_" + name for name in df.columns])\n',
      'jobs/people.py': `${OPENING}
from pyspark import pipelines as dp
from shared.naming import prefixed

dlt.create_target_table("people", table_properties={"delta.enableChangeDataFeed": True}, expect_all_or_drop={"known": "n > 0"})
dlt.apply_changes(target="people", source="LIVE.feed", keys=[col("Id")], sequence_by=struct("n", "op"),
                  apply_as_deletes="op = 'D'", except_column_list=["op"], ignore_null_updates=True)

for tier in spark.conf.get("tiers").split(","):
    @dp.materialized_view(name=f"{tier}_people")
    def of_tier(tier=tier):
        return prefixed(spark.read.table("main.crm.people").where(col("tier") == tier).select("id"))

dp.create_streaming_table("log", schema=StructType([StructField("id", IntegerType()), StructField("what", StringType(), False, {"comment": "why"})]))

@dp.append_flow(target="log", depends_on=["seed"])
def changes():
    feed = spark.readStream.option("readChangeData", True).table("people")
    return feed.filter("_change_type != 'update_preimage'").select("id", col("_change_type").alias("what"))

@dp.append_flow(target="log", name="seed", once=True)
def _():
    return spark.createDataFrame([(0, "seed")], "id int, what string")

dp.create_streaming_table("history")
dp.create_auto_cdc_from_snapshot_flow("history", "people", ["id"], stored_as_scd_type="2", track_history_column_list=["tier"])

@dp.table(replace_where=col("id") > 1)
def later():
    return spark.sql("SELECT id FROM LIVE.people")
`,
    });
    await p.land({
      'landing/feed/1.json': jsonLines(
        { id: 1, tier: 'free', op: 'I', n: 1 },
        { id: 2, tier: 'free', op: 'I', n: 1 },
        { id: 3, op: 'I', n: 0 },
      ),
    });
    await p.run();
    await p.land({
      'landing/feed/2.json': jsonLines(
        { id: 1, op: 'U', n: 3 },
        { id: 1, tier: 'gold', op: 'U', n: 2 },
        { id: 2, op: 'D', n: 2 },
      ),
    });
    await p.run();
    expect(await p.csv('SELECT * FROM people')).toEqual(['id,tier,n', '1,gold,3']);
    expect(
      await p.rows(
        'SELECT p_id, n, (SELECT count(*) FROM free_people), (SELECT count(*) FROM later) FROM gold_people, all_gold',
      ),
    ).toEqual(['1,1,0,0']);
    expect(await p.rows('SELECT * FROM log ORDER BY 1, 2')).toEqual([
      '0,seed',
      '1,insert',
      '1,update_postimage',
      '2,delete',
      '2,insert',
    ]);
    expect(await p.rows('SELECT id, tier, __end_at IS NULL FROM history ORDER BY 1, 2')).toEqual([
      '1,free,false',
      '1,gold,true',
      '2,free,false',
    ]);
  },

  async "Spark's own readers keep their defaults, and rows expire"(p) {
    await p.define({
      'pipeline.py': `${OPENING}
dlt.table(name="plain")(lambda: spark.read.csv("landing/csv/a.csv"))
dlt.table(name="typed")(lambda: spark.read.options(header=True, inferSchema=True).csv(["landing/csv/a.csv", "landing/csv/b.csv"]))
dlt.table(name="placed")(lambda: spark.read.csv("landing/csv/c.csv", "a INT, b STRING", header=True))
dlt.table(name="tidied")(lambda: spark.read.csv("landing/csv/c.csv", header=True).withColumn("unit_price", length("Unit Price")).drop("Unit Price"))
dlt.table(name="lines")(lambda: spark.read.text("landing/csv/b.csv").filter(~col("value").startswith("n")))

@dlt.table(auto_ttl={"timestamp_column": "day", "expire_in_days": 30}, partition_cols=["day"])
def kept():
    return spark.readStream.schema("day DATE").json("landing/days")
`,
    });
    await p.land({
      'landing/csv/a.csv': 'n,s\n1,a;b\n',
      'landing/csv/b.csv': 'n,s\n2,c\n',
      'landing/csv/c.csv': 'b,Unit Price\n1,""\nx,yz\n3\n',
      'landing/days/1.json': jsonLines({ day: '2001-01-01' }, { day: '2999-01-01' }),
    });
    await p.run();
    expect(await p.csv('SELECT * FROM plain ORDER BY 1')).toEqual(['_c0,_c1', '1,a;b', 'n,s']);
    expect(await p.rows('SELECT n + 1, s FROM typed ORDER BY 1')).toEqual(['2,a;b', '3,c']);
    expect(await p.rows('SELECT a, b IS NULL FROM placed ORDER BY 1')).toEqual(['1,true', '3,true', ',false']);
    expect(await p.csv('SELECT * FROM tidied ORDER BY 1')).toEqual(['b,unit_price', '1,', '3,', 'x,2']);
    expect(await p.rows('SELECT * FROM lines')).toEqual(['"2,c"']);
    await p.run({ optimize: ['kept'] });
    expect(await p.rows('SELECT * FROM kept')).toEqual(['2999-01-01']);
  },
};
