import { Validations } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { cdkHelpers } from './lambda-settings.js';

export const CDK_RUNTIME = 'CDK chooses the runtime of its own Lambdas.';

/** A construct has such a finding of cdk-nag's AWS Solutions pack on purpose. The path starts below the pipeline. */
export type Finding = [path: string, rule: string, reason: string];

const RUNTIME = 'The runtime is the one that the bundles and their native DuckDB binding are made for.';

/** Gives the findings of a Lambda that works on the pipeline's files and tables. */
export function lambdaFindings(path: string): Finding[] {
  return [
    [
      `${path}Role`,
      'IAM5',
      'Files and tables are named at run time, within its own buckets and databases. PutMetricData and network interfaces take no resource.',
    ],
    [path, 'L1', RUNTIME],
  ];
}

const FINDINGS: Finding[] = [
  ['Storage', 'S1', 'Access logs would outgrow the tables; CloudTrail data events can audit the buckets that need it.'],
  ...lambdaFindings('Advance'),
  ...lambdaFindings('Arrivals/Note'),
  [
    'Update',
    'IAM5',
    "It invokes any version of its own Lambdas and follows its own executions. PutMetricData takes no resource, and is held to Lakeline's namespace.",
  ],
  ...['Update', 'Timers'].flatMap((path): Finding[] => [
    [path, 'SF1', 'The event log and the execution history already hold every step.'],
    [path, 'SF2', 'Tracing is paid for by the step, and the event log has the time of each flow.'],
  ]),
];

export function acknowledgeFindings(pipeline: Construct, ofSources: Finding[]): void {
  const acknowledge = (construct: Construct, rule: string, reason: string): void =>
    Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
  for (const construct of pipeline.node.findAll()) {
    const path = construct.node.path.slice(pipeline.node.path.length + 1);
    for (const [owner, rule, reason] of [...FINDINGS, ...ofSources])
      if (owner === path) acknowledge(construct, rule, reason);
  }
  for (const helper of cdkHelpers(pipeline)) {
    acknowledge(
      helper,
      'IAM4',
      "CDK's own Lambda, which runs only in a deployment, writes its logs through the managed policy.",
    );
    acknowledge(helper, 'L1', CDK_RUNTIME);
  }
}
