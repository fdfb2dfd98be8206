import type { Level } from '../common/levels.js';
import { columnsFromText } from '../sql/parse/type.js';

export type UpdateState = 'INITIALIZING' | 'RESETTING' | 'RUNNING' | 'COMPLETED' | 'FAILED' | 'CANCELED';
export type FlowStatus =
  'QUEUED' | 'STARTING' | 'RUNNING' | 'COMPLETED' | 'FAILED' | 'SKIPPED' | 'STOPPED' | 'EXCLUDED';

export interface ExpectationCount {
  name: string;
  dataset: string;
  action: 'warn' | 'drop' | 'fail';
  passed_records: number;
  failed_records: number;
}

export interface DataQuality {
  dropped_records: number;
  expectations: ExpectationCount[];
}

export interface Violation {
  dataset: string;
  expectations: string[];
  /** `record` holds the row as JSON. */
  record: string;
}

export interface Metrics {
  /** This many rows reached the dataset's expectations. */
  num_input_rows?: number;
  /** A flow that applies changes has upserted and deleted rows instead. */
  num_output_rows?: number;
  num_upserted_rows?: number;
  num_deleted_rows?: number;
  num_duplicate_rows: number;
  num_quarantined_rows: number;
  num_late_rows: number;
  bytes_scanned?: number;
  /** The batch's oldest file or message had waited this long. */
  lag_seconds?: number;
}

/** Usage counts what an update on AWS has consumed of the resources that are billed by use. */
export interface Usage {
  athena_statements: number;
  bytes_scanned: number;
  /** The billed bytes include Athena's minimum for each statement. */
  bytes_billed: number;
  lambda_gb_seconds: number;
  state_transitions: number;
  dynamodb_write_units: number;
  s3_requests: number;
}

/** `estimated_usd` is at list prices. */
export type Cost = Usage & { estimated_usd: number };

export function rowsWritten({ num_output_rows, num_upserted_rows }: Metrics): number {
  return num_output_rows ?? num_upserted_rows ?? 0;
}

export interface FlowProgress {
  status: FlowStatus;
  metrics?: Metrics;
  data_quality?: DataQuality;
  expectation_violation?: Violation;
}

/** Each type of event has its own payload, named as in DLT. */
export interface EventDetails {
  create_update: {
    cause: string;
    refresh_selection: string[];
    full_refresh_selection: string[];
    full_refresh: boolean;
    /** A repair says here what was asked for. */
    repair?: string;
  };
  update_progress: { state: UpdateState; cost?: Cost };
  dataset_definition: {
    dataset_type: string;
    num_flows: number;
    layer: string;
    comment?: string;
    properties: Record<string, string>;
    expectations: { name: string; constraint: string; action: string }[];
  };
  flow_definition: {
    output_dataset: string;
    input_datasets: string[];
    flow_type: string;
    once: boolean;
    schema: { name: string; data_type: string }[];
  };
  flow_progress: FlowProgress;
  planning_information: {
    technique: string;
    reason: string;
    technique_information: { maintenance_type: string; is_chosen: boolean; is_applicable: boolean }[];
  };
  operation_progress: {
    type: 'AUTO_LOADER_LISTING' | 'UPKEEP' | 'PRUNE' | 'REPAIR';
    status: 'COMPLETED' | 'FAILED';
    auto_loader_details?: { source_path: string; num_files_added: number; num_bytes_added: number };
  };
}

/** Each event is a row of `event_log`. */
export interface PipelineEvent {
  id: string;
  /** The sequence number rises with every event of a pipeline. */
  sequence: number;
  origin: {
    pipeline_id: string;
    pipeline_name: string;
    update_id: string;
    flow_name?: string;
    flow_id?: string;
    dataset_name?: string;
    batch_id?: number;
  };
  /** The time is in ISO 8601, in UTC. */
  timestamp: string;
  message: string;
  level: Level;
  maturity_level: 'STABLE';
  error?: { fatal: boolean; exceptions: { error_class: string; message: string }[] };
  /** The details are JSON with one key, the event's type. */
  details: string;
  event_type: keyof EventDetails;
}

export const EVENT_LOG = 'event_log';

export const EVENT_LOG_COLUMNS = columnsFromText(`
  id STRING, sequence BIGINT,
  origin STRUCT<pipeline_id: STRING, pipeline_name: STRING, update_id: STRING, flow_name: STRING, flow_id: STRING,
    dataset_name: STRING, batch_id: BIGINT>,
  timestamp TIMESTAMP, message STRING, level STRING, maturity_level STRING,
  error STRUCT<fatal: BOOLEAN, exceptions: ARRAY<STRUCT<error_class: STRING, message: STRING>>>,
  details STRING, event_type STRING`);

export function detailsOf(event: PipelineEvent): Partial<EventDetails> {
  return JSON.parse(event.details) as Partial<EventDetails>;
}
