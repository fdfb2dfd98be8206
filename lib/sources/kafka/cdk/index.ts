import { CDK_RUNTIME, lambdaFindings } from '../../../cdk/acknowledgements.js';
import { TASK_PREFIXES } from '../../../state/keys.js';
import type { SourceBinding } from '../../interface/cdk.js';
import type { KafkaRead } from '../definition/source.js';
import { PipelineKafka } from './pipeline-kafka.js';

/** The pipeline's Kafka construct has this id. */
export const KAFKA_ID = 'Kafka';

export const kafkaBinding: SourceBinding<KafkaRead> = {
  bind(reads, { scope, props, storage, deployment, settings }) {
    if (reads.length === 0) return {};
    const sources = reads.map(({ source }) => source);
    const kafka = new PipelineKafka(scope, KAFKA_ID, { sources, storage, deployment, settings }, props.kafka);
    const cdkHelpers = kafka.node.children.filter(({ node }) => node.id === 'TopicProvider');
    // A rate fires as soon as it is made, which must not be before the topics are.
    return {
      worker: { name: 'Read Kafka', lambda: kafka.reader, idPrefix: TASK_PREFIXES.kafka },
      prerequisite: kafka,
      cdkHelpers,
    };
  },

  findings: [
    ...lambdaFindings('Kafka/Reader'),
    ['Kafka/Vpc', 'VPC7', 'The VPC is isolated, and holds only the brokers and their clients.'],
    ['Kafka/TopicProvider', 'IAM4', "CDK's provider framework writes its logs through the managed policy."],
    ['Kafka/TopicProvider', 'L1', CDK_RUNTIME],
    ['Kafka/TopicProvider', 'IAM5', "CDK's provider framework invokes any version of the Kafka Lambda."],
    ['Kafka/Cluster/BrokerLookup', 'IAM5', 'kafka:GetBootstrapBrokers takes no resource.'],
    [
      'Kafka/Cluster/Provisioned',
      'MSK6',
      'Broker logs are paid for by volume, and the pipeline reports what it cannot read.',
    ],
  ],
};
