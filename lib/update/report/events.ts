import { OWN_FAILURE, StatementError } from '../../common/errors.js';
import { datasetsRead, flowsInto, type Dataset, type Flow, type Graph } from '../../pipeline/graph.js';
import { rowsWritten, type FlowProgress, type FlowStatus, type UpdateState } from '../../ports/events.js';
import { typeName, type Field } from '../../sql/types.js';
import type { NewEvent, Refresh } from '../../state/format/batch.js';
import { ExpectationViolation } from '../../write/expectations.js';
import type { UpdateRequest } from '../runtime.js';

type FlowName = Pick<Flow, 'name' | 'target'>;

function about({ name, target }: FlowName): Pick<NewEvent, 'flow' | 'dataset'> {
  return { flow: name, dataset: target };
}

export function updateCreated(request: UpdateRequest, repair?: string): NewEvent {
  const { updateId, cause, refresh, fullRefresh, fullRefreshAll } = request;
  return {
    message: `Update ${updateId} started by ${cause}.`,
    details: {
      create_update: {
        cause,
        refresh_selection: refresh,
        full_refresh_selection: fullRefresh,
        full_refresh: fullRefreshAll,
        repair,
      },
    },
  };
}

export function updateProgress(state: UpdateState, message = `Update is ${state}.`, errorClass?: string): NewEvent {
  return { message, errorClass, level: state === 'FAILED' ? 'ERROR' : 'INFO', details: { update_progress: { state } } };
}

export function updateWarning(message: string, state: UpdateState = 'INITIALIZING'): NewEvent {
  return { ...updateProgress(state, message), level: 'WARN' };
}

export function datasetDefined(
  graph: Graph,
  { name, kind, layer, comment, properties, expectations }: Dataset,
): NewEvent {
  const dataset_definition = {
    dataset_type: kind.toUpperCase(),
    num_flows: flowsInto(graph, name).length,
    layer,
    comment,
    properties,
    expectations: expectations.map(({ name, condition, action }) => ({ name, constraint: condition.sql, action })),
  };
  return { dataset: name, message: `Dataset '${name}' defined.`, details: { dataset_definition } };
}

function flowType({ changes, replaceWhere }: Flow, { kind }: Dataset): string {
  if (replaceWhere) return 'REPLACE_WHERE';
  if (changes?.replaces) return 'REPLACE_USING';
  if (changes) return changes.fromSnapshots ? 'SNAPSHOT_CHANGE' : 'CHANGE';
  return kind === 'streaming_table' ? 'APPEND' : kind.toUpperCase();
}

export function flowDefined(flow: Flow, dataset: Dataset, columns: Field[]): NewEvent {
  const flow_definition = {
    output_dataset: flow.target,
    input_datasets: datasetsRead([flow]),
    flow_type: flowType(flow, dataset),
    once: flow.once,
    schema: columns.map(({ name, type }) => ({ name, data_type: typeName(type) })),
  };
  return { ...about(flow), message: `Flow '${flow.name}' defined.`, details: { flow_definition } };
}

export function flowProgress(
  flow: FlowName,
  status: FlowStatus,
  message = `Flow '${flow.name}' is ${status}.`,
): NewEvent {
  return { ...about(flow), message, details: { flow_progress: { status } } };
}

export function flowWarning(flow: FlowName, message: string): NewEvent {
  return { ...flowProgress(flow, 'RUNNING', message), level: 'WARN' };
}

const OWN_MESSAGE = new RegExp(`^.*Cannot cast '${OWN_FAILURE}(.*)' to boolean`, 'is');

export function flowFailed(flow: Flow, error: Error): NewEvent {
  const { file, line } = flow.query.location;
  const cause = error.message.replace(OWN_MESSAGE, '$1');
  const hint = /Cannot cast(?!.*too long for a double)/.test(cause) ? '; TRY_CAST gives NULL instead' : '';
  const violation = error instanceof ExpectationViolation ? error.violation : undefined;
  return {
    ...about(flow),
    message:
      error instanceof StatementError
        ? `${cause}, in the query at ${file}:${line}, its views or its rules${hint}`
        : error.message,
    level: 'ERROR',
    errorClass: violation ? 'EXPECTATION_VIOLATION' : 'FLOW_FAILED',
    details: { flow_progress: { status: 'FAILED', expectation_violation: violation } },
  };
}

export function batchMetrics(flow: FlowName, progress: Omit<FlowProgress, 'status'>): NewEvent {
  const message = `Flow '${flow.name}' wrote ${rowsWritten(progress.metrics!)} rows.`;
  return { ...about(flow), message, level: 'METRICS', details: { flow_progress: { status: 'RUNNING', ...progress } } };
}

export function filesAdded(flow: FlowName, path: string, files: { size: number }[]): NewEvent {
  const auto_loader_details = {
    source_path: path,
    num_files_added: files.length,
    num_bytes_added: files.reduce((sum, { size }) => sum + size, 0),
  };
  return {
    ...about(flow),
    message: `Flow '${flow.name}' read ${files.length} files from ${path}.`,
    details: { operation_progress: { type: 'AUTO_LOADER_LISTING', status: 'COMPLETED', auto_loader_details } },
  };
}

export function operationEnded(
  dataset: string | undefined,
  type: 'UPKEEP' | 'PRUNE' | 'REPAIR',
  status: 'COMPLETED' | 'FAILED',
  message: string,
): NewEvent {
  return {
    dataset,
    message,
    level: status === 'FAILED' ? 'WARN' : 'INFO',
    details: { operation_progress: { type, status } },
  };
}

export function refreshPlanned(flow: FlowName, { technique, reason, rejected }: Refresh): NewEvent {
  const technique_information = [technique, ...(rejected ? [rejected] : [])].map((name) => ({
    maintenance_type: `MAINTENANCE_TYPE_${name}`,
    is_chosen: name === technique,
    is_applicable: true,
  }));
  return {
    ...about(flow),
    message: `Flow '${flow.name}' is planned as ${technique}: ${reason}.`,
    details: { planning_information: { technique, reason, technique_information } },
  };
}
