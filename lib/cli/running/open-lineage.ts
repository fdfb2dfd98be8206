import { appendFile, mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../../common/errors.js';
import { openLineageRuns, postRuns, type UpdateRuns } from '../../open-lineage/index.js';
import { secretFromEnvironment } from '../../local/secrets.js';
import type { OpenLineageSettings } from '../../pipeline/settings/open-lineage.js';
import type { UpdateReport } from '../../update/report/summary.js';
import type { Runtime } from '../../update/runtime.js';
import { printProblems } from '../output/terminal.js';

/** Collects a local run's OpenLineage events while the run has the database, and sends them once it has let go. */
export class LocalLineage {
  private readonly updates: UpdateRuns[] = [];
  private readonly faults: unknown[] = [];

  constructor(
    private readonly folder: string,
    private readonly settings: OpenLineageSettings,
  ) {}

  async note(runtime: Runtime, report: UpdateReport): Promise<void> {
    await this.trying(async () => {
      const tables = `duckdb://${resolve(this.folder, '.lakeline', 'pipeline.duckdb')}`;
      const runs = await openLineageRuns(runtime, report, { tables });
      if (runs) this.updates.push(runs);
    });
  }

  /** A failure is only a warning, since the update itself is done. */
  async send(): Promise<void> {
    const { url, secret, file } = this.settings;
    for (const runs of this.updates) {
      if (file !== undefined) await this.trying(() => append(resolve(this.folder, file), runs));
      if (url !== undefined) await this.trying(() => postRuns(runs, { url, secret }, secretFromEnvironment));
    }
    printProblems(
      [...new Set(this.faults.map(messageOf))].map((cause) => ({
        severity: 'warning',
        message: `OpenLineage events were lost: ${cause}`,
      })),
    );
  }

  private async trying(work: () => Promise<void>): Promise<void> {
    await work().catch((error: unknown) => this.faults.push(error));
  }
}

async function append(file: string, { update: [start, end], children }: UpdateRuns): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await appendFile(file, [start, ...children.flat(), end].map((event) => `${JSON.stringify(event)}\n`).join(''));
}
