import { App, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { LakelinePipeline } from '../../../dist/lib/cdk/index.js';

// The pool's stacks are one app, so that they share one synthesis and one bundle of each Lambda.
const app = new App();
for (const name of app.node.getContext('stacks').split(',')) {
  new LakelinePipeline(new Stack(app, name), 'Pipeline', {
    path: 'examples/retail',
    databaseName: name.replaceAll('-', '_'),
    removalPolicy: app.node.tryGetContext('removal') === 'destroy' ? RemovalPolicy.DESTROY : undefined,
  });
}
