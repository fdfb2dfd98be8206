import {
  DescribeExecutionCommand,
  paginateListExecutions,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PipelineEvent } from '../../ports/events.js';
import type { UpdateOutcome } from '../../state/format/pipeline.js';
import { CLIENT_SETTINGS, isNamed } from '../clients.js';
import type { DeploymentOutput } from '../contract/deployment.js';
import type { AdvanceOutput } from '../contract/payloads.js';
import { Lease, leaseHolder } from '../dynamo/lease.js';
import { DynamoStateStore } from '../dynamo/state-store.js';

const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 1000;

export interface ExecutionEnd {
  status: string;
  cause?: string;
  outcome?: AdvanceOutput['outcome'];
  /** The events are those of the execution's update, or of the waiting update that it joined. */
  events: PipelineEvent[];
}

/** Starts an update, and returns its execution's ARN. Returns undefined if the execution was started before. */
export async function startExecution(
  stateMachineArn: string,
  name: string,
  options: object,
): Promise<string | undefined> {
  try {
    const start = new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(options) });
    return (await new SFNClient(CLIENT_SETTINGS).send(start)).executionArn;
  } catch (error) {
    if (isNamed(error, 'ExecutionAlreadyExists')) return undefined;
    throw error;
  }
}

/** Starts the state machine, and passes on the update's events until the execution ends or `signal` ends the watch. */
export async function runExecution(
  deployment: DeploymentOutput,
  updateId: string,
  options: object,
  onEvent: (event: PipelineEvent) => void = () => {},
  signal?: AbortSignal,
): Promise<ExecutionEnd> {
  const [client, state] = [new SFNClient(CLIENT_SETTINGS), new DynamoStateStore(deployment)];
  const executionArn = await startExecution(deployment.stateMachineArn, updateId, options);
  const events: PipelineEvent[] = [];
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.1, LONGEST_POLL_MS)) {
    await sleep(pause, undefined, { signal });
    const { status = 'RUNNING', cause, output } = await client.send(new DescribeExecutionCommand({ executionArn }));
    const outcome = output ? (JSON.parse(output) as Partial<UpdateOutcome>) : undefined;
    const ran = outcome?.updateId ?? /^Update (\S+) /.exec(cause ?? '')?.[1] ?? updateId;
    for (const event of await state.events(ran, events.at(-1)?.sequence)) {
      events.push(event);
      onEvent(event);
    }
    if (status !== 'RUNNING') return { status, cause, outcome: outcome as UpdateOutcome | undefined, events };
  }
}

/** Aborts the running update and all that wait behind it, and returns their number. The advance Lambda is notified. */
export async function stopExecutions({ stateMachineArn, stateTable }: DeploymentOutput): Promise<number> {
  const client = new SFNClient(CLIENT_SETTINGS);
  const arns: string[] = [];
  for await (const { executions = [] } of paginateListExecutions(
    { client },
    { stateMachineArn, statusFilter: 'RUNNING' },
  ))
    arns.push(...executions.map(({ executionArn }) => executionArn!));
  const running = await leaseHolder(stateTable);
  for (const executionArn of arns) {
    await client.send(new StopExecutionCommand({ executionArn, cause: 'lakeline stop' })).catch((error: unknown) => {
      // A ValidationException means that the execution has ended by itself.
      if (!isNamed(error, 'ValidationException')) throw error;
    });
  }
  // The event of an abort can get lost, so the running update is also asked to stop.
  if (running !== undefined) await new Lease(stateTable, running).askToStop();
  return arns.length;
}
