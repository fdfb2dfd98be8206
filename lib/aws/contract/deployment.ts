import type { Layer } from '../../sql/layout.js';

/** The resources of a deployed pipeline. The construct hands it, as JSON, to the Lambdas and through an output to the CLI. */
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

/** How the construct has been set up, as far as its Lambdas need to know. */
export interface Behaviour {
  mode: 'development' | 'production';
  /** The expectations that have an alarm, each as `dataset.name`. */
  watchedExpectations: string[];
  /** Set if arriving files start an update. */
  debounce?: { quietSeconds: number; longestSeconds: number };
}

export interface DeploymentOutput extends Deployment {
  stateMachineArn: string;
  /** The `s3://` address of the deployed graph, among the stack's assets. */
  graph?: string;
}

export const DEPLOYMENT_VARIABLE = 'LAKELINE_DEPLOYMENT';
export const BEHAVIOUR_VARIABLE = 'LAKELINE_BEHAVIOUR';
/** Given to the Lambda that notes arrivals, if they start an update. */
export const MACHINE_VARIABLE = 'LAKELINE_STATE_MACHINE';
/** Marks the stack output that holds a `DeploymentOutput`. */
export const OUTPUT_DESCRIPTION = 'Read by the lakeline command';
/** The file beside a handler that holds the pipeline's graph. */
export const GRAPH_FILE = 'graph.json';

/** The variable that gives the Kafka Lambda the brokers of the stack's own cluster. */
export const BROKERS_VARIABLE = 'LAKELINE_BROKERS';
