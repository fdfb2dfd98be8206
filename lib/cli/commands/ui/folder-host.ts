import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../../../common/errors.js';
import type { Description, Place, Repair, Selection } from '../../../ui/api.js';
import type { PipelineHost, Runner } from '../../../ui/host.js';
import type { RepairPreview } from '../../../update/repair/plan.js';
import type { PipelineReader } from '../../../update/report/reader.js';
import { askRuns } from '../../running/run-socket.js';
import { describePipeline } from '../../target/description.js';
import { readerOf } from '../../target/reader.js';
import { stopUpdates } from '../stop.js';
import { repairCommand, runCommand, startCommand, type ChildCommand } from './child-commands.js';
import { filesToWatch } from './watched-files.js';

/** Hosts a local pipeline. Updates and dry runs are commands in another process, so that they cannot hold up the page. */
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

  runUpdate(selection: Selection): Promise<void> {
    return this.run(runCommand(selection));
  }

  runRepair(repair: Repair): Promise<void> {
    return this.run(repairCommand(repair));
  }

  async previewRepair(repair: Repair, signal: AbortSignal): Promise<RepairPreview> {
    const command = repairCommand(repair);
    const dryRun = { ...command, flags: [...command.flags, '--dry-run'] };
    const { child, ended } = startCommand(dryRun, this.folder, this.configuration, signal);
    const { printed, said } = await ended;
    if (child.exitCode !== 0)
      throw new UserError(/^error: (.+)/m.exec(said)?.[1] ?? (said || 'the dry run was killed'));
    // The definition may print lines of its own before the answer.
    return JSON.parse(printed.slice(printed.lastIndexOf('{\n  "steps"'))) as RepairPreview;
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

  private async run(command: ChildCommand): Promise<void> {
    const { child, ended } = startCommand(command, this.folder, this.configuration);
    this.update = child;
    const { printed, said } = await ended;
    if (printed === '' && !child.killed) throw new UserError(said || 'the update was killed');
  }

  private statOf(path: string): { size: number; mtimeMs: number } | undefined {
    return statSync(resolve(this.folder, path), { throwIfNoEntry: false });
  }
}
