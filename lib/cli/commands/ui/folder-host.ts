import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { UserError } from '../../../common/errors.js';
import type { Description, Place, Selection } from '../../../ui/api.js';
import type { PipelineHost, Runner } from '../../../ui/host.js';
import type { PipelineReader } from '../../../update/report/reader.js';
import { ownFolder } from '../../manifest.js';
import { askRuns } from '../../running/run-socket.js';
import { describePipeline } from '../../target/description.js';
import { readerOf } from '../../target/reader.js';
import { stopUpdates } from '../stop.js';
import { filesToWatch } from './watched-files.js';

/** Hosts a local pipeline. Updates run as `lakeline run` in another process, so that they cannot hold up the page. */
export class FolderHost implements PipelineHost {
  readonly place: Place;
  private watched: string[];
  private update?: ChildProcess;

  constructor(
    private readonly folder: string,
    private readonly configuration: Record<string, string> = {},
  ) {
    this.place = { kind: 'folder', name: folder };
    this.watched = filesToWatch(folder);
  }

  async describe(): Promise<Description> {
    const definition = await describePipeline({ folder: this.folder }, this.configuration);
    this.watched = filesToWatch(this.folder);
    return definition;
  }

  reader(signal?: AbortSignal): Promise<PipelineReader> {
    return readerOf({ folder: this.folder }, signal);
  }

  // A folder's modification time changes when files are added or removed.
  editMark(): number {
    const paths = new Set(this.watched.flatMap((file) => [file, dirname(file)]));
    return Math.max(...[...paths].map((path) => this.statOf(path)?.mtimeMs ?? 0));
  }

  stateMark(): string {
    const files = ['pipeline.duckdb', 'pipeline.duckdb.wal'].map((name) => this.statOf(join('.lakeline', name)));
    return files.map((file) => `${file?.size} ${file?.mtimeMs}`).join();
  }

  async runner(): Promise<Runner> {
    const kinds = [];
    for await (const { result } of askRuns(this.folder, { method: 'kind', args: [] })) kinds.push(result);
    return kinds.includes('continuous') ? 'continuous' : kinds.length > 0 ? 'possible' : 'none';
  }

  async runUpdate({ refresh, fullRefresh, fullRefreshAll }: Selection): Promise<void> {
    const flags = [
      ...refresh.map((table) => `--refresh=${table}`),
      ...fullRefresh.map((table) => `--full-refresh=${table}`),
      ...(fullRefreshAll ? ['--full-refresh-all'] : []),
      ...Object.entries(this.configuration).map(([key, value]) => `--conf=${key}=${value}`),
    ];
    const command = [join(ownFolder(), 'dist/bin/lakeline.js'), 'run', '--json', ...flags, '--', this.folder];
    // In its own process group the child misses the terminal's Ctrl-C, so its only signal comes from `close`.
    const child = spawn(process.execPath, command, { detached: true, windowsHide: true, stdio: 'pipe' });
    this.update = child;
    const [report, said] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    if (report === '' && !child.killed) throw new UserError(said.trim() || 'the update was killed');
  }

  async stop(): Promise<void> {
    // The page's own update may not be listening yet.
    await this.close();
    await stopUpdates({ folder: this.folder });
  }

  async close(): Promise<void> {
    const child = this.update;
    if (child?.exitCode !== null || child.signalCode !== null) return;
    if (!child.killed) child.kill('SIGTERM');
    await once(child, 'exit');
  }

  private statOf(path: string): { size: number; mtimeMs: number } | undefined {
    return statSync(resolve(this.folder, path), { throwIfNoEntry: false });
  }
}
