import type { FunctionRead } from '../../../sql/ast.js';
import { INPUT_SUBJECTS } from '../../../state/keys.js';
import type { SourceDefinition } from '../../interface/definition.js';
import { FORMATS } from '../formats/index.js';
import { noticesOf } from './notices.js';
import { fileSourceOf } from './options.js';
import type { FileRead } from './source.js';

function fileReadOf(call: FunctionRead): FileRead {
  return { kind: 'files', source: fileSourceOf(call) };
}

export const fileDefinition: SourceDefinition<FileRead> = {
  functions: { read_files: fileReadOf, cloud_files: fileReadOf },
  notices: noticesOf,
  checkpointSubject: ({ source }) => INPUT_SUBJECTS.files(source.path),
  // A folder that stands in for an existing table is shown as that table, so that the graph is the same on AWS.
  node: ({ source, standsFor }) =>
    standsFor ? { kind: 'existing', name: standsFor.name } : { kind: 'files', name: source.path },
  placeholder: ({ source, standsFor }) => standsFor?.name ?? source.path,
  lineageNames: ({ source }, naming) => [naming.ofAddress(naming.locate(source.path))],
  standIn: (input) => input,
  traits: ({ source: { schemaEvolutionMode, rescuedDataColumn, columnNameOfCorruptRecord, format } }) => ({
    widensTypes: schemaEvolutionMode === 'addNewColumnsWithTypeWidening',
    rescueColumn: rescuedDataColumn,
    corruptColumn: columnNameOfCorruptRecord ?? '_corrupt_record',
    changeFormat: format && FORMATS[format].changeFormat,
    hasFileMetadata: true,
  }),
};
