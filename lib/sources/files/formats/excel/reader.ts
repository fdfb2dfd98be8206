import { CellTally } from '../../../values/cells.js';
import { mergeFields, type GuessedField } from '../../../values/inference.js';
import type { JsonObject } from '../../../values/json-values.js';
import { isHinted, type Inference, type LocalFile, type ReadContext, type Reader } from '../reader.js';
import { recordReader } from '../records/reader.js';
import { excelConverter, excelGuesser, type Converter } from './conversion.js';
import { Layout } from './layout.js';
import { workbookRows } from './rows.js';
import { Totals } from './totals.js';

export const excelReader: Reader = {
  ...recordReader({
    readsText: false,
    typed: false,
    async *records(file, context, columns) {
      const [layout, totals] = [new Layout(file.path, context), new Totals()];
      const byName = new Map(columns.map((column) => [column.name, column]));
      const targets: { name: string; convert: Converter }[] = [];
      const targetOf = (column: number): (typeof targets)[number] => {
        const name = layout.nameOf(column);
        return { name, convert: excelConverter(byName.get(name), context.source) };
      };
      for await (const { rows, from1904 } of workbookRows(file, context)) {
        const data = layout.data(rows);
        for (const row of data) totals.see(row);
        const records = data.map(({ cells }) => {
          const record = Object.create(null) as JsonObject;
          for (const cell of cells) {
            const { name, convert } = (targets[cell.column] ??= targetOf(cell.column));
            record[name] = convert(cell, from1904);
          }
          return record;
        });
        yield { records };
      }
      const total = totals.atEnd();
      if (total) layout.warnOfTotal(total);
    },
  }),
  readsZip: true,

  async infer(files, settled, context) {
    const inferences: Inference[] = [];
    for (const file of files) inferences.push(await inferFile(file, new Set(settled), context));
    return {
      fields: mergeFields(inferences.map(({ fields }) => fields)),
      hasRows: inferences.some(({ hasRows }) => hasRows),
    };
  },
};

async function inferFile(file: LocalFile, settled: Set<string>, context: ReadContext): Promise<Inference> {
  // The reading gives the warnings about the sheet.
  const quiet = { ...context, warn: () => {} };
  const layout = new Layout(file.path, quiet);
  const guessCell = excelGuesser(context.source);
  const tallies = new Map<number, CellTally>();
  for await (const { rows } of workbookRows(file, quiet)) {
    for (const { cells } of layout.data(rows)) {
      for (const cell of cells) {
        let tally = tallies.get(cell.column);
        if (!tally) tallies.set(cell.column, (tally = new CellTally()));
        if (!tally.isFinal) tally.see(guessCell(cell), cell.text);
      }
    }
  }
  const fields = layout.columns([...tallies.keys()]).flatMap(([column, name]): GuessedField[] => {
    if (settled.has(name)) return [];
    const doubt =
      context.source.inferColumnTypes && !isHinted(name, context.source) && tallies.get(column)?.doubt(name);
    if (doubt) context.warn(`${file.path}: ${doubt}`);
    return [{ name, guess: tallies.get(column)?.guess ?? 'nothing' }];
  });
  return { fields, hasRows: tallies.size > 0 };
}
