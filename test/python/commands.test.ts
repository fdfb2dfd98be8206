import { Template } from 'aws-cdk-lib/assertions';
import { execa } from 'execa';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addPipeline } from '../../bin/add-pipeline.js';
import { filesToWatch } from '../../lib/cli/commands/ui/watched-files.js';
import { pythonWithClient } from '../../lib/pipeline/python/environment.js';
import { lakeline } from '../support/cli.js';
import { tempFolder, writeFiles } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { codeBlocks } from '../support/markdown.js';
import { bareStack } from '../support/synth.js';

const output = async (...args: string[]) => (await lakeline(args, { reject: true })).stdout as string;

it('init writes a pipeline that every command takes', async () => {
  const folder = join(tempFolder(), 'shop');
  await output('init', folder, '--language', 'python');
  writeFiles(folder, { 'noisy.py': 'import dlt\nprint("chatter")\nif False: dlt.view()\n' });
  expect(await lakeline(['validate', folder])).toMatchObject({
    stdout: 'shop: 3 datasets, no errors.',
    stderr: 'chatter',
  });
  expect(await output('plan', folder)).toContain('silver_orders');
  expect(await output('render', folder, 'gold_customers')).toMatch(/sum\(.*"amount".*GROUP BY/s);
  await output('run', folder);
  expect(await output('query', folder, 'SELECT * FROM gold_customers ORDER BY 1', '--format', 'csv')).toBe(
    'customer,orders,total\nc1,1,20.00\nc2,1,35.50',
  );
  expect(await output('lineage', folder, 'gold_customers.total')).toMatch(
    /silver_orders\.amount.*bronze_orders\.amount/s,
  );
  expect(await output('test', folder)).toMatch(/pass +each order counts once/);
  expect(readdirSync(folder)).not.toContain('__pycache__');
});

it('the example is synthesized, and the page watches its helper module', () => {
  const stack = bareStack();
  addPipeline(stack, { path: 'examples/bikes' });
  Template.fromStack(stack).resourceCountIs('AWS::StepFunctions::StateMachine', 1);
  expect(filesToWatch('examples/bikes')).toContainEqual(expect.stringContaining('tariffs.py'));
});

it.each(['README.md', 'docs/python.md', 'docs/migrating-from-dlt.md'])(
  'the Python pipeline in %s runs',
  async (page) => {
    const pipeline = new LocalDriver();
    await pipeline.define({ 'pipeline.py': codeBlocks(page, 'python')[0].code });
    await pipeline.land({ 'landing/orders/1.json': '{"order_id":1,"status":"OPEN","customer":"c","amount":2}' });
    const [, second] = Object.keys(await pipeline.run());
    expect(await pipeline.rows(`SELECT count(*) FROM ${second}`)).toEqual(['1']);
  },
);

it('makes an environment once for a Python without the client, and uses one that has it as it is', async () => {
  const [folder, cache, bare] = [
    tempFolder({ 'a.py': 'import dlt\ndlt.view(name="v")(lambda: spark.range(1))' }),
    tempFolder(),
    tempFolder(),
  ];
  await execa(pythonWithClient(), ['-m', 'venv', '--without-pip', bare]);
  const validate = (env: object) =>
    lakeline(['validate', folder], { env: { LAKELINE_CACHE: cache, LAKELINE_PYTHON: '', ...env } });

  expect(await validate({ LAKELINE_PYTHON: pythonWithClient() })).toMatchObject({ exitCode: 0, stderr: '' });
  const failed = await validate({ VIRTUAL_ENV: bare, PIP_NO_INDEX: '1' });
  expect(failed).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("could not be set up; see pip's message"),
  });
  expect(readdirSync(cache)).toEqual([]);

  expect(await validate({ VIRTUAL_ENV: bare })).toMatchObject({
    exitCode: 0,
    stderr: expect.stringMatching(/Setting up.*pyspark-client/s),
  });
  expect(existsSync(join(cache, 'pyspark-client-4.3.0'))).toBe(true);
  expect(await validate({ VIRTUAL_ENV: bare })).toMatchObject({ exitCode: 0, stderr: '' });
});
