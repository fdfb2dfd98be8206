import { IntegrationPattern, TaskInput, type TaskStateBaseProps } from 'aws-cdk-lib/aws-stepfunctions';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import type { LakelinePipeline } from './lakeline-pipeline.js';

/** These props describe the update to run, in addition to the usual props of a task. */
export interface RunPipelineProps extends Omit<TaskStateBaseProps, 'integrationPattern'> {
  /** The task updates this pipeline. */
  readonly pipeline: LakelinePipeline;
  /** Updates only these tables. The list may be `JsonPath.listAt(…)`. @default all */
  readonly refresh?: string[];
  /** Rebuilds only these tables. The list may be `JsonPath.listAt(…)`. @default none */
  readonly fullRefresh?: string[];
  /** Rebuilds every table that allows it. @default false */
  readonly fullRefreshAll?: boolean;
  /** Also rebuilds all that is downstream of `fullRefresh`. @default false */
  readonly cascade?: boolean;
}

/**
 * This state, for use in your own state machine, runs one update and waits for it. The state fails if the update does,
 * and otherwise has the update's outcome in `Output`.
 */
export class RunPipeline extends StepFunctionsStartExecution {
  constructor(
    scope: Construct,
    id: string,
    { pipeline, refresh, fullRefresh, fullRefreshAll, cascade, ...props }: RunPipelineProps,
  ) {
    super(scope, id, {
      ...props,
      stateMachine: pipeline.stateMachine,
      integrationPattern: IntegrationPattern.RUN_JOB,
      associateWithParent: true,
      input: TaskInput.fromObject({ refresh, fullRefresh, fullRefreshAll, cascade }),
    });
  }
}
