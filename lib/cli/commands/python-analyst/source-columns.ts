import { open } from 'node:fs/promises';
import type { LocalPorts } from '../../../local/runtime.js';
import type { SourceColumns } from '../../../pipeline/python/analyst.js';
import { listFiles } from '../../../sources/files/discovery.js';
import type { SourceInput } from '../../../sources/source.js';
import { nextColumnsOfAnyReader } from '../../../update/inspect/check.js';
import { withLocalPipeline } from '../../target/local-pipeline.js';

class Locked extends Error {}

/** Finds a source's columns as the next local update would. Beside a running update, its files alone decide. */
export function localSourceColumns(folder: string): SourceColumns {
  return async (input, flow) => {
    const find = async (ports: LocalPorts): ReturnType<SourceColumns> => {
      const columns = await nextColumnsOfAnyReader(ports, input, flow);
      return columns && { columns, spellings: await spellingsIn(ports, input) };
    };
    try {
      return await withLocalPipeline(folder, 'read', find, { onLocked: () => Promise.reject(new Locked()) });
    } catch (error) {
      if (!(error instanceof Locked)) throw error;
      return withLocalPipeline(folder, 'read', find, { withoutState: true });
    }
  };
}

const SAMPLE_BYTES = 64 * 1024;

/** Inference keeps only the stored names, so this looks for what may be their spellings at the start of a text file. */
async function spellingsIn({ sources }: LocalPorts, input: SourceInput): Promise<string[]> {
  const [file] = input.kind === 'files' ? await listFiles(input.source, sources) : [];
  if (!file) return [];
  const handle = await open(sources.locate(file.path));
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(SAMPLE_BYTES)).finally(() => handle.close());
  const text = new TextDecoder().decode(buffer.subarray(0, bytesRead));
  if (/^\s*[[{]/.test(text)) return [...text.matchAll(/"([^"\\]+)"\s*:/g)].map(([, key]) => key!);
  return [...text.split(/[\r\n]/, 1)[0]!.matchAll(/"([^"]*)"|[^,;|\t]+/g)].map(([cell, quoted]) => quoted ?? cell);
}
