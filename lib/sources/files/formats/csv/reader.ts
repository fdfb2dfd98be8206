import { UserError } from '../../../../common/errors.js';
import { isNested, typeName } from '../../../../sql/types.js';
import { changeCsvOf } from '../index.js';
import type { Reader } from '../reader.js';
import { rareSeparatorWarning, respellingWarnings } from './doubts.js';
import { CsvFiles } from './files.js';
import { inferColumns } from './inference.js';
import { totalRowWarning } from './totals.js';
import { typedSql } from './typed-rows.js';

export const csvReader: Reader = {
  readsText: true,

  async infer(files, settled, context) {
    const csv = await CsvFiles.open(files, [], context);
    for (const warning of respellingWarnings(csv.members)) context.warn(warning);
    return csv.run((groups) => inferColumns(groups, settled, context));
  },

  async read(files, columns, context, consume) {
    const nested = columns.find(({ type }) => isNested(type));
    if (nested)
      throw new UserError(`a CSV cell cannot hold ${typeName(nested.type)}; declare "${nested.name}" as STRING`);
    const csv = await CsvFiles.open(files, columns, context);
    const consumeAll = (): Promise<number[]> =>
      csv.run(async (groups) =>
        groups.length === 0
          ? []
          : consume(groups.map((group) => typedSql(group, columns, context)).join(' UNION ALL ')),
      );
    // DuckDB takes only plain values. A file with any other is read again, by the full rules.
    if (await csv.rewrite(await consumeAll())) await consumeAll();
    // A database's change files hold nothing but its rows.
    const totals = changeCsvOf(context.source) ? [] : csv.members.map(totalRowWarning);
    const separators = context.source.sep === undefined ? csv.members.map(rareSeparatorWarning) : [];
    for (const warning of [...totals, ...separators]) if (warning) context.warn(warning);
  },
};
