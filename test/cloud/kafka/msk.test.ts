import { Template } from 'aws-cdk-lib/assertions';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Key } from 'aws-cdk-lib/aws-kms';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder, writeFiles } from '../../support/folder.js';
import { kafkaTable } from '../../support/kafka.js';
import { exampleStacks, MSK_VARIANTS, stackOf } from '../../support/synth.js';
import { templateErrors } from '../rig/cfn-lint.js';
import { cdk } from '../rig/index.js';

// MiniStack cannot deploy MSK, so its templates are only checked.
it('prints the cost of MSK at synthesis, and writes templates that cfn-lint accepts, also for each example and a governed account', async () => {
  const [sql, folder] = [kafkaTable("subscribe => 'plays'"), tempFolder()];
  // With no pipeline named, this is the music example.
  expect(await cdk(['synth', '--quiet', '--output', folder, '-c', 'stack=serverless'])).toContain(
    'costs about $561 a month',
  );

  for (const name of ['provisioned', 'existing']) {
    const { stack } = stackOf(sql, (stack) => ({ kafka: MSK_VARIANTS[name](stack) }));
    writeFiles(folder, { [`${name}.template.json`]: JSON.stringify(Template.fromStack(stack).toJSON()) });
  }
  const governed = () =>
    stackOf(sql, (stack) => ({
      lakeFormation: true,
      smallAccount: true,
      vpc: new Vpc(stack, 'Mine'),
      encryptionKey: new Key(stack, 'Key'),
    })).stack;
  const examples = { ...exampleStacks(), governed };
  for (const [name, stack] of Object.entries(examples))
    writeFiles(folder, { [`${name}.template.json`]: JSON.stringify(Template.fromStack(stack()).toJSON()) });
  const file = (name: string) => join(folder, `${name}.template.json`);
  writeFiles(folder, {
    'broken.template.json': readFileSync(file('serverless'), 'utf8').replace('"VpcConfigs"', '"Vpcs"'),
  });
  const errors = await templateErrors(
    ['serverless', 'provisioned', 'existing', 'broken', ...Object.keys(examples)].map(file),
  );
  expect(errors.filter((error) => !error.includes('broken'))).toEqual([]);
  expect(errors.join()).toContain('VpcConfigs');
});
