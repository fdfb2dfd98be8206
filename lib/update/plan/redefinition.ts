import { UserError } from '../../common/errors.js';
import { checkpointOf } from '../../state/tables.js';
import { rebuildCommand } from '../runtime.js';
import type { NextBatch } from './next-batch.js';

/** A flow has been redefined so that it cannot go on from what it has read. */
export class Redefined extends UserError {
  override name = 'Redefined';
}

/** Refuses a definition that the flow's checkpoint or its remembered rows no longer fit. */
export function checkSameStreams({ previous, checkpoint: next }: NextBatch, rebuild: string): void {
  const streamed = Object.keys(previous?.positions ?? {}).filter((input) => previous!.positions[input]!.streamed);
  const gone = streamed.find((input) => !(input in next.positions));
  if (gone)
    throw new Redefined(
      `it has read the ${gone}, which its query no longer names; rebuild the table with ${rebuild}, or read the new source in a flow of its own`,
    );
  if (streamed.length > 0 && previous!.operators !== next.operators) {
    throw new Redefined(
      `its aggregate, DISTINCT or join of streams has changed, and the rows that it remembers from earlier batches no longer fit it; rebuild the table with ${rebuild}`,
    );
  }
}

/** A flow's name keys its checkpoint, which is easy to forget when a query is renamed or moved into a flow. */
export function rereadWarnings({
  update,
  table: { name, working },
  flow,
  checkpoint: { positions },
}: NextBatch): string[] {
  if (checkpointOf(working, flow.name)) return [];
  return Object.entries(working!.checkpoints)
    .filter(([former]) => !update.graph.flows.some((current) => current.name === former))
    .filter(([, checkpoint]) => Object.keys(positions).some((input) => checkpoint.positions[input]?.streamed))
    .map(
      ([former]) =>
        `the flow ${flow.name} is new, so it has read again what the removed flow ${former} had read; to be rid of the repeats, run ${rebuildCommand(update, name)}. Another time, renamedFrom keeps a renamed flow's checkpoint`,
    );
}

export function sequenceWarnings({ update, table, previous, checkpoint }: NextBatch): string[] {
  if (!previous || previous.sequence === checkpoint.sequence) return [];
  const rebuild = rebuildCommand(update, table.name);
  return [`its sequence was (${previous.sequence}); if the new one does not go on from those values, run ${rebuild}`];
}
