import { blamesSql, UserError } from '../../common/errors.js';
import { copyOf, isDirect, type Origin } from '../../lineage/sql/origin.js';
import { traceOver } from '../../lineage/sql/query.js';
import { publicTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { queryFromText } from '../../sql/parse/query.js';
import type { Field } from '../../sql/types.js';
import { asViewSql, hasMicroseconds } from '../../sql/view-columns.js';
import { resolveReads } from '../../sql/walk.js';

/** Publishes a view, and returns the columns that had to be cut to milliseconds for that. */
export async function publishInPrecision(
  engine: Engine,
  name: string,
  sql: string,
  columns: Field[],
): Promise<Field[]> {
  const publish = async (cut: Field[]): Promise<Field[]> => {
    await engine.publishView(name, asViewSql(sql, columns, cut));
    return cut;
  };
  const fine = columns.filter(({ type }) => hasMicroseconds(type));
  if (engine.viewsComputeMicroseconds || fine.length === 0) return publish([]);
  const origins = await originsOf(engine, sql);
  const computed = fine.filter((column) => !isPassedOn(origins[columns.indexOf(column)]));
  try {
    return await publish(computed);
  } catch (error) {
    // Lineage does not show a constant that a UNION adds to a column, so Athena has the last word.
    if (!blamesSql(error) || computed.length === fine.length || !/hive type/i.test(error.message)) throw error;
    return publish(fine);
  }
}

function isPassedOn(origin: Origin | undefined): boolean {
  const direct = origin?.uses.filter(({ role }) => isDirect(role)) ?? [];
  return direct.length > 0 && direct.every(({ role }) => role === 'copy');
}

/** Returns the origin of each column, or none if the query cannot be traced. */
async function originsOf(engine: Engine, sql: string): Promise<Origin[]> {
  try {
    const query = queryFromText(sql);
    const inputs = resolveReads(query).reads.map(async (read) => {
      const table = read.kind === 'table' ? read.name.at(-1)!.value : '';
      const stored = (await engine.columnsOf(publicTable(table))) ?? [];
      return stored.map((column) => ({ ...column, origin: copyOf(table, column.name) }));
    });
    return traceOver(query, await Promise.all(inputs)).columns.map(({ origin }) => origin);
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
