import { constantText } from '../../../lib/sources/files/definition/options.js';
import type { SourceDefinition } from '../../../lib/sources/interface/definition.js';

// The counter is a toy source. `read_counter('path')` gives the numbers from 1 up to the one that the file holds.

export interface CounterRead {
  kind: 'counter';
  path: string;
}

export const counterDefinition: SourceDefinition<CounterRead> = {
  functions: { read_counter: ({ args }) => ({ kind: 'counter', path: constantText(args[0].value) }) },
  checkpointSubject: ({ path }) => `counter ${path}`,
  node: ({ kind, path }) => ({ kind, name: path }),
  placeholder: ({ path }) => path,
  lineageNames: ({ path }, naming) => [naming.ofAddress(naming.locate(path))],
  standIn: (input) => input,
};
