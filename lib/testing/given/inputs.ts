import { posix } from 'node:path';
import { types } from 'node:util';
import { UserError } from '../../common/errors.js';
import { suggest } from '../../common/suggest.js';
import { FolderStore } from '../../local/folder-store.js';
import { readsOf } from '../../pipeline/graph.js';
import { normalPath } from '../../sources/files/definition/options.js';
import { baseOf, belongsTo } from '../../sources/files/discovery.js';
import { pathName } from '../../sources/files/testing.js';
import type { Subject } from '../subject.js';
import { GivenFiles } from './files.js';
import { GivenMessages } from './messages.js';
import { GivenRows } from './rows.js';
import { shown } from './values.js';

/** Holds all that a test has given, and checks each input against what the pipeline reads. */
export class GivenInputs {
  readonly files: GivenFiles;
  readonly messages: GivenMessages;
  readonly rows = new Map<string, GivenRows>();

  constructor(private readonly subject: Subject) {
    const { graph, folder, recordings } = subject;
    this.files = new GivenFiles(folder === undefined ? undefined : new FolderStore(folder));
    this.messages = new GivenMessages(graph, this.files, recordings);
  }

  /** Returns the rows given under a name. A new `GivenRows` counts only once the caller puts it in `rows`. */
  rowsFor(written: string): GivenRows {
    const { graph, outlines } = this.subject;
    if (typeof written !== 'string') throw new UserError(`the first argument must be a name, not ${shown(written)}`);
    const spellings = [written, written.toLowerCase(), pathName(normalPath(written), graph)];
    const name = spellings.find((spelling) => outlines.has(spelling));
    if (name === undefined)
      throw new UserError(`there is no dataset or source "${written}"${suggest(written, outlines.keys())}`);
    const folder = `given://${name.replace(/[^\w.-]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)}`;
    return this.rows.get(name) ?? new GivenRows(name, outlines.get(name)!, folder);
  }

  addFile(written: string, contents: string | Uint8Array): void {
    if (typeof written !== 'string') throw new UserError(`the first argument must be a path, not ${shown(written)}`);
    if (typeof contents !== 'string' && !types.isUint8Array(contents))
      throw new UserError(`the contents of ${written} must be text or bytes; to give rows, call give`);
    const path = normalPath(written);
    const sources = readsOf(this.subject.graph, 'files').map(({ source }) => source);
    const readers = sources.filter((source) => belongsTo(source)(path));
    if (readers.length === 0) {
      const places = sources.map((source) => posix.join(source.path, source.pathGlobFilter ?? '').replace(':/', '://'));
      const isBelow = sources.some((source) => path.startsWith(`${baseOf(source)}/`));
      const hint = isBelow
        ? `; it must match ${[...new Set(places)].join(' or ')}, with no name that starts with "." or "_"`
        : suggest(posix.dirname(path), places) || '; this pipeline has no file source';
      throw new UserError(`no source reads the file ${path}${hint}`);
    }
    if (readers.every((source) => source.path === path) && !posix.extname(path))
      throw new UserError(
        `${path} is a source's folder; name a file in it, such as ${path}/1.${readers[0]!.format ?? 'csv'}`,
      );
    this.files.put(path, contents);
  }
}
