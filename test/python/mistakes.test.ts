import { expect, it } from 'vitest';
import { validated } from './checking.js';

/** Each line that ends in `#! words` must get one problem with those words, and no other line any. */
async function expectMarked(files: Record<string, string>) {
  const expected = Object.entries(files).flatMap(([file, text]) =>
    text
      .split('\n')
      .flatMap((line, index) =>
        line.includes('#! ') ? [[`${file}:${index + 1}`, expect.stringContaining(line.split('#! ')[1])]] : [],
      ),
  );
  const { problems } = await validated(files);
  expect(problems.map((problem) => [/^[^:]+:\d+/.exec(problem)[0], problem])).toEqual(expected);
}

const OPENING = `import dlt, pandas
from pyspark.sql.functions import *
numbers = spark.range(3)
stream = spark.readStream.format("cloudFiles").option("cloudFiles.format", "json").schema("id INT, at STRING").load("in")
`;
const views = (...bodies: string[]) =>
  OPENING + bodies.map((body, index) => `@dlt.view\ndef v${index}():\n    ${body}\n`).join('');

it('whatever needs rows in Python is refused by name, at its line', () =>
  expectMarked({
    'a.py': views(
      'return numbers.select(udf(lambda n: n)("id"))  #! v0: the Python UDF <lambda> is not supported',
      'return numbers.filter(col("id") < numbers.count())  #! count() needs a running Spark',
      'return spark.range(numbers.collect()[0][0])  #! collect() needs a running Spark',
      'try:\n        numbers.first()  #! first() needs\n    except:\n        return numbers',
      'return numbers.toPandas()  #! toPandas() is not supported',
      'return numbers.groupBy("id").applyInPandas(len, "n int")  #! applyInPandas() is not supported',
      'return spark.createDataFrame(pandas.DataFrame({"a": [1]}))  #! pandas is not supported',
      'return numbers.rdd.map(str).toDF()  #! there are no RDDs',
      'return spark.sparkContext.parallelize([1])  #! sparkContext.parallelize is not supported',
      'numbers.write.saveAsTable("t")  #! saveAsTable() is not supported',
      'return spark.catalog.tableExists("t")  #! tableExists() needs',
      'return dbutils.fs.ls("/")  #! dbutils.fs.ls is not supported',
      'return numbers.groupBy().pivot("id").count()  #! pivot() without its values',
      'return numbers.sample(0.5)  #! sample() or randomSplit() is not supported',
      'return spark.read.format("jdbc").load()  #! the format jdbc is not supported',
      'return spark.read.load("/tables/t")  #! the format delta is not supported',
      'return spark.read.option("badRecordsPath", "x").json("in")  #! badRecordsPath is not supported',
      'return spark.read.option("versionAsOf", 1).table("t")  #! versionAsOf is not supported',
      'return numbers.select(sha2(lit(dbutils.secrets.get("a", "b")), 256))  #! the secret a/b is used as a value',
      'return spark.createDataFrame([("x" * 100,)] * 2000, ["s"])  #! too many to write as SQL',
      'return numbers.fillna(dbutils.secrets.get("a", "b"))  #! set the configuration value lakeline.secrets.a.b',
      'return numbers.select(lit(dbutils.secrets.get("a", "b").encode()))  #! computes with the secret a/b',
      'keyed = numbers.withColumn("k", expr("uuid()"))  #! has random values and is used twice\n    return keyed.join(keyed, "k")',
      'keyed = numbers.withColumn("k", expr("uuid()"))\n    return keyed.join(keyed.groupBy("id").count(), "id")',
      'numbers.show()  #! warning: v24: show() is passed over\n    return numbers',
    ),
  }));

it('a mistake in a DataFrame is reported at the line that made it, in whichever module', () =>
  expectMarked({
    'a.py': views(
      'return (numbers\n        .withColumn("twice", col("id") * 2)\n        .filter("twcie > 1")  #! did you mean "twice"\n        .distinct())',
      'return numbers.select(\n        "id",\n        upper("nmae").alias("n"),  #! no column "nmae"\n    )',
      'return numbers.filter("id > 1) OR (true")  #! expected the end of the statement',
      'return numbers.select(aes_encrypt("id", lit("k")))  #! aes_encrypt() has no translation',
      'return numbers.select(spark.range(1).id)  #! is of another DataFrame',
      'return numbers.join(numbers, "id").join(numbers, numbers.id == 1).join(numbers.alias("n")).select("id")  #! is ambiguous',
      'return dlt.read("v00")  #! there is no dataset "v00"',
      'return spark.sql("""\n        SELECT id,\n          absent  -- #! no column "absent"\n        FROM range(1)""")',
      'return stream.withWatermark("at", "1 hour")  #! a watermark needs a timestamp',
      'return stream.dropDuplicatesWithinWatermark(["id"])  #! needs a watermark',
      'return stream.limit(1)  #! LIMIT or OFFSET on a stream',
      'import helpers\n    return helpers.broken(numbers)',
      'return numbers.select("absent").toDF(*numbers.select("absent").columns)  #! no column "absent"',
      'return spark.read.json("nowhere").columns  #! Give the reader a schema, or put a sample file',
    ),
    'helpers.py': 'def broken(df):\n    return df.drop("id").select("id")  #! v11: there is no column "id"\n',
    'in/1.json': '{}',
  }));

it("an exception shows the user's line, and hides neither other mistakes nor adds false ones", () =>
  expectMarked({
    'a.py': `${OPENING}
path = spark.conf.get("root")  #! "root" has no value
import absent_module  #! No module named 'absent_module'

@dlt.table
def needs_path():
    return spark.read.json(path)

@dlt.table(name="never_declared", comment=path)
def other():
    return numbers

@dlt.table
def divides():
    return numbers.limit(1 // 0)  #! divides: ZeroDivisionError

@dlt.table
def misspelt():
    return numbers.withColum("a", lit(1))  #! no method withColum; did you mean withColumn?

@dlt.table  #! its function returns nothing
def empty():
    pass

@dlt.table(partition_columns=["id"])  #! did you mean "partition_cols"
def optioned():
    return numbers

@dlt.table(row_filter="f ON (id)")  #! row_filter is not supported
def filtered():
    return numbers

@dlt.table
@dlt.expect("rule", "idd > 0")  #! no column "idd"
def ruled():
    return numbers

dlt.create_sink("s", "kafka", {})  #! create_sink is not supported
dlt.apply_changes_from_snapshot(target="t", source=lambda version: None, keys=["id"])  #! a function as the source
dlt.apply_changes("t", "s", ["id"], "n", stored_as_scd_type="bitemporal")  #! a bitemporal table is not supported
spark.sql("DROP TABLE t")  #! DROP is not a statement of a pipeline
raise SystemExit("enough")  #! SystemExit: enough
`,
    'b.py': 'import dlt\n@dlt.table\ndef unparsed(:  #! SyntaxError\n    pass\n',
    'c.py':
      'import dlt\n@dlt.view\ndef reader():\n    return dlt.read("divides").union(dlt.read("unparsed")).union(dlt.read("never_declared"))\n',
  }));
