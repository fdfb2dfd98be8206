import { shellWord } from '../../common/shell-word.js';
import type { Layer } from '../../sql/layout.js';

/**
 * A deployment names the resources of a deployed pipeline. The construct hands it as JSON to the Lambdas, and through a
 * stack output to the CLI.
 */
export interface Deployment {
  name: string;
  stack: string;
  database: string;
  helperDatabase: string;
  workGroup: string;
  /** A bucket that may be shared is followed by `/` and the pipeline's folder in it. */
  buckets: Record<Layer | 'landing' | 'work', string>;
  stateTable: string;
  eventTable: string;
  /** In a stack of several pipelines, `--pipeline` picks this one by this word. */
  selector?: string;
  /** Maps the name by which the SQL calls another pipeline to that pipeline's database. */
  upstreams?: Record<string, string>;
}

/** The Lambdas need to know this much of how the construct is set up. */
export interface Behaviour {
  mode: 'development' | 'production';
  /** These expectations have an alarm. Each is named as `dataset.name`. */
  watchedExpectations: string[];
  /** `debounce` is set if arriving files start an update. */
  debounce?: { quietSeconds: number; longestSeconds: number };
  /** A worker's Lambda has little memory and CPU, so it gets smaller tasks. */
  smallWorkers?: boolean;
  /** The landing bucket is someone else's, and may send no events. */
  listsLanding?: boolean;
}

export interface DeploymentOutput extends Deployment {
  stateMachineArn: string;
  /** The deployed graph lies at this `s3://` address, among the stack's assets. */
  graph?: string;
  /** The doctor checks these. An earlier release's stack lacks them. */
  alarmTopicArn?: string;
  notifyingBuckets?: string[];
  givenBuckets?: string[];
}

/** Spells a command such as `run` for a deployed pipeline. */
export function commandOn({ stack, selector }: Pick<Deployment, 'stack' | 'selector'>, command: string): string {
  return `lakeline ${command} --stack ${stack}${selector === undefined ? '' : ` --pipeline ${shellWord(selector)}`}`;
}

export const DEPLOYMENT_VARIABLE = 'LAKELINE_DEPLOYMENT';
export const BEHAVIOUR_VARIABLE = 'LAKELINE_BEHAVIOUR';
/** The Lambda that notes arrivals gets this variable if arrivals start an update. */
export const MACHINE_VARIABLE = 'LAKELINE_STATE_MACHINE';
/** Marks the stack output that holds a `DeploymentOutput`. */
export const OUTPUT_DESCRIPTION = 'Read by the lakeline command';
/** This file lies beside a handler, and holds the pipeline's graph. */
export const GRAPH_FILE = 'graph.json';

/** This variable gives the Kafka Lambda the brokers of the stack's own cluster. */
export const BROKERS_VARIABLE = 'LAKELINE_BROKERS';

/** Some new accounts allow a Lambda no more memory than this. */
export const SMALL_MEGABYTES = 512;

/** The database's name is also the workgroup's, which has at most 128 characters. */
export const DATABASE_NAME = /^[a-z][a-z0-9_]{0,127}$/;
