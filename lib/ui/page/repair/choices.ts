import type { Repair } from '../../api.js';

/** Holds the dialog's fields as they were typed. */
export interface Choices {
  kind: 'rewind' | 'reload' | 'erase';
  tables: string[];
  point: 'back' | 'update' | 'time';
  back: string;
  update: string;
  time: string;
  paths: string;
  table: string;
  column: string;
  values: string;
}

export const FIRST_CHOICES: Choices = {
  kind: 'rewind',
  tables: [],
  point: 'back',
  back: '1',
  update: '',
  time: '',
  paths: '',
  table: '',
  column: '',
  values: '',
};

/** Returns undefined while a choice is missing. */
export function repairOf(choices: Choices): Repair | undefined {
  const { kind, tables, point, back, table } = choices;
  if (kind === 'reload') return { reload: linesOf(choices.paths) };
  if (kind === 'erase') {
    const [column, values] = [choices.column.trim(), linesOf(choices.values)];
    return table && column && values.length > 0 ? { erase: { table, column, values } } : undefined;
  }
  const given = choices[point].trim();
  if (tables.length === 0 || given === '') return undefined;
  return { rewind: point === 'back' ? { tables, back: Number(back) } : { tables, to: given } };
}

/** Spaces are kept, since they may be part of a value or a path. */
function linesOf(text: string): string[] {
  return text.split(/\r?\n/).filter((line) => line.trim() !== '');
}
