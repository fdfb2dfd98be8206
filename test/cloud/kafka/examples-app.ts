import { App, Stack } from 'aws-cdk-lib';
import { Construct } from 'constructs';
import { addPipeline } from '../../../dist/bin/add-pipeline.js';

// The examples with a stack file share one stack, since each deployment takes a while. The rig's broker plays MSK.
const app = new App();
const [name, brokers, secret] = ['stack', 'brokers', 'secret'].map((key) => app.node.getContext(key));
const stack = new Stack(app, name);
const arn = 'arn:aws:kafka:us-east-1:000000000000:cluster/rig/1';

for (const [example, props] of Object.entries({
  music: {
    kafka: { existingCluster: { arn, bootstrapServers: brokers } },
    configuration: JSON.parse(app.node.getContext('days')),
  },
  reviews: { configuration: { brokers, secret } },
  orders: {},
})) {
  const databaseName = `${name.replaceAll('-', '_')}_${example}`;
  addPipeline(new Construct(stack, example), { path: `examples/${example}`, databaseName, ...props });
}
