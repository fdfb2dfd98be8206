import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { duckType } from '../../../../sql/duckdb/values.js';
import { literal } from '../../../../sql/quote.js';
import { mapScalars, VARCHAR, type SqlType } from '../../../../sql/types.js';
import { mergeGuesses, type Guess, type GuessedField } from '../../../values/inference.js';
import { recordFitter } from '../../../values/json-fitting.js';
import { fieldNamer, guessOf, membersText, type JsonObject } from '../../../values/json-values.js';
import {
  columnName,
  ignoredColumnsWarning,
  type DataColumn,
  type LocalFile,
  type ReadContext,
  type Reader,
} from '../reader.js';

export const LONGEST_RECORD = 32 * 1024 * 1024;

/** Holds some records of a file. A record that could not be parsed comes as its text. */
export interface Records {
  records: (JsonObject | string)[];
  /** `fields` gives the type of each key, if the file states the types. */
  fields?: GuessedField[];
}

/** A record format is parsed in JavaScript. DuckDB would read every JSON fraction as a double, and so lose digits. */
export interface RecordFormat {
  readsText: boolean;
  /** Values are as their source typed them, so any spelling that fits a column is taken. */
  typed: boolean;
  records(file: LocalFile, context: ReadContext, columns: DataColumn[]): AsyncIterable<Records>;
}

export function recordReader(format: RecordFormat): Reader {
  return {
    readsText: format.readsText,

    async infer(files, settled, context) {
      const { source } = context;
      const nameOf = fieldNamer((key) => columnName(key, source));
      const skipped = new Set(settled);
      const guesses = new Map<string, Guess>();
      const note = (key: string, guess: () => Guess): void => {
        const name = nameOf(key);
        if (!skipped.has(name)) guesses.set(name, mergeGuesses(guesses.get(name) ?? 'nothing', guess()));
      };
      let hasRows = false;
      for (const file of files) {
        for await (const { records, fields } of format.records(file, context, [])) {
          hasRows ||= records.length > 0;
          for (const { name, guess } of fields ?? []) note(name, () => guess);
          for (const record of fields ? [] : records.filter((record) => typeof record !== 'string')) {
            for (const [key, value] of Object.entries(record))
              note(key, () => (source.inferColumnTypes || format.typed ? guessOf(value) : 'text'));
          }
        }
      }
      return { fields: [...guesses].map(([name, guess]) => ({ name, guess })), hasRows };
    },

    async read(files, columns, context, consume) {
      const fitted = `${files[0]!.localPath}.fitted`;
      await pipeline(fittedLines(format, files, columns, context), createWriteStream(fitted));
      // Bytes come as escaped text, which only a cast decodes.
      const readAs = (type: SqlType): string =>
        duckType(mapScalars(type, (scalar) => (scalar.kind === 'varbinary' ? VARCHAR : scalar)));
      const types = columns.map(({ type }, index) => `c${index}: ${literal(readAs(type))}, `).join('');
      await consume(`FROM read_json(${literal(fitted)}, format = 'newline_delimited', maximum_object_size = ${LONGEST_RECORD}, hive_partitioning = false,
        columns = {${types}file: 'INTEGER', position: 'BIGINT', unparsed: 'VARCHAR', misfits: 'VARCHAR', extras: 'VARCHAR'})`);
    },
  };
}

async function* fittedLines(
  format: RecordFormat,
  files: LocalFile[],
  columns: DataColumn[],
  context: ReadContext,
): AsyncIterable<string> {
  const { source, warn } = context;
  const fields = columns.map((column, index) => ({
    ...column,
    declared: column.declared || format.typed,
    key: `c${index}`,
  }));
  const fit = recordFitter(
    fields,
    fieldNamer((key) => columnName(key, source)),
    source,
  );
  const ignored = new Set<string>();
  for (const file of files) {
    let position = 0;
    const line = (record: JsonObject | string): string => {
      const place = { file: file.index, position: ++position };
      if (typeof record === 'string') return JSON.stringify({ ...place, unparsed: record });
      const { value, misfits, extras } = fit(record);
      const fresh = source.rescuedDataColumn || !extras ? [] : Object.keys(extras).filter((key) => !ignored.has(key));
      if (fresh.length > 0)
        warn(
          ignoredColumnsWarning(
            file,
            fresh.map((key) => (columns.some(({ name }) => name === columnName(key, source)) ? `part of ${key}` : key)),
          ),
        );
      for (const key of fresh) ignored.add(key);
      return JSON.stringify(
        Object.assign(value as object, place, {
          misfits: misfits && membersText(misfits),
          extras: extras && membersText(extras),
        }),
      );
    };
    for await (const { records } of format.records(file, context, columns))
      yield records.map((record) => `${line(record)}\n`).join('');
  }
}
