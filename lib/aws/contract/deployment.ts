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
  buckets: Record<Layer | 'landing' | 'work', string>;
  stateTable: string;
  eventTable: string;
}

/** The Lambdas need to know this much of how the construct is set up. */
export interface Behaviour {
  mode: 'development' | 'production';
  /** These expectations have an alarm. Each is named as `dataset.name`. */
  watchedExpectations: string[];
  /** `debounce` is set if arriving files start an update. */
  debounce?: { quietSeconds: number; longestSeconds: number };
}

export interface DeploymentOutput extends Deployment {
  stateMachineArn: string;
  /** The deployed graph lies at this `s3://` address, among the stack's assets. */
  graph?: string;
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
