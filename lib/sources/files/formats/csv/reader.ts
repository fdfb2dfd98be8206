import { UserError } from '../../../../common/errors.js';
import { isNumeric } from '../../../../sql/coercion.js';
import { duckType } from '../../../../sql/duckdb/values.js';
import { isNested, typeName } from '../../../../sql/types.js';
import { mergeFields } from '../../../values/inference.js';
import { patternFor } from '../../../values/scalars.js';
import {
  ignoredColumnsWarning,
  memberSql,
  membersSql,
  type DataColumn,
  type ReadContext,
  type Reader,
  type Inference,
} from '../reader.js';
import { converted, THOUSANDS_OR_FRACTION } from './conversion.js';
import { inferGroup } from './inference.js';
import { cell, CsvFiles, scanSql, type CsvGroup } from './scan.js';

export const csvReader: Reader = {
  readsText: true,

  async infer(files, settled, context) {
    return (await CsvFiles.open(files, [], context)).run(async (groups) => {
      const inferences: Inference[] = [];
      for (const group of groups) inferences.push(await inferGroup(group, settled, context));
      return {
        fields: mergeFields(inferences.map(({ fields }) => fields)),
        hasRows: inferences.some(({ hasRows }) => hasRows),
      };
    });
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
    // What does not fit may only be spelled another way.
    if (await csv.rewrite(await consumeAll())) await consumeAll();
  },
};

function typedSql(group: CsvGroup, columns: DataColumn[], context: ReadContext): string {
  const { names } = group.layout;
  const misfits: { when: string; member: string }[] = [];
  const values = columns.map(({ name, type, declared }, index) => {
    const text = names.includes(name) ? cell(names.indexOf(name)) : undefined;
    const pattern = patternFor(type, declared);
    if (!text) return `CAST(NULL AS ${duckType(type)}) AS c${index}`;
    if (!pattern) return `${type.kind === 'varbinary' ? `encode(${text})` : text} AS c${index}`;
    const when = `c${index} IS NULL AND ${text} IS NOT NULL`;
    misfits.push({ when, member: memberSql(name, `${when} AND trim(${text}) <> ''`, text) });
    const value = converted(text, pattern, duckType(type));
    const doubtful = group.layout.sep === ';' && isNumeric(type);
    return `${doubtful ? `CASE WHEN NOT regexp_full_match(trim(${text}), '${THOUSANDS_OR_FRACTION}') THEN ${value} END` : value} AS c${index}`;
  });

  const others = names.filter((name) => !columns.some((column) => column.name === name));
  const rescues = context.source.rescuedDataColumn !== undefined;
  if (others.length > 0 && !rescues) context.warn(ignoredColumnsWarning(group.files[0]!, others));
  const extras = (rescues ? others : []).map((name) =>
    memberSql(name, `${cell(names.indexOf(name))} IS NOT NULL`, cell(names.indexOf(name))),
  );
  const outputs = [
    ...columns.map((_, index) => `c${index}`),
    'file, position, unparsed',
    `CASE WHEN ${misfits.map(({ when }) => when).join(' OR ') || 'false'} THEN ${membersSql(misfits.map(({ member }) => member))} END AS misfits`,
    `${membersSql(extras)} AS extras`,
  ];
  return `SELECT ${outputs.join(', ')} FROM (SELECT ${['*', ...values].join(', ')} FROM ${scanSql(group, context)})`;
}
