import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { Deployment } from '../../aws/contract/deployment.js';
import type { Finding } from '../../cdk/acknowledgements.js';
import type { LambdaSettings } from '../../cdk/lambda-settings.js';
import type { LakelinePipelineProps } from '../../cdk/props.js';
import type { Storage } from '../../cdk/storage.js';
import type { WorkerState } from '../../cdk/update-machine.js';
import type { PlacedRead } from '../../pipeline/graph.js';
import type { Problems } from '../../pipeline/problems.js';

/** Gives a pipeline's stack the resources and the grants that its reads of one kind of source need. */
export interface SourceBinding<Read extends { kind: string }> {
  /** Reports the reads that cannot work on AWS, together with the definition's other mistakes. */
  check?(reads: PlacedRead<Read>[], problems: Problems): void;
  /** The construct calls this once, even with no reads. The ids of what it makes are public, and never change. */
  bind(reads: PlacedRead<Read>[], host: PipelineHost): BoundSource;
  /** The binding's resources have these cdk-nag findings on purpose. */
  findings: Finding[];
}

export interface PipelineHost {
  scope: Construct;
  props: LakelinePipelineProps;
  storage: Storage;
  deployment: Deployment;
  /** The planners run in this Lambda. */
  advance: IFunction;
  settings: LambdaSettings;
  /** Tells whether a database's tables are those of a chained pipeline. The answer is final only at synthesis. */
  isChained(database: string): boolean;
}

export interface BoundSource {
  worker?: WorkerState;
  /** These grantees read the source's files, and so belong among the construct's `sourceReaders`. */
  fileReaders?: IGrantable[];
  /** A file that arrives in one of these buckets may start an update. */
  watchedBuckets?: string[];
  /** No timer may start an update before this construct is deployed. */
  prerequisite?: Construct;
  /** CDK has made Lambdas of its own in these constructs. */
  cdkHelpers?: Construct[];
  /** Lets the command line's user read the source, which plans and dry runs do. */
  grantRead?(grantee: IGrantable): void;
}
