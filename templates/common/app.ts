import { App, Stack } from 'aws-cdk-lib';
import { LakelinePipeline } from 'lakeline/cdk';

const stack = new Stack(new App(), '{{stack}}');

// An update runs only when it is started, unless you add a `schedule` or `onFileArrival: true`.
new LakelinePipeline(stack, 'Pipeline', {
  path: '.',
  databaseName: '{{database}}',
  // `npx lakeline doctor .` says whether the account needs `-c smallAccount=true` or `-c lakeFormation=true`.
  smallAccount: String(stack.node.tryGetContext('smallAccount')) === 'true',
  lakeFormation: String(stack.node.tryGetContext('lakeFormation')) === 'true',
});
