import pLimit from 'p-limit';
import type { Finding } from '../../aws/contract/findings.js';
import { putEvent, putMetrics } from '../../aws/telemetry/notifications.js';
import { allEnded } from '../../common/pausing.js';
import { publicTable } from '../../ports/catalog.js';
import { sourceDefinition } from '../../sources/registry/definition.js';
import { sourcePlanner } from '../../sources/registry/planner.js';
import { stageFolder } from '../../state/keys.js';
import { readTableStates } from '../../state/tables.js';
import type { Runtime } from '../../update/runtime.js';
import { findingOf, REPORT_IT, skipped, type Probe } from '../probe.js';
import type { Scratch } from './scratch.js';
import { stageSample } from './staged-file.js';
import { TABLES } from './tables.js';
import { FIRST_WRITE, WRITES } from './writes.js';

// These probes run in the advance Lambda, because Athena acts as its caller.

/** Half of the smallest quota of queries is left to updates. */
const PROBES_AT_ONCE = 10;
const IF_DENIED =
  "grant it to the role that the stack's outputs name, or to the construct's sourceReaders; a bucket's policy or your organization's may also deny it";

/** A check that a worker's answer has made possible, and that needs Athena. */
type Sequel = () => Promise<string | void>;

/** Tries a deployed pipeline's roles. Throws `Suspended` while workers have tasks, and is then called again. */
export async function probeStack(runtime: Runtime, scratch: Scratch): Promise<Finding[]> {
  const limit = pLimit(PROBES_AT_ONCE);
  const find = (probe: Probe<Scratch>): Promise<Finding> => limit(() => findingOf(probe, scratch, IF_DENIED));
  // The workers come first, so that no table exists between two calls of this Lambda.
  const sequels = new Map<string, Sequel>();
  const ofWorkers = workerProbes(runtime, sequels);
  const answers = await allEnded(ofWorkers.map(find));

  const [own, first] = await Promise.all([Promise.all(ownProbes(runtime).map(find)), find(FIRST_WRITE)]);
  const ifAthenaWorks = async (probe: Probe<Scratch>): Promise<Finding> =>
    first.status === 'passed' ? find(probe) : skipped(probe, 'it needs CREATE TABLE and INSERT');
  const others = await Promise.all([
    ...[...WRITES, ...TABLES, ...viewProbes(runtime)].map(ifAthenaWorks),
    ...ofWorkers.map(async (probe, index) => {
      const run = sequels.get(probe.name);
      return run ? find({ ...probe, run }) : answers[index]!;
    }),
  ]);
  const cure = 'run the doctor again in an hour, which removes what is left';
  return [
    ...own,
    first,
    ...others,
    await find({ name: 'removing the scratch tables', cure, run: () => scratch.remove() }),
  ];
}

function ownProbes({ state }: Runtime): Probe<Scratch>[] {
  return [
    { name: 'the state table', cure: REPORT_IT, run: async () => void (await readTableStates(state)) },
    {
      name: 'metrics and events',
      cure: 'updates work, but raise no alarm and start no other pipeline',
      async run({ deployment }) {
        await putMetrics(deployment, [{ name: 'RowsWritten', value: 0 }]);
        await putEvent('Doctor Probe', { database: deployment.database });
      },
    },
  ];
}

function viewProbes({ graph, state }: Runtime): Probe<Scratch>[] {
  return graph.datasets
    .filter(({ kind }) => kind === 'view')
    .map(({ name }) => ({
      name: `the view ${name}`,
      cure: `publish it again, with lakeline run --full-refresh ${name}`,
      async run(scratch) {
        if ((await readTableStates(state)).get(name)?.view === undefined)
          return { status: 'skipped', detail: 'no update has published it yet' };
        await scratch.rows(`SELECT * FROM ${scratch.engine.sqlName(publicTable(name))} LIMIT 0`);
        return undefined;
      },
    }));
}

function workerProbes(runtime: Runtime, sequels: Map<string, Sequel>): Probe<Scratch>[] {
  const reads = new Map(
    runtime.graph.flows
      .flatMap(({ inputs }) => inputs.filter((input) => input.kind !== 'dataset'))
      .map((read) => {
        const { name, place } = sourceDefinition(read).node(read);
        return [`the source ${name}${place ? ` (${place})` : ''}`, read];
      }),
  );
  const sample = 'a staged Parquet file of every type';
  return [
    {
      name: sample,
      cure: `no file or message can be loaded; ${REPORT_IT}`,
      run: async (scratch) => void sequels.set(sample, await stageSample(scratch, runtime)),
    },
    ...[...reads].map(([name, read], index): Probe<Scratch> => ({
      name,
      cure: 'flows that read it will fail until that is mended',
      async run(scratch) {
        const folder = stageFolder({ helper: scratch.name(index + 1) });
        const found = await sourcePlanner(read).probe?.(read, runtime, folder);
        if (!found) return { status: 'skipped', detail: 'it has no probe' };
        const { detail, isEmpty, sql } = found;
        if (sql !== undefined) sequels.set(name, () => scratch.rows(sql).then(() => detail));
        return isEmpty
          ? { status: 'warning', detail, cure: 'run the doctor again once there is something to read' }
          : detail;
      },
    })),
  ];
}
