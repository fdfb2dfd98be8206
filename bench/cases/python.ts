import { join } from 'node:path';
import { inTurns, lakeline, writeFiles } from '../measuring.js';
import { printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

function inSql(views: number): string {
  const chain = Array.from(
    { length: views },
    (_, n) => `CREATE MATERIALIZED VIEW step_${n + 1} AS SELECT id, amount + 1 AS amount FROM step_${n} WHERE id > 0;`,
  );
  return ['CREATE MATERIALIZED VIEW step_0 AS SELECT id, id AS amount FROM range(10);', ...chain].join('\n');
}

function inPython(views: number): string {
  return `import dlt
from pyspark.sql.functions import col

@dlt.table
def step_0():
    return spark.range(10).withColumn("amount", col("id"))

def step(n):
    @dlt.table(name=f"step_{n + 1}")
    def _():
        return dlt.read(f"step_{n}").filter(col("id") > 0).withColumn("amount", col("amount") + 1)

for n in range(${views}):
    step(n)
`;
}

/** Times what Python adds to a command, by validating one graph in both languages. */
export function python(settings: Settings): void {
  const { folder, rounds } = settings;
  const views = scaled(50, settings);
  const [sqlFolder, pythonFolder] = [join(folder, 'sql'), join(folder, 'python')];
  writeFiles(sqlFolder, { 'pipeline.sql': inSql(views) });
  writeFiles(pythonFolder, { 'pipeline.py': inPython(views) });
  // The first load may make the environment.
  lakeline('validate', pythonFolder);
  const [fromSql, fromPython] = inTurns(rounds, [
    () => lakeline('validate', sqlFolder),
    () => lakeline('validate', pythonFolder),
  ]);
  printTable([
    [`${views + 1} datasets in SQL`, shown(fromSql!)],
    ['The same in Python', shown(fromPython!)],
  ]);
  printTarget('seconds that Python adds', fromPython!.seconds - fromSql!.seconds, 2);
}
