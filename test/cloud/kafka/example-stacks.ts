import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { DescribeExecutionCommand, SFNClient } from '@aws-sdk/client-sfn';
import { randomUUID } from 'node:crypto';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { TOPICS } from '../../../examples/music/topics.js';
import { TOPIC } from '../../../examples/reviews/settings.js';
import { startExecution } from '../../../lib/aws/stack/executions.js';
import { findDeployment } from '../../../lib/aws/stack/find-deployment.js';
import { music } from '../../examples/music.js';
import { orders } from '../../examples/orders.js';
import { expectReviews } from '../../examples/reviews.js';
import { patiently } from '../../support/time-limits.js';
import { applyStack, DeployedDriver, freshStackName } from '../deployed-driver.js';
import { KAFKA_USER, type Broker } from '../rig/kafka.js';

const dayFromNow = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);

/** Deploys examples-app.ts, and tests its three examples. It is called by the tests that have started a broker. */
export function describeExampleStacks(
  broker: () => Broker,
  createTopic: (topic: string, count: number) => Promise<void>,
) {
  describe.concurrent('an example with a stack of its own', () => {
    const stack = freshStackName();
    let outputs: Record<string, string>;
    const deployed = async (name: string) => new DeployedDriver(await findDeployment(stack, name), name);

    beforeAll(async () => {
      const secret = `reviews/${randomUUID()}`;
      await new SecretsManagerClient({}).send(
        new CreateSecretCommand({ Name: secret, SecretString: JSON.stringify(KAFKA_USER) }),
      );
      for (const topic of [...Object.keys(TOPICS), TOPIC]) await createTopic(topic, 2);
      const days = JSON.stringify({ first_day: dayFromNow(-1), last_day: dayFromNow(1) });
      // The producer is scheduled, but sends only when the test calls it.
      const context = { stack, secret, days, brokers: broker().servers.SASL_SSL, producer: 'at(2099-01-01T00:00:00)' };
      outputs = await applyStack('deploy', context, 'test/cloud/kafka/examples-app.ts');
    });

    it('music reads its reference files, and what its producer sends with IAM', async () => {
      const pipeline = await deployed('music');
      const FunctionName = await pipeline.functionName('Producer');
      await music(pipeline, async (round, until) => {
        const Payload = JSON.stringify({ round, until });
        const answer = await new LambdaClient({}).send(new InvokeCommand({ FunctionName, Payload }));
        expect(answer.FunctionError && answer.Payload.transformToString()).toBeUndefined();
      });
    });

    it('reviews is fed and updated by a state machine of its own', async () => {
      const [, workflow] = Object.entries(outputs).find(([name]) => name.includes('WorkflowArn'));
      for (const round of [1, 2]) {
        const executionArn = await startExecution(workflow, randomUUID(), { round });
        const ended = await vi.waitUntil(async () => {
          const execution = await new SFNClient({}).send(new DescribeExecutionCommand({ executionArn }));
          return execution.status !== 'RUNNING' && execution;
        }, patiently(1000));
        expect(ended.output ?? ended.cause).toContain('COMPLETED');
      }
      await expectReviews(await deployed('reviews'), [1, 2]);
    });

    it('orders takes the steps of its walkthrough, over tables in Glue', async () => {
      const pipeline = await deployed('orders');
      await orders(pipeline, `${pipeline.deployment.database}_tpch`);
    });
  });
}
