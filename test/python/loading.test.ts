import { describe, expect, it } from 'vitest';
import { readsOf } from '../../lib/pipeline/graph.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { tempFolder } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { notebook } from '../support/notebooks.js';
import { validated } from './checking.js';

const table = (name: string, body = 'spark.range(1)') =>
  `import dlt\n@dlt.table(name=${name})\ndef f():\n    return ${body}\n`;
const MUST_NOT_RUN = 'raise SystemExit("this must not run")\n';

describe('the files that run', () => {
  it('are notebooks, callers of factories and files that declare, each once', async () => {
    const { names, problems } = await validated({
      'exported.py': `# Databricks notebook source\n# MAGIC %pip install x\n\n# COMMAND ----------\n\n${table('"a"')}`,
      'importer.py': `import exported\n${table('"b"')}`,
      'book.ipynb': notebook('python', '%pip install x', '%sql\nSELECT 1', `%python\n${table('"c"')}`, '%md\ntext'),
      'utils/factory.py': 'import dlt\ndef make(name):\n    dlt.table(name=name)(lambda: spark.range(1))\n',
      'jobs/main.py': 'from utils.factory import make\nfor name in "de":\n    make(name)\n',
      'tools/upload.py': MUST_NOT_RUN,
      'tools/hub.py': `import dlt\n${MUST_NOT_RUN}dlt.pipeline("p")`,
    });
    expect([names.sort().join(''), problems]).toEqual(['abcde', []]);
  });

  it('include one that libraries names by itself, and no other under a glob', async () => {
    const hidden = 'getattr(__import__("dlt"), "table")(name="a")(lambda: spark.range(1))\n';
    const files = {
      'hidden.py': hidden,
      'more/script.py': MUST_NOT_RUN,
      'more/b.py': table('"b"'),
      'other.py': table('"c"'),
    };
    for (const libraries of [
      ['hidden.py', 'more'],
      [{ notebook: { path: '/Repos/x/hidden' } }, { glob: { include: '/Repos/x/more/**' } }],
    ])
      expect(await validated({ ...files, 'pipeline.json': JSON.stringify({ libraries }) })).toMatchObject({
        names: ['a', 'b'],
        problems: [],
      });
  });

  it('leave out a copy of SQL whose names show only when it runs, with its mistakes', async () => {
    const { names, problems } = await validated({
      'a.sql': 'CREATE MATERIALIZED VIEW t1 AS SELECT 1 AS x',
      'copy.py': table('f"t{1}"', 'spark.range(1).collect()') + table('"extra"'),
    });
    expect([names, problems]).toEqual([
      ['t1'],
      [expect.stringContaining('copy.py:1: warning: this file is passed over')],
    ]);
  });
});

it('SQL inside Python is Databricks SQL beside TypeScript too, and can call its own functions', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define({
    'pipeline.ts': `import { pipeline } from 'lakeline';
      const p = pipeline({ configuration: { n: 7 } });
      p.materializedView('first', { query: 'SELECT 7 / 2 AS whole' });
      export default p;`,
    'b.py': `spark.sql("CREATE FUNCTION half(n INT) RETURN n / 2")\n${table('"second"', 'spark.sql("SELECT whole, half(${n}) AS exact FROM first")')}`,
  });
  await pipeline.run();
  expect(await pipeline.rows('SELECT * FROM second')).toEqual(['3,3.5']);
});

it("a bundle gives Python its configuration and modules, and Databricks' own imports work", async () => {
  const { names, problems } = await validated({
    'databricks.yml': `resources:
  pipelines:
    etl:
      root_path: code
      libraries: [{ glob: { include: code/etl/** } }]
      configuration: { name: from_bundle }`,
    'code/shared.py':
      'from databricks.sdk.runtime import dbutils\nfrom pyspark.sql import SparkSession\nsession = SparkSession.builder.appName("x").getOrCreate()\n',
    'code/etl/a.py': `from shared import *\n${table('dbutils.widgets.get("name")', 'session.range(1)')}`,
    'explorations/b.py': table('"b"'),
  });
  expect([names, problems]).toEqual([['from_bundle'], []]);
});

it('gives the same graph at each load, whatever the client draws or numbers', () => {
  const body = `spark.sql("SELECT * FROM {d}", d=spark.range(1)).select(rand(), col("id").isin(*{"x", "y", "z"}), transform(array("id"), lambda n: n))`;
  const [alone, after] = ['', 'spark.range(1).select(filter(array(), lambda n: n))\n'].map((other) => {
    const { graph } = loadPipeline(
      tempFolder({ 'a.py': `from pyspark.sql.functions import *\n${other}${table('"t"', body)}` }),
    );
    return graph.flows[0].query.sql;
  });
  expect(after).toBe(alone);
});

