import type { TaskRunner } from '../../../ports/task-runner.js';
import { choiceFingerprint } from '../../../state/fingerprints.js';
import type { FilePosition, FileStage } from '../../../state/format/sources.js';
import { noteLoaded } from '../../../state/ledger.js';
import { checkOnlyAdded } from '../../existing/planner/append-only.js';
import type { PlanContext, Slice, SourcePlanner } from '../../interface/planner.js';
import type { SourceInput } from '../../source.js';
import type { FileRead } from '../definition/source.js';
import { listFiles } from '../discovery.js';
import { INGEST_QUEUE } from '../tasks.js';
import { followChanges } from './change-logs.js';
import { changeWarnings } from './changed-since.js';
import { planFileInput } from './file-input.js';
import { fileReplay } from './replay.js';
import { readableColumns, schemaFor } from './schema.js';
import { sliceOfFiles } from './slice.js';
import { stageFiles } from './stage.js';

const NO_TASKS: TaskRunner = () => Promise.resolve([]);

export const filePlanner: SourcePlanner<FileRead, FilePosition, FileStage> = {
  inputIsFixed: true,

  async nextColumns({ source, stream }, { ports, previous, ledger }) {
    const { schema, files, position } = await planFileInput(ports, {
      source,
      previous,
      ledger: stream ? ledger : undefined,
    });
    const isEmpty = files.length === 0 && !position.streamed && source.schema;
    return {
      columns: readableColumns(source, schema),
      warning: isEmpty ? `there are no files in ${source.path}` : undefined,
    };
  },

  async knownColumns({ source }, previous, { sources, runTasks }) {
    const choice =
      (previous?.schema ?? (source.schema && !runTasks))
        ? await schemaFor(source, [], previous?.schema, NO_TASKS)
        : runTasks && (await schemaFor(source, await listFiles(source, sources), undefined, runTasks));
    return choice && readableColumns(source, choice.schema);
  },

  plan: planFiles,
  stage: stageFiles,
  replay: fileReplay,

  async probe({ source }, { sources, runTasks }) {
    const file = (await listFiles(source, sources)).find(({ size }) => size > 0);
    if (!file) return { detail: `there is no file in ${sources.locate(source.path)} yet`, isEmpty: true };
    await runTasks(INGEST_QUEUE, [{ kind: 'peek', path: file.path }]);
    return { detail: 'the ingest Lambda reads them' };
  },
};

async function planFiles(
  { source: declared, stream, standsFor }: SourceInput<FileRead>,
  context: PlanContext<FilePosition>,
): Promise<Slice<FilePosition, FileStage>> {
  const { ports, previous, identity } = context;
  const ledger = stream ? context.ledger : undefined;
  const source = context.indivisible
    ? { ...declared, maxFilesPerTrigger: Number.MAX_SAFE_INTEGER, maxBytesPerTrigger: undefined }
    : declared;
  if (standsFor && ledger !== undefined)
    await checkOnlyAdded(ports.state, ledger, standsFor, await listFiles(source, ports.sources), context.rebuild);
  const { files, schema, position, more, passesOver, warnings, logMarks } = await planFileInput(ports, {
    source,
    previous,
    ledger,
    arrivals: ports.notesArrivals,
    choiceKey: choiceFingerprint(identity, ledger, source),
    // A table that files stand in for has its own rule for changes.
    findsChanges: !standsFor && !source.allowOverwrites,
  });
  const changes = more ? [] : changeWarnings(position.changed ?? [], schema.format, context);
  for (const warning of [...changes, ...warnings]) context.warn(warning);
  if (passesOver) await noteLoaded(ports.state, context.ledger, await listFiles(source, ports.sources), 0);
  return {
    position: stream ? { ...position, logMarks: await followChanges({ schema, files, logMarks }, context) } : position,
    ...sliceOfFiles(source, files, schema, context),
    loaded: stream && files.length > 0 ? files : undefined,
    more,
  };
}
