import { UsageError } from '../../common/errors.js';
import { RESULT_FORMATS } from '../output/result-formats.js';
import { print } from '../output/terminal.js';
import { targetOf, type StackOptions } from '../target/options.js';
import { readerOf } from '../target/reader.js';

export interface QueryOptions extends StackOptions {
  format: keyof typeof RESULT_FORMATS;
}

export async function query(
  folder: string | undefined,
  sql: string | undefined,
  options: QueryOptions,
): Promise<number> {
  if (sql === undefined)
    throw new UsageError('give the folder and the query, as in: lakeline query DIR "SELECT * FROM orders"');
  const result = await (await readerOf(await targetOf(folder, options))).query(sql);
  print(RESULT_FORMATS[options.format](result));
  return 0;
}
