import { App, Stack } from 'aws-cdk-lib';
import { SecurityGroup, Vpc } from 'aws-cdk-lib/aws-ec2';
import { existsSync, readdirSync } from 'node:fs';
import { addPipeline } from '../../bin/add-pipeline.js';
import { LakelinePipeline, type KafkaProps, type LakelinePipelineProps } from '../../lib/cdk/index.js';
import { definitionFiles, tempFolder } from './folder.js';

export const CLUSTER_ARN = 'arn:aws:kafka:us-east-1:111111111111:cluster/shared/1234';

/** Each variant is an alternative to a new serverless cluster. */
export const MSK_VARIANTS: Record<string, (stack: Stack) => KafkaProps> = {
  provisioned: (stack) => ({ vpc: new Vpc(stack, 'Mine'), provisioned: { instanceType: 'kafka.t3.small' } }),
  existing: (stack) => {
    const vpc = new Vpc(stack, 'Mine');
    return { vpc, existingCluster: { arn: CLUSTER_ARN, securityGroup: new SecurityGroup(stack, 'Theirs', { vpc }) } };
  },
};

/** Returns a stack whose Lambdas are not bundled, since bundling takes most of the time of a synthesis. */
export function bareStack(name = 'Shop') {
  const context = { 'aws:cdk:bundling-stacks': [] };
  return new Stack(new App({ outdir: tempFolder(), context }), name);
}

export function stackOf(sql: string, props: (stack: Stack) => Partial<LakelinePipelineProps> = () => ({})) {
  const stack = bareStack();
  const pipeline = new LakelinePipeline(stack, 'Pipeline', { path: tempFolder(definitionFiles(sql)), ...props(stack) });
  return { stack, pipeline };
}

/** Returns, for each example that needs no Python, a function that gives its stack. */
export function exampleStacks() {
  const names = readdirSync('examples', { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() && !existsSync(`examples/${entry.name}/pipeline.py`) ? [entry.name] : [],
  );
  const stackFor = (name: string) => {
    const stack = bareStack(name);
    addPipeline(stack, { path: `examples/${name}` });
    return stack;
  };
  return Object.fromEntries(names.map((name) => [name, () => stackFor(name)]));
}
