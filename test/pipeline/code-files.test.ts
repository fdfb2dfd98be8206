import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { join } from 'node:path';
import { definitionFilesIn, loadPipeline } from '../../lib/pipeline/load/load.js';
import { formatProblem } from '../../lib/pipeline/problems.js';
import { evidentNames } from '../../lib/pipeline/python/pipeline-files.js';
import { tempFolder, type Files } from '../support/folder.js';
import { notebook } from '../support/notebooks.js';

// Nothing here starts Python. test/python/ does.

const TABLE = 'import dlt\n\n@dlt.table\ndef t():\n    return spark.range(1)\n';
const SQL = 'CREATE MATERIALIZED VIEW t AS SELECT 1 AS x';

function loaded(files: Files, below = '') {
  const { graph, problems, configuration } = loadPipeline(join(tempFolder(files), below));
  return { names: graph.datasets.map(({ name }) => name), problems: problems.all.map(formatProblem), configuration };
}

function withoutPython() {
  vi.stubEnv('LAKELINE_PYTHON', '')
    .stubEnv('VIRTUAL_ENV', '')
    .stubEnv('PATH', tempFolder())
    .stubEnv('LAKELINE_CACHE', tempFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe('a Python file belongs to the pipeline', () => {
  it.each([
    TABLE,
    'import os, dlt as d\nfor n in "ab":\n    d.create_streaming_table(n)\n',
    'from pyspark import pipelines as sdp\n@sdp.materialized_view()\ndef t(): ...\n',
    'import pyspark.pipelines\n@pyspark.pipelines.table\ndef t(): ...\n',
    'from dlt import (\n  expect,\n  view as v,\n)\n@v\ndef t(): ...\n',
    'from dlt import *\napply_changes("t", "s", ["id"], "n")\n',
  ])('if it declares: %j', (text) => expect(definitionFilesIn(tempFolder({ 'a.py': text }))).toEqual(['a.py']));

  it.each([
    ['a.py', 'import dlt\n@dlt.resource\ndef rows(): ...\ndlt.pipeline("p").run(rows(), table_name="t")\n'],
    ['a.py', `"""Shows how:\n${TABLE}"""\n# @dlt.table\nprint("dlt.view(x)")\n`],
    ['a.py', 'import dlt\nspark.table("t").view()\n'],
    ['tests/pipeline.py', TABLE],
    ['test_a.py', TABLE],
    ['env/lib/site-packages/a.py', TABLE],
    ['a.ipynb', notebook('sql', 'SELECT 1', 'CREATE VIEW v AS SELECT 1')],
    ['a.ipynb', notebook('scala', TABLE)],
    ['a.ipynb', '{ broken'],
  ])('but not %s with %j', (path, text) => expect(definitionFilesIn(tempFolder({ [path]: text }))).toEqual([]));

  it('if it calls a factory, but not if it only uses another part of that module', () => {
    const folder = tempFolder({
      'lib/factory.py':
        'from pyspark import pipelines as p\n\ndef make(name):\n    p.create_streaming_table(name)\n\ndef clean(x):\n    return x\n',
      'main.py': 'from lib.factory import make\nmake("a")\n',
      'tool.py': 'from lib.factory import clean\nclean(1)\n',
    });
    expect(definitionFilesIn(folder)).toEqual(['lib/factory.py', 'main.py']);
  });
});

it('reads the names that a file spells out, and guesses none', () => {
  const text = `${TABLE}
@dlt.view(comment="a (b)", name="main.x.Named")
@dlt.expect("rule", "true")
def other(): ...
@dlt.table(name=f"{prefix}_t")
def unknown(): ...
@dlt.table(chosen)
def unknown_too(): ...
dlt.create_streaming_table("target", comment="c")
`;
  expect(evidentNames({ path: 'a.py', text })).toEqual(['t', 'named', 'target']);
});

describe('a folder of SQL', () => {
  it('passes over a copy in Python or in a notebook, and the bundle that came with it', () => {
    withoutPython();
    const bundle =
      'resources:\n  pipelines:\n    p:\n      libraries: [{ file: { path: copy.py } }]\n      configuration: { k: v }\n';
    for (const extra of [
      {},
      { 'databricks.yml': bundle.replace('copy.py } }', 'copy.py } }, { file: { path: a.sql } }') },
      { 'databricks.yml': bundle },
    ])
      expect(loaded({ 'a.sql': SQL, 'copy.py': TABLE, 'copy.ipynb': notebook('sql', SQL), ...extra })).toEqual({
        names: ['t'],
        configuration: {},
        problems: ['copy.ipynb', 'copy.py'].map((file) =>
          expect.stringContaining(`${file}:1: warning: this file is passed over, because a.sql:1 declares t too`),
        ),
      });
  });

  it('passes over Python where there is none, which alone is an error', () => {
    withoutPython();
    const missing = 'Python 3.11 or later is needed, and none was found; install it';
    expect(loaded({ 'a.sql': SQL.replace(' t ', ' u '), 'b.py': TABLE })).toMatchObject({
      names: ['u'],
      problems: [expect.stringContaining(`b.py:1: warning: this file is passed over: ${missing}`)],
    });
    expect(() => loaded({ 'b.py': TABLE })).toThrow(`b.py:1: error: ${missing}`);
  });

  it("reads a notebook's SQL cells, each at its line of the file", () => {
    const text = notebook(
      'sql',
      '%md\n# Title',
      SQL,
      '%python\nprint(1)',
      '%sql\nCREATE MATERIALIZED VIEW u AS\nSELECT x FROM absent',
    );
    const line = text.split('\n').findIndex((each) => each.includes('absent')) + 1;
    expect(loaded({ 'a.ipynb': text })).toMatchObject({
      names: ['t'],
      problems: [expect.stringContaining(`a.ipynb:${line}: error: u: there is no dataset "absent"`)],
    });
  });
});

describe('a bundle', () => {
  const BUNDLE = {
    '.git/HEAD': '',
    'databricks.yml': `
bundle: { name: shop }
include: [resources/*.yml]
variables:
  catalog: { default: main }
  root: { default: "/Volumes/\${var.catalog}/raw" }
targets:
  dev: { default: true, variables: { catalog: dev } }
  prod:
    resources: { pipelines: { etl: { configuration: { level: high } } } }
`,
    'resources/etl.yml': `
resources:
  schemas: { gold: { name: sales } }
  pipelines:
    etl:
      name: "[\${bundle.target}] Orders"
      catalog: \${var.catalog}
      schema: \${resources.schemas.gold.name}
      serverless: true
      libraries: [{ glob: { include: ../src/etl/** } }]
      configuration: { root: "\${var.root}/in", level: low, count: 3, version: 1.10, me: "\${workspace.current_user.short_name}" }
    other:
      libraries: [{ notebook: { path: ../elsewhere/b.sql } }]
`,
    'src/etl/a.sql': `${SQL}; CREATE VIEW u AS SELECT * FROM sales.t`,
    'src/scratch.sql': 'SELECT 1',
  };
  const withJson = (json: object) => loaded({ ...BUNDLE, 'src/pipeline.json': JSON.stringify(json) }, 'src');

  it('is read on request, with the variables of its default target, and pipeline.json wins', () => {
    expect(withJson({ bundle: true, configuration: { count: 4 } })).toEqual({
      names: ['t', 'u'],
      configuration: { root: '/Volumes/dev/raw/in', level: 'low', count: '4', version: '1.10' },
      problems: [expect.stringContaining('../resources/etl.yml:1: warning: the bundle gives no value here for me')],
    });
    expect(withJson({ bundle: { target: 'prod' } }).configuration).toMatchObject({
      root: '/Volumes/main/raw/in',
      level: 'high',
    });
    expect(withJson({}).configuration).toEqual({});
  });

  it.each([
    [{ target: 'prd' }, 'no target "prd"; did you mean "prod"'],
    [{ pipeline: 'et' }, 'no pipeline "et"'],
  ])('refuses the choice %j', (bundle, fault) => expect(withJson({ bundle }).problems.join()).toContain(fault));
});
