import { CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import { Alarm, ComparisonOperator, TreatMissingData, type AlarmProps } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { Topic, type ITopic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import type { MetricName } from '../aws/contract/metrics.js';
import { suggest } from '../common/suggest.js';
import type { Graph } from '../pipeline/graph.js';
import type { MetricOf } from './metrics.js';

/** These options say when a pipeline's alarms go off, and whom they tell. */
export interface AlarmOptions {
  /** The alarms go to this topic, which must let CloudWatch publish. @default a new topic */
  readonly topic?: ITopic;
  /** This address is subscribed to the topic. @default none */
  readonly email?: string;
  /** Alarms when no update has completed for this long, up to 7 days. @default three periods of a rate or of `continuous`, and an hour at least */
  readonly staleAfter?: Duration;
  /** Alarms when no row has been written for this long, up to 7 days. @default never */
  readonly noRowsFor?: Duration;
  /** Alarms when more than this percentage of an update's rows break a rule, as in `{ 'orders.has_id': 5 }`. @default none */
  readonly maxFailurePercent?: Record<string, number>;
}

interface Watched {
  /** Spells a command such as `run` for this pipeline. */
  command: (name: string) => string;
  graph: Graph;
  metric: MetricOf;
  deadLetters: IQueue;
  key?: IKey;
  periodSeconds?: number;
}

const HOUR = 3600;
const LONGEST_SILENCE = 7 * 24 * HOUR;

/** Each alarm goes off once and stays on until its cause is gone. Its description says what to do. */
export class Alarms extends Construct {
  readonly topic: ITopic;
  readonly all: Alarm[] = [];

  constructor(
    scope: Construct,
    id: string,
    private readonly watched: Watched,
    options: AlarmOptions = {},
  ) {
    super(scope, id);
    const { metric, deadLetters, periodSeconds, command } = watched;
    this.topic = options.topic ?? this.newTopic();
    if (options.email !== undefined) this.topic.addSubscription(new EmailSubscription(options.email));

    this.add('UpdateFailed', `an update has failed. See why with: ${command('logs')} --level error`, {
      metric: metric('UpdateFailed', { period: Duration.minutes(1) }),
      threshold: 0,
    });
    this.add(
      'DeadLetters',
      `a trigger's event could not be handled; the dead-letter queue has it. ${command('run')} catches up; then purge the queue`,
      {
        metric: deadLetters.metricApproximateNumberOfMessagesVisible(),
        threshold: 0,
      },
    );
    const usual =
      periodSeconds !== undefined && periodSeconds < LONGEST_SILENCE / 2
        ? Math.min(Math.max(3 * periodSeconds, HOUR), LONGEST_SILENCE)
        : undefined;
    this.onSilence(
      'staleAfter',
      'UpdatesCompleted',
      options.staleAfter?.toSeconds() ?? usual,
      `no update has completed. See ${command('history')}`,
    );
    this.onSilence(
      'noRowsFor',
      'RowsWritten',
      options.noRowsFor?.toSeconds(),
      'no row has been written. Check that its sources still deliver',
    );
    for (const [Expectation, percent] of Object.entries(options.maxFailurePercent ?? {})) {
      this.checkRate(Expectation, percent);
      this.add(
        `Expectation ${Expectation}`,
        `over ${percent}% of an update's rows broke ${Expectation}. See ${command('logs')} --level metrics --json`,
        {
          metric: metric('ExpectationFailureRate', { period: Duration.minutes(1), dimensionsMap: { Expectation } }),
          threshold: percent,
        },
      );
    }
  }

  private newTopic(): ITopic {
    const { key } = this.watched;
    const topic = new Topic(this, 'Topic', { enforceSSL: true, masterKey: key });
    // A topic with a policy of its own no longer has the default one, which lets the account's alarms in.
    const cloudWatch = new ServicePrincipal('cloudwatch.amazonaws.com');
    topic.grantPublish(cloudWatch.withConditions({ StringEquals: { 'aws:SourceAccount': Stack.of(this).account } }));
    new CfnOutput(this, 'TopicArn', { value: topic.topicArn, description: 'Subscribe to this to hear of alarms' });
    return topic;
  }

  private add(id: string, what: string, props: Pick<AlarmProps, 'metric' | 'threshold'> & Partial<AlarmProps>): void {
    const alarm = new Alarm(this, id, {
      alarmDescription: `Pipeline ${this.watched.graph.name}: ${what}`,
      evaluationPeriods: 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD,
      treatMissingData: TreatMissingData.IGNORE,
      ...props,
    });
    alarm.addAlarmAction(new SnsAction(this.topic));
    this.all.push(alarm);
  }

  private onSilence(option: string, name: MetricName, seconds: number | undefined, what: string): void {
    if (seconds === undefined) return;
    if (seconds < 60 || seconds > LONGEST_SILENCE)
      throw new Error(
        `${this.node.path}: alarms.${option} is ${seconds} s, but CloudWatch takes from 1 minute to 7 days`,
      );
    // Past a day, CloudWatch wants periods of an hour.
    const period = seconds > 24 * HOUR ? HOUR : seconds > HOUR ? 300 : 60;
    this.add(option, `for ${Duration.seconds(seconds).toHumanString()}, ${what}`, {
      metric: this.watched.metric(name, { period: Duration.seconds(period) }),
      threshold: 1,
      comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      evaluationPeriods: Math.ceil(seconds / period),
      treatMissingData: TreatMissingData.BREACHING,
    });
  }

  private checkRate(expectation: string, percent: number): void {
    const known = this.watched.graph.datasets.flatMap(({ name, expectations }) =>
      expectations.map((rule) => `${name}.${rule.name}`),
    );
    const fault = (message: string): Error => new Error(`${this.node.path}: alarms.maxFailurePercent ${message}`);
    if (!known.includes(expectation))
      throw fault(`names "${expectation}", which is no dataset.expectation${suggest(expectation, known)}`);
    if (!(percent >= 0 && percent < 100))
      throw fault(`of ${expectation} is ${percent}, but must be from 0 to under 100`);
    if (!/^[ -~]+$/.test(expectation))
      throw fault(`names "${expectation}", and CloudWatch takes only ASCII; rename the rule`);
  }
}
