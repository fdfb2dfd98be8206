import { CfnOutput, Lazy, RemovalPolicy, Size, Stack } from 'aws-cdk-lib';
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
  commandOn,
  GRAPH_FILE,
  OUTPUT_DESCRIPTION,
  type Behaviour,
  type Deployment,
  type DeploymentOutput,
} from '../aws/contract/deployment.js';
import { UPDATE_ENDED, type MetricName } from '../aws/contract/metrics.js';
import type { Graph, Layer } from '../pipeline/graph.js';
import type { BoundSource } from '../sources/interface/cdk.js';
import { KAFKA_ID } from '../sources/kafka/cdk/index.js';
import type { PipelineKafka } from '../sources/kafka/cdk/pipeline-kafka.js';
import { sourceBindings } from '../sources/registry/cdk.js';
import { acknowledgeFindings } from './acknowledgements.js';
import { Alarms } from './alarms.js';
import { Arrivals } from './arrivals.js';
import { Catalog } from './catalog.js';
import { Chaining } from './chaining.js';
import { grantCommands, type CommandLineResources } from './command-line.js';
import { pipelineDashboard } from './dashboard.js';
import { databaseNameOf } from './database-name.js';
import { deployableGraph } from './deployable-graph.js';
import { grant, grantSecret } from './grants.js';
import { handlerFunction, LONGEST_LAMBDA_RUN, type HandlerContext } from './handler-function.js';
import { LambdaSettings } from './lambda-settings.js';
import { grantPutMetrics, metricsOf } from './metrics.js';
import type { LakelinePipelineProps, ReadFromOptions, UpdateEndedOptions } from './props.js';
import { publishGraph } from './published-graph.js';
import { Readers } from './readers.js';
import { checkSameVersions } from './same-versions.js';
import { Storage, WRITTEN } from './storage.js';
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
  private readonly plainDatabaseName: string;
  private readonly readers: Readers;
  private readonly chaining: Chaining;
  private readonly advance: IFunction;
  private readonly sources: BoundSource[];
  private readonly commandLine: CommandLineResources;

  constructor(scope: Construct, id: string, props: LakelinePipelineProps) {
    checkSameVersions(scope);
    super(scope, id);
    const { removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE, maxBytesScanned = Size.tebibytes(1) } = props;
    const graph = (this.graph = deployableGraph(this, props.path, props.configuration ?? {}));
    // A value from CDK's context is text, in which 'false' would count as true.
    for (const flag of ['smallAccount', 'lakeFormation'] as const)
      if (typeof (props[flag] ?? false) !== 'boolean')
        throw new Error(`${this.node.path}: ${flag} must be true or false, not text`);
    const { encryptionKey: key, buckets: given, lakeFormation = false } = props;
    const databaseName = (this.plainDatabaseName = databaseNameOf(this, props.databaseName));
    const storage = (this.storage = new Storage(this, 'Storage', { databaseName, removalPolicy, key, given }));
    const { landing, bronze, silver, gold } = storage.buckets;
    const catalog = (this.catalog = new Catalog(this, 'Catalog', {
      databaseName,
      storage,
      removalPolicy,
      maxBytesScanned,
      lakeFormation,
    }));
    this.readers = new Readers(graph, storage, catalog);
    this.chaining = new Chaining(this, graph);
    const settings = new LambdaSettings(this, props);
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
      smallWorkers: settings.isSmall || undefined,
      listsLanding: storage.isGiven('landing') || undefined,
    };
    const context: HandlerContext = {
      deployment,
      settings,
      files: { [GRAPH_FILE]: JSON.stringify(graph) },
      environment: { [BEHAVIOUR_VARIABLE]: JSON.stringify(behaviour) },
    };
    const advance = (this.advance = this.advanceFunction(context));
    const lakeGrants = catalog.grantQueries(advance, 'write');
    this.grantAnnouncing(advance);
    const isChained = (database: string): boolean => this.chaining.databases.has(database);
    const bindings = sourceBindings(graph);
    const sources = (this.sources = bindings.map(({ binding, reads }) =>
      binding.bind(reads, { scope: this, props, storage, deployment, advance, settings, isChained }),
    ));
    settings.applyToCdkHelpers(sources.flatMap(({ cdkHelpers = [] }) => cdkHelpers));
    this.sourceReaders = [advance, ...sources.flatMap(({ fileReaders = [] }) => fileReaders)];
    this.kafka = this.node.tryFindChild(KAFKA_ID) as PipelineKafka | undefined;

    const workers = sources.flatMap(({ worker }) => worker ?? []);
    const { stateMachine } = new UpdateMachine(this, 'Update', {
      advance,
      workers,
      database: this.databaseName,
      tasksAtOnce: settings.tasksAtOnce,
    });
    this.stateMachine = stateMachine;
    const buckets = sources.flatMap(({ watchedBuckets = [] }) => watchedBuckets);
    const trigger = behaviour.debounce && { stateMachine, buckets };
    const { deadLetters } = new Arrivals(this, 'Arrivals', { storage, context, trigger });
    const timers = new Timers(this, 'Timers', stateMachine, deadLetters, props);
    timers.node.addDependency(...lakeGrants, ...sources.flatMap(({ prerequisite }) => prerequisite ?? []));

    const metric = metricsOf(this.databaseName);
    const command = (name: string): string =>
      Lazy.string({ produce: () => commandOn({ stack: deployment.stack, selector: this.selector() }, name) });
    const alarms = new Alarms(
      this,
      'Alarms',
      { graph, metric, command, deadLetters, key: storage.key, periodSeconds: periodOf(props) },
      props.alarms,
    );
    this.alarmTopic = alarms.topic;
    if (props.dashboard ?? true)
      pipelineDashboard(this, 'Dashboard', metric, alarms.all, behaviour.watchedExpectations);
    acknowledgeFindings(
      this,
      bindings.flatMap(({ binding }) => binding.findings),
    );

    const graphAsset = publishGraph(this, graph);
    const notifyingBuckets = trigger ? [...(given?.landing ? [landing.bucketName] : []), ...buckets] : [];
    const givenBuckets = [...new Set(WRITTEN.flatMap((purpose) => given?.[purpose]?.bucketName ?? []))];
    this.commandLine = {
      storage,
      catalog,
      stateMachine,
      alarmTopic: alarms.topic,
      graphAsset,
      notifyingBuckets,
      givenBuckets,
    };
    const output: DeploymentOutput = {
      ...deployment,
      stateMachineArn: stateMachine.stateMachineArn,
      graph: graphAsset.s3ObjectUrl,
      alarmTopicArn: alarms.topic.topicArn,
      notifyingBuckets,
      givenBuckets,
    };
    new CfnOutput(this, 'LandingBucket', { value: landing.bucketName, description: 'Put source files here' });
    new CfnOutput(this, 'Database', { value: this.databaseName, description: 'Query these tables in Athena' });
    new CfnOutput(this, 'Role', { value: advance.role!.roleArn, description: 'Athena runs as this role' });
    new CfnOutput(this, 'Deployment', { value: Stack.of(this).toJsonString(output), description: OUTPUT_DESCRIPTION });
  }

  /**
   * Lets someone query tables, from an Athena workgroup of their own. A layer stands for its tables, quarantines and views,
   * and a view in it also needs the layers under it. A view that is named brings the tables under it.
   * @param what A layer, or a table, a quarantine or a view; or a list of those.
   */
  grantRead(grantee: IGrantable, what: Layer | (string & {}) | string[]): void {
    for (const name of [what].flat()) this.readers.grant(grantee, name);
  }

  /** Lets someone use every `lakeline` command on this pipeline, and so read all its tables and sources, and repair them. */
  grantCommandLine(grantee: IGrantable): void {
    grantCommands(grantee, this.commandLine);
    for (const source of this.sources) source.grantRead?.(grantee);
    this.chaining.grantRead(grantee);
  }

  /**
   * Lets this pipeline read the tables of another, in the same account and region. It grants and locates those that the
   * SQL names, and starts an update whenever their rows have changed.
   */
  readFrom(upstream: LakelinePipeline, options: ReadFromOptions = {}): void {
    if (upstream === this)
      throw new Error(`${this.node.path}: readFrom takes another pipeline, and was given this one`);
    const [here, there] = [this, upstream].map((each) => Stack.of(each).environment);
    if (here !== there)
      throw new Error(
        `${this.node.path}: readFrom takes a pipeline of the same account and region, ${here}, not ${there}`,
      );
    const { graph, plainDatabaseName: database, readers } = upstream;
    this.chaining.add({ name: graph.name, database, readers }, options, this.advance, this.stateMachine);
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
    const { homes: buckets, stateTable, eventTable } = this.storage;
    const { database, helperDatabase, workGroup } = this.catalog;
    const { databases } = this.chaining;
    const upstreams = Lazy.any({ produce: () => (databases.size > 0 ? Object.fromEntries(databases) : undefined) });
    return {
      name: this.graph.name,
      stack: Stack.of(this).stackName,
      database,
      helperDatabase,
      workGroup,
      buckets,
      stateTable: stateTable.tableName,
      eventTable: eventTable.tableName,
      // Both are known only once the app has made all its pipelines.
      selector: Lazy.any({ produce: () => this.selector() }) as unknown as string,
      upstreams: upstreams as unknown as Deployment['upstreams'],
    };
  }

  private selector(): string | undefined {
    const stack = Stack.of(this);
    const others = stack.node
      .findAll()
      .filter(
        (each): each is LakelinePipeline =>
          each instanceof LakelinePipeline && each !== this && Stack.of(each) === stack,
      );
    if (others.length === 0) return undefined;
    const isTaken = others.some((other) => [other.graph.name, other.plainDatabaseName].includes(this.graph.name));
    return isTaken ? this.plainDatabaseName : this.graph.name;
  }

  private advanceFunction(context: HandlerContext): IFunction {
    const advance = handlerFunction(this, 'Advance', {
      ...context,
      handler: 'advance',
      timeout: LONGEST_LAMBDA_RUN,
      memorySize: 1024,
    });
    this.storage.grantAll(advance);
    return advance;
  }

  private grantAnnouncing(advance: IFunction): void {
    grantPutMetrics(advance);
    const secret = this.graph.settings.openLineage?.secret;
    if (secret !== undefined) grantSecret(advance, secret);
    const bus = Stack.of(this).formatArn({ service: 'events', resource: 'event-bus/default' });
    grant(advance, 'events', ['PutEvents'], [bus], {
      'ForAllValues:StringEquals': { 'events:source': [UPDATE_ENDED.source] },
    });
  }
}