describe('Kafka', () => {
  const reading = (options: string, configuration = {}) =>
    loadPipeline(
      tempFolder({
        'a.py': `user, password = (dbutils.secrets.get("prod", key) for key in ("user", "kafka"))\n${table(
          '"t"',
          `spark.readStream.format("kafka").options(**{"kafka.bootstrap.servers": "broker.example:9093", "subscribe": "a,b", ${options}}).load()`,
        )}`,
      }),
      configuration,
    );
  const login = (password: string) =>
    `"kafka.security.protocol": "SASL_SSL", "kafka.sasl.jaas.config": f'kafkashaded.PlainLoginModule required username="{user}" password="${password}";'`;

  it("takes Spark's options, and a login made of secrets becomes a reference", () => {
    const { graph, problems } = reading(
      `${login('{password}')}, "startingOffsets": "earliest", "kafka.request.timeout.ms": 1, "minPartitions": 2`,
    );
    expect(readsOf(graph, 'kafka')[0].source).toMatchObject({
      cluster: { servers: ['broker.example:9093'], tls: true, mechanism: 'PLAIN', secret: 'prod/kafka' },
      subscription: { topics: ['a', 'b'] },
      startingOffsets: 'earliest',
    });
    expect(problems.all.map(formatProblem)).toEqual([
      expect.stringContaining('the login is read from the secret prod/kafka'),
      expect.stringContaining('are ignored: kafka.request.timeout.ms, minPartitions'),
    ]);
    expect(JSON.stringify(graph)).not.toMatch(/LoginModule|\{\{secrets/);
  });

  it("takes Event Hubs' login, and a host that the configuration gives in place of a secret", () => {
    const host = 'dbutils.secrets.get("prod", "host")';
    const { graph } = reading(
      `${login('Endpoint=sb://x/;SharedAccessKey={password}')}, "kafka.bootstrap.servers": ${host}`,
      {
        'lakeline.secrets.prod.host': 'hub.example:9093',
      },
    );
    expect(readsOf(graph, 'kafka')[0].source.cluster).toMatchObject({
      servers: ['hub.example:9093'],
      secret: 'prod/kafka',
    });
  });

  it('refuses a password in the code without repeating it', () => {
    const { graph, problems } = reading(login('hunter2'));
    expect(problems.all.map(formatProblem)).toEqual([
      expect.stringContaining('a.py:5: error: t: credentials do not go'),
    ]);
    expect(JSON.stringify([graph, problems.all])).not.toContain('hunter2');
  });
});

it('columns come as the files and aliases spell them, and stay known once the files are gone', async () => {
  const pipeline = new LocalDriver();
  await pipeline.define({
    'a.py': `import dlt, re
from pyspark.sql.functions import *

def snake(df):
    return df.toDF(*[re.sub(r"(?<=[a-z]) ?(?=[A-Z])", "_", name).lower() for name in df.columns])

@dlt.table
def seen():
    later = dlt.read("raw")
    facts = [later.columns, later.dtypes[1], "order id" in later.columns, later.isStreaming]
    return spark.range(1).select(lit(str(facts)).alias("facts"))

@dlt.table
def raw():
    given = spark.readStream.format("cloudFiles").option("cloudFiles.format", "csv").load("in").drop("_rescued_data")
    assert given.isStreaming and "Unit Price" in given.columns
    return given.withColumn("loadedBy", lit("me"))

@dlt.table
def renamed():
    return snake(dlt.read_stream("raw").select(col("OrderId").alias("OrderId"), "loadedBy"))
`,
  });
  await pipeline.land({ 'in/1.csv': 'OrderId,Unit Price\n1,2\n' });
  await pipeline.run();
  expect((await pipeline.query('SELECT * FROM seen')).rows).toEqual([
    ["[['OrderId', 'Unit Price', 'loadedBy'], ('Unit Price', 'string'), False, False]"],
  ]);
  await pipeline.remove('in/1.csv');
  await pipeline.run();
  expect(await pipeline.csv('SELECT * FROM renamed')).toEqual(['order_id,loaded_by', '1,me']);
});

it('a Delta path stands for the table that the configuration names, and a chain of tables can each ask for columns', async () => {
  const pipeline = new LocalDriver();
  const configuration = { 'lakeline.delta./mnt/t': 'main.lake.t', 'lakeline.table.lake.t': 'stand-in/*.csv' };
  await pipeline.define({
    'pipeline.json': JSON.stringify({ configuration }),
    'a.py': `from delta.tables import *
from pyspark.sql.functions import lit
spark.sparkContext.setLogLevel("WARN")
${table('"t0"', 'spark.read.format("delta").load("/mnt/t/")')}
for n in range(1, 4):
    @dlt.table(name=f"t{n}")
    def link(n=n):
        before = dlt.read(f"t{n - 1}")
        return before.withColumn(f"Step{n}", lit("+".join(before.columns)))
`,
  });
  await pipeline.land({ 'stand-in/1.csv': 'Key\n1\n' });
  await pipeline.run();
  expect(await pipeline.rows('SELECT step3 FROM t3')).toEqual(['Key+Step1+Step2']);
});
