import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { withLocalPipeline } from '../../lib/cli/target/local-pipeline.js';
import { localRuntime } from '../../lib/local/runtime.js';
import { loadLocalPipeline } from '../../lib/pipeline/load/stand-ins.js';
import { callReader, readerThrough } from '../../lib/update/report/reader.js';
import { checkAndAdvance } from '../../lib/update/run/check-and-advance.js';
import { requestFrom } from '../../lib/update/run/request.js';
import type { Runtime } from '../../lib/update/runtime.js';
import { Driver, type RunOptions } from './driver.js';
import { definitionFiles, tempFolder, writeFiles, type Files } from './folder.js';

export class LocalDriver extends Driver {
  constructor(readonly folder = tempFolder()) {
    super();
  }

  async define(definition: string | Files) {
    writeFiles(this.folder, definitionFiles(definition));
  }

  async land(files: Files) {
    writeFiles(this.folder, files);
  }

  async remove(path: string) {
    rmSync(join(this.folder, path));
  }

  /** `tamper` lets a test stand between the update and its engine or state. */
  update(
    options: RunOptions,
    tamper = (runtime: Runtime): Runtime | Promise<Runtime> => runtime,
    updateId: string = randomUUID(),
  ) {
    const { graph, problems } = loadLocalPipeline(this.folder);
    const request = requestFrom(updateId, options, 'development');
    return withLocalPipeline(this.folder, 'write', (ports) =>
      checkAndAdvance(localRuntime(ports, graph), request, problems, tamper),
    );
  }

  async erasing(table: string, column: string, values: string[]) {
    const path = `erasures/${randomUUID()}.json`;
    writeFiles(this.folder, { [`.lakeline/work/${path}`]: JSON.stringify(values) });
    return { erase: { table, column, values: path } };
  }

  get reader() {
    return readerThrough((method, args) =>
      withLocalPipeline(this.folder, 'read', (ports) => callReader(ports, method, args)),
    );
  }
}
