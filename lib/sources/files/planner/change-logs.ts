// A change format orders its events by their place in a log, and these checks tell when that order has broken.
import { posix } from 'node:path';
import type { StoredFile } from '../../../ports/object-store.js';
import type { LedgerEntry } from '../../../state/format/pipeline.js';
import type { FilePosition, FileSchema, LogMark } from '../../../state/format/sources.js';
import { FEED_COLUMNS } from '../../change-formats.js';
import type { PlanContext } from '../../interface/planner.js';
import type { FileFormat } from '../definition/source.js';
import { condensed, runsOf, type Run, type SeenMark } from '../formats/debezium/log-marks.js';
import { FORMATS } from '../formats/index.js';

const { position, time } = FEED_COLUMNS;
/** Files that were copied or uploaded together have times closer than this, in any order. */
const TOGETHER_MS = 3600_000;

type Context = PlanContext<FilePosition>;

/** Warns if a stream's next files break the order of its changes, and returns the marks to keep in its position. */
export async function followChanges(
  { schema, files, logMarks = [] }: { schema: FileSchema; files: StoredFile[]; logMarks?: SeenMark[] },
  context: Context,
): Promise<LogMark[] | undefined> {
  if (files.some(({ path }) => isFullLoad(schema.format, path))) await checkFullLoads(schema.format, files, context);
  const stored = context.previous?.logMarks;
  if (files.length === 0 || logMarks.length === 0) return stored;
  const marks = [...(stored ?? []), ...logMarks];
  checkRuns(runsOf(stored ?? []), runsOf(marks), logMarks[0]!.path!, context);
  return condensed(marks).map((mark) => ({ ...mark, path: undefined }));
}

export function isFullLoad(format: FileFormat | undefined, path: string): boolean {
  return format !== undefined && FORMATS[format].changeFormat === 'dms' && posix.basename(path).startsWith('LOAD');
}

/** Warns of files of a full load that have changed, and that the stream does not read again. */
export function changedLoads([first, ...others]: string[], rebuild: string): string {
  const more = others.length > 0 ? ', like others of its files' : '';
  return `the full load ${first} has changed since it was loaded${more}, and is not read again. ${reloadAdvice(rebuild)}`;
}

function reloadAdvice(rebuild: string): string {
  return `If DMS has reloaded the table, older changes beat the new load, and rows that it lacks stay; move away the files from before the reload, and run ${rebuild}`;
}

function checkRuns(before: Run[], after: Run[], anyPath: string, { warn, sequence, rebuild }: Context): void {
  const newBreak = (kind: 'startsLower' | 'startsSnapshot'): string | undefined => {
    const breaks = after.filter((run) => run[kind]);
    if (breaks.length <= before.filter((run) => run[kind]).length) return undefined;
    // The files from before the break may be the ones that came last.
    const path = breaks.findLast(({ first }) => first.path)?.first.path;
    return path ? `in ${path}` : `after the events of ${anyPath}`;
  };
  const [lower, snapshot] = [newBreak('startsLower'), newBreak('startsSnapshot')];
  if (lower && (sequence?.[0] ?? position) === position) {
    const remedy = sequence ? `and run ${rebuild}` : 'where these changes are applied, and refresh that table in full';
    warn(
      `log positions start lower ${lower}, as after a failover or restore, so in the order of ${position} newer changes lose to older ones; write SEQUENCE BY STRUCT(${time}, ${position}) ${remedy}`,
    );
  }
  if (snapshot)
    warn(
      `a new snapshot begins ${snapshot}. It deletes nothing, so rows that were deleted while no changes were captured stay, and in MongoDB older changes may beat its rows; to start afresh, move away the files from before it, and run ${rebuild}`,
    );
}

/** A full load comes before every change, so one that was written after them is in the wrong place. */
async function checkFullLoads(format: FileFormat, files: StoredFile[], context: Context): Promise<void> {
  const { ports, previous, ledger, warn, rebuild } = context;
  const entries = previous?.streamed ? await ports.state.list<LedgerEntry>(ledger) : new Map<string, LedgerEntry>();
  const loaded = [...entries].flatMap(([path, entry]) => (entry.skipped ? [] : [{ ...entry, path }]));
  const isLoad = ({ path }: StoredFile): boolean => isFullLoad(format, path);
  const firstChange = (all: StoredFile[]): number =>
    all.reduce((first, file) => (isLoad(file) ? first : Math.min(first, Date.parse(file.modifiedAt))), Infinity);
  // With no load so far, this one may only have arrived late.
  const due = Math.min(
    firstChange([...loaded, ...files]) + TOGETHER_MS,
    loaded.some(isLoad) ? firstChange(loaded) : Infinity,
  );
  const loadedPaths = new Set(loaded.map(({ path }) => path));
  const late = files
    .filter(isLoad)
    .find(({ path, modifiedAt }) => loadedPaths.has(path) || Date.parse(modifiedAt) > due);
  if (!late) return;
  const what = loadedPaths.has(late.path) ? 'has been replaced' : 'was written after change files';
  warn(`the full load ${late.path} ${what}. ${reloadAdvice(rebuild)}`);
}
