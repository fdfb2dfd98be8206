import { ArnFormat, Duration, Stack } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import {
  Choice,
  Condition,
  CustomState,
  DefinitionBody,
  Fail,
  JitterType,
  JsonPath,
  Map,
  Pass,
  Result,
  StateMachine,
  Succeed,
  TaskInput,
  Wait,
  WaitTime,
  type IChainable,
  type TaskStateBase,
} from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import { Construct } from 'constructs';
import { METRIC_NAMESPACE, PIPELINE_DIMENSION, type MetricName } from '../aws/contract/metrics.js';
import type { AdvanceOutput } from '../aws/contract/payloads.js';
import { grant } from './grants.js';
import { grantPutMetrics } from './metrics.js';

/** A worker's state runs the tasks whose ids start with its prefix. The worker with an empty prefix takes the rest. */
export interface WorkerState {
  name: string;
  lambda: IFunction;
  idPrefix: string;
}

interface UpdateMachineProps {
  advance: IFunction;
  workers: WorkerState[];
  database: string;
  tasksAtOnce: number;
}

const FAILED = 'Lakeline.UpdateFailed';

function nextIs(next: AdvanceOutput['next']): Condition {
  return Condition.stringEquals('$.next', next);
}

/** An update's state machine calls `advance` until the update is done, and in between waits or fans out to `ingest`. */
export class UpdateMachine extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, props: UpdateMachineProps) {
    super(scope, id);
    const call = { execution: JsonPath.objectAt('$$.Execution'), previous: JsonPath.objectAt('$') };
    const [advance, giveUp] = [
      this.invoke('Advance', props.advance, call),
      this.invoke('Give up', props.advance, call),
    ];
    // An execution's history is limited, so a very long update continues in a new execution, which this one awaits.
    const continueElsewhere = this.task('Continue in another execution', 'states:startExecution.sync:2', {
      'StateMachineArn.$': '$$.StateMachine.Id',
      'Input.$': '$.continuation',
    }).addCatch(giveUp, { resultPath: '$.failure' });

    const whatNext = new Choice(this, 'What next?')
      .when(nextIs('INGEST'), this.ingest(props).next(advance))
      .when(nextIs('WAIT'), new Wait(this, 'Wait', { time: WaitTime.secondsPath('$.waitSeconds') }).next(advance))
      .when(nextIs('CONTINUE'), continueElsewhere.next(new Succeed(this, 'Done elsewhere', { outputPath: '$.Output' })))
      .when(nextIs('SUCCEED'), new Succeed(this, 'Done', { outputPath: '$.outcome' }))
      .otherwise(new Fail(this, 'Failed', { error: FAILED, causePath: '$.outcome.message' }));
    advance.addCatch(giveUp, { resultPath: '$.failure' }).next(whatNext);
    giveUp.addCatch(this.raiseAlarm(props.database), { resultPath: JsonPath.DISCARD }).next(whatNext);

    const begin = new Pass(this, 'Begin', { result: Result.fromObject({ tasks: [] }) });
    this.stateMachine = new StateMachine(this, 'StateMachine', {
      definitionBody: DefinitionBody.fromChainable(begin.next(advance)),
    });
    grantPutMetrics(this.stateMachine);
    this.grantStartingItself();

