import { INPUT_SUBJECTS } from '../../../state/keys.js';
import type { SourceDefinition } from '../../interface/definition.js';
import { kafkaSourceOf } from './options.js';
import type { KafkaRead, Subscription } from './source.js';

const RECORDINGS = 'lakeline.kafka.recordings';
const DEFAULT_RECORDINGS = 'kafka';

export const kafkaDefinition: SourceDefinition<KafkaRead> = {
  functions: { read_kafka: (call) => ({ kind: 'kafka', source: kafkaSourceOf(call) }) },

  checkpointSubject: ({ source: { subscription } }) =>
    'pattern' in subscription
      ? INPUT_SUBJECTS.kafkaPattern(subscription.pattern)
      : INPUT_SUBJECTS.kafkaTopics(subscription.topics),

  node: ({ source: { subscription, cluster } }) => ({
    kind: 'kafka',
    name: topicNames(subscription).join(', '),
    place: cluster?.servers.join(),
  }),

  placeholder: () => 'Kafka',

  lineageNames: ({ source: { subscription, cluster, recordings } }, naming) =>
    topicNames(subscription).map((topic) =>
      recordings === undefined
        ? { namespace: `kafka://${cluster?.servers[0] ?? naming.database}`, name: topic }
        : naming.ofAddress(`${naming.locate(recordings)}/${topic}`),
    ),

  standIn(input, configuration) {
    const recordings = input.source.cluster && !configuration[RECORDINGS] ? undefined : recordingsFolder(configuration);
    return { ...input, source: { ...input.source, recordings } };
  },
};

export function recordingsFolder(configuration: Record<string, string>): string {
  return configuration[RECORDINGS] || DEFAULT_RECORDINGS;
}

function topicNames(subscription: Subscription): string[] {
  return 'pattern' in subscription ? [subscription.pattern] : subscription.topics;
}
