import { CfnOutput, RemovalPolicy, Size, Stack } from 'aws-cdk-lib';
import type { Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import { Rule } from 'aws-cdk-lib/aws-events';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import {
  BEHAVIOUR_VARIABLE,
  GRAPH_FILE,
  OUTPUT_DESCRIPTION,
  type Behaviour,
  type Deployment,
  type DeploymentOutput,
} from '../aws/contract/deployment.js';
import { UPDATE_ENDED, type MetricName } from '../aws/contract/metrics.js';
import type { Graph, Layer } from '../pipeline/graph.js';
import { KAFKA_ID } from '../sources/kafka/cdk/index.js';
import type { PipelineKafka } from '../sources/kafka/cdk/pipeline-kafka.js';
import { sourceBindings } from '../sources/registry/cdk.js';
import { acknowledgeFindings } from './acknowledgements.js';
import { Alarms } from './alarms.js';
import { Arrivals } from './arrivals.js';
import { Catalog } from './catalog.js';
import { pipelineDashboard } from './dashboard.js';
import { databaseNameOf } from './database-name.js';
import { deployableGraph } from './deployable-graph.js';
import { grant, grantFiles, grantSecret } from './grants.js';
import { handlerFunction, LONGEST_LAMBDA_RUN, type HandlerContext } from './handler-function.js';
import { grantPutMetrics, metricsOf } from './metrics.js';
import type { LakelinePipelineProps, UpdateEndedOptions } from './props.js';
import { publishGraph } from './published-graph.js';
import { checkSameVersions } from './same-versions.js';
import { Storage } from './storage.js';
import { debounceOf, periodOf, Timers } from './triggers.js';
import { UpdateMachine } from './update-machine.js';

/** Deploys a pipeline on AWS. Its tables are Iceberg tables in Glue, which a state machine updates through Athena. */
export class LakelinePipeline extends Construct {
  /** The pipeline's relative source paths start in this bucket. */
  readonly landingBucket: IBucket;
  /** Each layer's Iceberg tables are stored in its bucket. */
  readonly layerBuckets: Record<Layer, IBucket>;
  /** This Glue database holds the tables, the published views and `event_log`. */
  readonly databaseName: string;
  /** This Athena workgroup runs the pipeline's statements. */
  readonly workGroupName: string;
  /** This table holds the last 60 days of the event log. */
  readonly eventTable: ITable;
  /** These principals read the source files. Grant them whatever else the reading needs, such as a KMS key. */
  readonly sourceReaders: IGrantable[];
  /** One execution is one update. Its input may hold `refresh` and `fullRefresh` (lists of tables) or `fullRefreshAll`. */
  readonly stateMachine: IStateMachine;
  /** The alarms go to this topic. */
  readonly alarmTopic: ITopic;
  /** `kafka` is set if the pipeline reads Kafka. */
  readonly kafka?: PipelineKafka;

  private readonly graph: Graph;
  private readonly storage: Storage;
  private readonly catalog: Catalog;

  constructor(scope: Construct, id: string, props: LakelinePipelineProps) {
    checkSameVersions(scope);
    super(scope, id);
    const { removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE, maxBytesScanned = Size.tebibytes(1) } = props;
    const graph = (this.graph = deployableGraph(this, props.path, props.configuration ?? {}));
    const storage = (this.storage = new Storage(this, 'Storage', removalPolicy, props.encryptionKey));
    const { landing, bronze, silver, gold, work } = storage.buckets;
    const databaseName = databaseNameOf(this, props.databaseName);
    this.catalog = new Catalog(this, 'Catalog', { databaseName, workBucket: work, removalPolicy, maxBytesScanned });
    this.landingBucket = landing;
    this.layerBuckets = { bronze, silver, gold };
    this.databaseName = this.catalog.database;
    this.workGroupName = this.catalog.workGroup;
    this.eventTable = storage.eventTable;

    const deployment = this.deployment();
    const behaviour: Behaviour = {
      mode: props.mode ?? 'production',
      watchedExpectations: Object.keys(props.alarms?.maxFailurePercent ?? {}),
      debounce: debounceOf(this, props),
    };
    const context: HandlerContext = {
      deployment,
      files: { [GRAPH_FILE]: JSON.stringify(graph) },
      environment: { [BEHAVIOUR_VARIABLE]: JSON.stringify(behaviour) },
    };
    const advance = this.advanceFunction(context);
    const bindings = sourceBindings(graph);
    const sources = bindings.map(({ binding, reads }) =>
      binding.bind(reads, { scope: this, props, storage, deployment, advance }),
    );
    this.sourceReaders = [advance, ...sources.flatMap(({ fileReaders = [] }) => fileReaders)];
    this.kafka = this.node.tryFindChild(KAFKA_ID) as PipelineKafka | undefined;

    const workers = sources.flatMap(({ worker }) => worker ?? []);
    const { stateMachine } = new UpdateMachine(this, 'Update', { advance, workers, database: this.databaseName });
    this.stateMachine = stateMachine;
    const buckets = sources.flatMap(({ watchedBuckets = [] }) => watchedBuckets);
    const trigger = behaviour.debounce && { stateMachine, buckets };
    const { deadLetters } = new Arrivals(this, 'Arrivals', { storage, context, trigger });
    const timers = new Timers(this, 'Timers', stateMachine, deadLetters, props);
    for (const { prerequisite } of sources) if (prerequisite) timers.node.addDependency(prerequisite);

    const metric = metricsOf(this.databaseName);
    const alarms = new Alarms(
      this,
      'Alarms',
      { graph, metric, deadLetters, key: storage.key, periodSeconds: periodOf(props) },
      props.alarms,
    );
    this.alarmTopic = alarms.topic;
    if (props.dashboard ?? true)
      pipelineDashboard(this, 'Dashboard', metric, alarms.all, behaviour.watchedExpectations);
    acknowledgeFindings(
      this,
      bindings.flatMap(({ binding }) => binding.findings),
    );

    const output: DeploymentOutput = {
      ...deployment,
      stateMachineArn: stateMachine.stateMachineArn,
      graph: publishGraph(this, graph),
    };
    new CfnOutput(this, 'LandingBucket', { value: landing.bucketName, description: 'Put source files here' });
    new CfnOutput(this, 'Database', { value: this.databaseName, description: 'Query these tables in Athena' });
    new CfnOutput(this, 'Deployment', { value: Stack.of(this).toJsonString(output), description: OUTPUT_DESCRIPTION });
  }

  /**
   * Lets someone query a layer's tables, quarantines and views, from an Athena workgroup of their own. A view also needs
   * the layers of the tables under it.
   */
  grantRead(grantee: IGrantable, layer: Layer): void {
    if (!Object.hasOwn(this.layerBuckets, layer))
      throw new Error(`${this.node.path}: grantRead takes the layer bronze, silver or gold, and was given ${layer}`);
    const datasets = this.graph.datasets.filter(
      (dataset) => dataset.layer === layer && dataset.kind !== 'temporary_view',
    );
    this.catalog.grantRead(
      grantee,
      datasets.flatMap(({ name, quarantine }) => (quarantine ? [name, quarantine] : [name])),
    );
    grantFiles(grantee, 'read', this.layerBuckets[layer]);
  }

  /** Returns one of the metrics that each update reports. */
  metric(name: MetricName, options?: MetricOptions): Metric {
    return metricsOf(this.databaseName)(name, options);
  }

  /** Adds an EventBridge rule for the end of each update, or of the updates that end in one of `states`. */
  onUpdateEnded(id: string, { target, states }: UpdateEndedOptions = {}): Rule {
    const detail = { database: [this.databaseName], ...(states && { state: states }) };
    return new Rule(this, id, {
      eventPattern: { source: [UPDATE_ENDED.source], detailType: [UPDATE_ENDED.detailType], detail },
      targets: target && [target],
    });
  }

  private deployment(): Deployment {
    const { buckets, stateTable, eventTable } = this.storage;
    const { database, helperDatabase, workGroup } = this.catalog;
    const names = Object.entries(buckets).map(([purpose, { bucketName }]) => [purpose, bucketName]);
    return {
      name: this.graph.name,
      stack: Stack.of(this).stackName,
      database,
      helperDatabase,
      workGroup,
      buckets: Object.fromEntries(names) as Deployment['buckets'],
      stateTable: stateTable.tableName,
      eventTable: eventTable.tableName,
    };
  }

  private advanceFunction(context: HandlerContext): IFunction {
    const advance = handlerFunction(this, 'Advance', {
      ...context,
      handler: 'advance',
      timeout: LONGEST_LAMBDA_RUN,
      memorySize: 1024,
    });
    this.storage.grantAll(advance);
    this.catalog.grantWrite(advance);
    grantPutMetrics(advance);
    const secret = this.graph.settings.openLineage?.secret;
    if (secret !== undefined) grantSecret(advance, secret);
    const bus = Stack.of(this).formatArn({ service: 'events', resource: 'event-bus/default' });
    grant(advance, 'events', ['PutEvents'], [bus], {
      'ForAllValues:StringEquals': { 'events:source': [UPDATE_ENDED.source] },
    });
    return advance;
  }
}
