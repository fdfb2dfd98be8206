import { Duration } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { MACHINE_VARIABLE } from '../aws/contract/deployment.js';
import { PARTITIONS } from '../state/keys.js';
import { handlerFunction, type HandlerContext } from './handler-function.js';
import { SHARED_FOLDER, type Storage } from './storage.js';

interface ArrivalsProps {
  storage: Storage;
  context: HandlerContext;
  /** `trigger` is set if arriving files start an update. `buckets` are the outside buckets that the pipeline reads. */
  trigger?: { stateMachine: IStateMachine; buckets: string[] };
}

/**
 * The landing bucket's events go through EventBridge and SQS to a Lambda, which notes each new file in the state table
 * and may start an update.
 */
export class Arrivals extends Construct {
  readonly deadLetters: Queue;

  constructor(scope: Construct, id: string, { storage, context, trigger }: ArrivalsProps) {
    super(scope, id);
    const timeout = Duration.seconds(30);
    const protection = { enforceSSL: true, encryptionMasterKey: storage.key };
    this.deadLetters = new Queue(this, 'DeadLetters', { ...protection, retentionPeriod: Duration.days(14) });
    const queue = new Queue(this, 'Queue', {
      ...protection,
      visibilityTimeout: Duration.seconds(6 * timeout.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 5 },
    });
    new Rule(this, 'Rule', {
      eventPattern: {
        source: ['aws.s3'],
        detailType: ['Object Created'],
        detail: {
          bucket: { name: [storage.buckets.landing.bucketName, ...(trigger?.buckets ?? [])] },
          // A given bucket may also hold what pipelines write.
          ...(storage.isGiven('landing') && { object: { key: [{ 'anything-but': { prefix: SHARED_FOLDER } }] } }),
        },
      },
      targets: [new SqsQueue(queue)],
    });

    const note = handlerFunction(this, 'Note', {
      ...context,
      // Only a trigger needs the graph. Without the graph, an edit of the definition leaves this Lambda as it is.
      files: trigger && context.files,
      environment: {
        ...context.environment,
        ...(trigger && { [MACHINE_VARIABLE]: trigger.stateMachine.stateMachineArn }),
      },
      handler: 'note-arrivals',
      timeout,
      memorySize: 256,
    });
    note.addEventSource(new SqsEventSource(queue, { maxConcurrency: context.settings.isSmall ? 2 : undefined }));
    storage.grantPartition(note, ['BatchWriteItem'], PARTITIONS.arrivals);
    if (!trigger) return;
    storage.grantPartition(note, ['UpdateItem', 'DeleteItem'], PARTITIONS.trigger);
    trigger.stateMachine.grantStartExecution(note);
  }
}
