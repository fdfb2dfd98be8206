import { Duration } from 'aws-cdk-lib';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import { Schedule, ScheduleExpression, ScheduleTargetInput } from 'aws-cdk-lib/aws-scheduler';
import { StepFunctionsStartExecution as StartOnSchedule } from 'aws-cdk-lib/aws-scheduler-targets';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import {
  DefinitionBody,
  Map,
  Pass,
  Result,
  StateMachine,
  TaskInput,
  Wait,
  WaitTime,
  type IStateMachine,
} from 'aws-cdk-lib/aws-stepfunctions';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import { Construct } from 'constructs';
import type { Behaviour } from '../aws/contract/deployment.js';

/** These options say how long arriving files are gathered for one update. */
export interface FileArrivalOptions {
  /** An update starts once no file has arrived for this long. @default 1 minute */
  readonly quietPeriod?: Duration;
  /**
   * An update starts after this long even if files keep arriving.
   * @default 10 minutes, or the quiet period if that is longer
   */
  readonly longestWait?: Duration;
}

/** Triggers can be combined freely. With no trigger, an update runs only when someone starts it. */
export interface TriggerProps {
  /** Runs an update on this schedule. @default never */
  readonly schedule?: ScheduleExpression;
  /** Runs an update when files arrive for one of the pipeline's sources, and daily if there is no other trigger. @default false */
  readonly onFileArrival?: boolean | FileArrivalOptions;
  /** Runs an update at this interval, or as soon as the one before has ended: 5 to 30 seconds, or whole minutes. @default never */
  readonly continuous?: Duration;
}

const TICK_SECONDS = [5, 6, 10, 12, 15, 20, 30];

export function debounceOf(scope: Construct, { onFileArrival }: TriggerProps): Behaviour['debounce'] {
  if (!onFileArrival) return undefined;
  const { quietPeriod = Duration.minutes(1), longestWait }: FileArrivalOptions =
    onFileArrival === true ? {} : onFileArrival;
  const quietSeconds = quietPeriod.toSeconds();
  const longestSeconds = longestWait?.toSeconds() ?? Math.max(600, quietSeconds);
  if (longestSeconds >= quietSeconds) return { quietSeconds, longestSeconds };
  throw new Error(
    `${scope.node.path}: onFileArrival.longestWait is ${longestSeconds} s, but must be at least the quietPeriod of ${quietSeconds} s`,
  );
}

/** Arrivals alone would never make up for a lost event, run maintenance, or show that the pipeline is alive. */
function scheduleOf({ schedule, continuous, onFileArrival }: TriggerProps): ScheduleExpression | undefined {
  return schedule ?? (onFileArrival && !continuous ? ScheduleExpression.rate(Duration.days(1)) : undefined);
}

/** Returns the seconds between timed updates, or undefined if there is no fixed interval. */
export function periodOf(triggers: TriggerProps): number | undefined {
  const [schedule, { continuous }] = [scheduleOf(triggers), triggers];
  const [, count, unit = ''] = /^rate\((\d+) (minute|hour|day)/.exec(schedule?.expressionString ?? '') ?? [];
  return (
    continuous?.toSeconds() ??
    (count === undefined ? undefined : Number(count) * { minute: 60, hour: 3600, day: 86_400 }[unit]!)
  );
}

class TimedStart extends StartOnSchedule {
  constructor(
    machine: IStateMachine,
    cause: string,
    private readonly deadLetters: IQueue,
  ) {
    // The next update makes up for a missed one, so there is little point in retrying for a day.
    super(machine, {
      input: ScheduleTargetInput.fromObject({ cause }),
      retryAttempts: 3,
      deadLetterQueue: deadLetters,
    });
  }

  // CDK grants access to the queue, but not to the queue's key.
  protected override addTargetActionToRole(role: IRole): void {
    super.addTargetActionToRole(role);
    this.deadLetters.encryptionMasterKey?.grant(role, 'kms:Decrypt', 'kms:GenerateDataKey');
  }
}

/** Creates the triggers that go by the clock. */
export class Timers extends Construct {
  constructor(
    scope: Construct,
    id: string,
    machine: IStateMachine,
    private readonly deadLetters: IQueue,
    triggers: TriggerProps,
  ) {
    super(scope, id);
    const [schedule, { continuous }] = [scheduleOf(triggers), triggers];
    if (schedule) this.start('Schedule', schedule, machine, 'SCHEDULE');
    if (!continuous) return;
    const seconds = continuous.toSeconds();
    const isTicking = TICK_SECONDS.includes(seconds);
    if (!isTicking && (seconds === 0 || seconds % 60 !== 0))
      throw new Error(
        `${scope.node.path}: continuous is ${seconds} s, but must be ${TICK_SECONDS.join(', ')} seconds, or whole minutes`,
      );
    const rate = ScheduleExpression.rate(Duration.minutes(Math.ceil(seconds / 60)));
    this.start('Continuous', rate, isTicking ? this.ticker(machine, seconds) : machine, 'CONTINUOUS');
  }

  private start(id: string, schedule: ScheduleExpression, machine: IStateMachine, cause: string): void {
    new Schedule(this, id, { schedule, target: new TimedStart(machine, cause, this.deadLetters) });
  }

  /** A schedule fires once a minute at most, so this machine spreads several updates over each minute. */
  private ticker(stateMachine: IStateMachine, seconds: number): IStateMachine {
    const ticks = Array.from({ length: 60 / seconds }, (_, index) => ({ seconds: index * seconds }));
    const start = new StepFunctionsStartExecution(this, 'Start an update', {
      stateMachine,
      input: TaskInput.fromObject({ cause: 'CONTINUOUS' }),
    });
    const tick = new Wait(this, 'Wait for the tick', { time: WaitTime.secondsPath('$.seconds') }).next(start);
    const minute = new Pass(this, 'Ticks', { result: Result.fromArray(ticks) }).next(
      new Map(this, 'Each tick').itemProcessor(tick),
    );
    return new StateMachine(this, 'Ticker', { definitionBody: DefinitionBody.fromChainable(minute) });
  }
}
