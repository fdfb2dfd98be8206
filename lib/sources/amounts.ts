import type { StoredFile } from '../ports/object-store.js';
import type { Amount } from './interface/planner.js';

export function amountOfFiles(files: StoredFile[]): Amount {
  return { files: files.length, bytes: files.reduce((sum, { size }) => sum + size, 0) };
}
