import type { Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { it } from 'vitest';
import { exampleStacks, stackOf } from '../support/synth.js';
import { expectSnapshots } from './snapshots.js';

/** Returns a stack with triggers and alarms, since no example has these resources. */
function withTriggers() {
  return stackOf("CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', format => 'json')", () => ({
    schedule: ScheduleExpression.expression('rate(1 hour)'),
    onFileArrival: true,
    alarms: { email: 'team@example.com' },
  })).stack;
}

function logicalIds(stack: Stack) {
  const { Resources, Outputs = {} } = Template.fromStack(stack).toJSON();
  const resources = Object.keys(Resources).map((id) => `${id} ${Resources[id].Type}\n`);
  const outputs = Object.keys(Outputs).map((id) => `${id} Output\n`);
  return [...resources.sort(), ...outputs.sort()].join('');
}

// CloudFormation replaces a resource whose logical id changes, which for a bucket or a table loses its data.
it("each example's stack has the logical ids that are on record", () => {
  const stacks = Object.entries({ ...exampleStacks(), 'with-triggers': withTriggers });
  expectSnapshots('logical-ids', Object.fromEntries(stacks.map(([name, make]) => [`${name}.txt`, logicalIds(make())])));
});
