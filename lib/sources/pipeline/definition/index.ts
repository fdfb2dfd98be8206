import { INPUT_SUBJECTS } from '../../../state/keys.js';
import { glueName, type ExistingRead } from '../../existing/definition/source.js';
import type { SourceDefinition } from '../../interface/definition.js';

/** In a local run, a table of the pipeline in `folder` stands in for an existing table. No SQL names this source. */
export interface PipelineRead extends Omit<ExistingRead, 'kind'> {
  kind: 'pipeline';
  folder: string;
}

export const pipelineDefinition: SourceDefinition<PipelineRead> = {
  functions: {},
  checkpointSubject: ({ name }) => INPUT_SUBJECTS.table(name),
  // It is shown as the table that it stands for, so that the graph is the same on AWS.
  node: ({ name }) => ({ kind: 'existing', name }),
  placeholder: ({ name }) => name,
  standIn: (input) => input,

  lineageNames({ name }, naming) {
    const { database, table } = glueName(name);
    return [naming.ofTable(database, table)];
  },
};