    new Rule(this, 'Aborted', {
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { stateMachineArn: [this.stateMachine.stateMachineArn], status: ['ABORTED', 'TIMED_OUT'] },
      },
      targets: [new LambdaFunction(props.advance)],
    });
  }

  private invoke(
    name: string,
    lambdaFunction: IFunction,
    payload: Record<string, unknown>,
    resultPath?: string,
  ): TaskStateBase {
    return (
      new LambdaInvoke(this, name, {
        lambdaFunction,
        payload: TaskInput.fromObject(payload),
        payloadResponseOnly: true,
        resultPath,
      })
        // Throttled calls that came back at the same moment would only throttle each other again.
        .addRetry({
          errors: ['Lambda.TooManyRequestsException'],
          maxAttempts: 12,
          interval: Duration.seconds(2),
          maxDelay: Duration.minutes(2),
          jitterStrategy: JitterType.FULL,
        })
        // A Lambda in a VPC that has been idle for weeks takes minutes to get its network back.
        .addRetry({
          errors: ['Lambda.ResourceNotReadyException', 'Lambda.ResourceConflictException'],
          maxAttempts: 20,
          interval: Duration.seconds(15),
          backoffRate: 1,
        })
        // These errors mean that the Lambda ran out of time or memory, or has no route to a service, which more tries would only repeat.
        .addRetry({ errors: ['Sandbox.Timedout', 'Runtime.OutOfMemory', 'TimeoutError'], maxAttempts: 1 })
        .addRetry({ errors: ['States.ALL'], maxAttempts: 3, interval: Duration.seconds(2) })
    );
  }

  private task(name: string, integration: string, Parameters: object, more: object = {}): CustomState {
    const Resource = `arn:${Stack.of(this).partition}:states:::${integration}`;
    return new CustomState(this, name, { stateJson: { Type: 'Task', Resource, Parameters, ...more } });
  }

  private ingest({ workers, tasksAtOnce }: UpdateMachineProps): Map {
    // A task that gives no answer fails only its own flow. The next call of `advance` sees to that.
    const noAnswer = new Pass(this, 'No answer', {
      parameters: { task: JsonPath.stringAt('$.task'), error: JsonPath.stringAt('$.failure.Error') },
    });
    const task = { updateId: JsonPath.stringAt('$.updateId'), task: JsonPath.stringAt('$.task') };
    const runTask = ({ name, lambda }: WorkerState): TaskStateBase =>
      this.invoke(name, lambda, task, JsonPath.DISCARD).addCatch(noAnswer, { resultPath: '$.failure' });
    const otherwise = runTask(workers.find(({ idPrefix }) => idPrefix === '')!);
    const others = workers.filter(({ idPrefix }) => idPrefix !== '');
    // Users can see and match the names of states, so this name stays the same whichever workers there are.
    const choice = others.length > 0 ? new Choice(this, 'Files or Kafka?') : undefined;
    for (const worker of others)
      choice?.when(Condition.stringMatches('$.task', `${worker.idPrefix}*`), runTask(worker));
    return new Map(this, 'Ingest', {
      itemsPath: '$.tasks',
      itemSelector: { ...task, task: JsonPath.stringAt('$$.Map.Item.Value') },
      maxConcurrency: tasksAtOnce,
      resultPath: '$.results',
    }).itemProcessor(choice?.otherwise(otherwise) ?? otherwise);
  }

  /** Raises the alarm when the Lambda cannot even report its own failure. */
  private raiseAlarm(database: string): IChainable {
    const MetricName: MetricName = 'UpdateFailed';
    const datum = { MetricName, Value: 1, Unit: 'Count', Dimensions: [{ Name: PIPELINE_DIMENSION, Value: database }] };
    const metrics = { Namespace: METRIC_NAMESPACE, MetricData: [datum] };
    return this.task('Raise the alarm', 'aws-sdk:cloudwatch:putMetricData', metrics, { ResultPath: '$.raised' }).next(
      new Fail(this, 'Broken', { error: FAILED, causePath: '$.failure.Cause' }),
    );
  }

  private grantStartingItself(): void {
    const { stateMachine } = this;
    const stack = Stack.of(this);
    const rule = stack.formatArn({
      service: 'events',
      resource: 'rule/StepFunctionsGetEventsForStepFunctionsExecutionRule',
    });
    grant(stateMachine, 'events', ['PutTargets', 'PutRule', 'DescribeRule'], [rule]);
    const executions = stack.formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: `${stateMachine.stateMachineName}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    // The machine depends on its role's default policy, so that policy cannot name the machine.
    new Policy(this, 'StartItself', {
      roles: [stateMachine.role],
      statements: [
        new PolicyStatement({ actions: ['states:StartExecution'], resources: [stateMachine.stateMachineArn] }),
        new PolicyStatement({ actions: ['states:DescribeExecution', 'states:StopExecution'], resources: [executions] }),
      ],
    });
  }
}
