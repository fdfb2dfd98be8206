import pLimit from 'p-limit';
import { allEnded } from '../../../common/pausing.js';
import { isSameVersion, type ObjectStore } from '../../../ports/object-store.js';
import { FileError } from '../formats/reader.js';
import type { FilePart, ParseTask } from '../tasks.js';
import { fetchFailure, fileGone, type Fetched } from './fetching.js';

const FILES_AT_ONCE = 8;
/** After this many failed readings of all the files, each is tried by itself, which bounds the work. */
const MOST_FAILED_READINGS = 2;

export interface Arrival extends Fetched {
  file: FilePart;
}

/** Sorts a task's files into those that are read, those that are skipped, and those that changed meanwhile. */
export class Intake {
  /** These files are still to be read, in the task's order. */
  arrivals: Arrival[] = [];
  readonly skipped: { path: string; warning: string }[] = [];
  readonly changed: string[] = [];
  private readonly limit = pLimit(FILES_AT_ONCE);

  constructor(
    private readonly source: ParseTask['source'],
    private readonly store: ObjectStore,
  ) {}

  async fetch(files: FilePart[], fetchFile: (file: FilePart) => Promise<Fetched>): Promise<void> {
    const fetchOne = async (file: FilePart): Promise<Arrival[]> => {
      try {
        return [{ file, ...(await fetchFile(file)) }];
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
        // A file that is still being written is often cut short, and is not corrupt.
        if ((await this.stateOf(file)) === 'changed') this.changed.push(file.path);
        else this.skipOrFail(file, error);
        return [];
      }
    };
    this.arrivals = (await allEnded(files.map((file) => this.limit(fetchOne, file)))).flat();
  }

  /** Calls `read` until it succeeds with files that are all still as they were listed. */
  async read<Result>(read: (arrivals: Arrival[]) => Promise<Result>): Promise<Result> {
    for (let failures = 0; ;) {
      const outcome = await this.attempt(this.arrivals, read);
      if (outcome) return outcome.result;
      if (++failures === MOST_FAILED_READINGS) for (const arrival of this.arrivals) await this.attempt([arrival], read);
    }
  }

  /** Returns undefined if it had to set some of the files aside. */
  private async attempt<Result>(
    arrivals: Arrival[],
    read: (arrivals: Arrival[]) => Promise<Result>,
  ): Promise<{ result: Result } | undefined> {
    let result;
    try {
      result = await read(arrivals);
    } catch (error) {
      if (await this.setAsideChanged(arrivals, true)) return undefined;
      const blamed = arrivals.find(
        ({ file, contents }) =>
          error instanceof FileError && [file, ...contents].some(({ path }) => path === error.path),
      );
      if (!blamed) throw error;
      this.skipOrFail(blamed.file, error as FileError);
      this.setAside([blamed]);
      return undefined;
    }
    return (await this.setAsideChanged(arrivals, false)) ? undefined : { result };
  }

  /** A file that is moved away once it has been read has given all its rows, so only a failure counts it as missing. */
  private async setAsideChanged(arrivals: Arrival[], hasFailed: boolean): Promise<boolean> {
    const states = await allEnded(arrivals.map(({ file }) => this.limit(() => this.stateOf(file))));
    const changed = arrivals.filter((_, index) => states[index] === 'changed');
    const gone = arrivals.filter(({ isLinked }, index) => hasFailed && isLinked && states[index] === 'gone');
    this.changed.push(...changed.map(({ file }) => file.path));
    for (const { file } of gone) this.skipOrFail(file, fileGone(file.path));
    this.setAside([...changed, ...gone]);
    return changed.length + gone.length > 0;
  }

  private setAside(arrivals: Arrival[]): void {
    this.arrivals = this.arrivals.filter((arrival) => !arrivals.includes(arrival));
  }

  private async stateOf(listed: FilePart): Promise<'as listed' | 'changed' | 'gone'> {
    const now = await this.store.stat(listed.path).catch((error: unknown) => {
      throw fetchFailure(listed.path, error);
    });
    return !now ? 'gone' : isSameVersion(now, listed) ? 'as listed' : 'changed';
  }

  private skipOrFail({ path }: FilePart, error: FileError): void {
    if (!(error.missing ? this.source.ignoreMissingFiles : this.source.ignoreCorruptFiles)) throw error;
    const reason = error.path === path ? error.reason : `${error.path} cannot be read: ${error.reason}`;
    this.skipped.push({ path, warning: `${path} was skipped, because ${reason}; it is read when it has changed` });
  }
}
