import { blamesSql, UserError } from '../../common/errors.js';
import { copyOf, isDirect, type Origin } from '../../lineage/sql/origin.js';
import { traceOver } from '../../lineage/sql/query.js';
import type { TracedColumn } from '../../lineage/sql/scope.js';
import { publicTable } from '../../ports/catalog.js';
import type { Engine } from '../../ports/engine.js';
import { queryFromText } from '../../sql/parse/query.js';
import { mapScalars, typesWithin, type Field, type SqlType } from '../../sql/types.js';
import { asViewSql, hasMicroseconds } from '../../sql/view-columns.js';
import { resolveReads } from '../../sql/walk.js';

/** Publishes a view, and returns the columns that had to be cut to milliseconds for that. */
export async function publishInPrecision(
  engine: Engine,
  name: string,
  sql: string,
  described: Field[],
): Promise<Field[]> {
  const holdsTimes = ({ type }: Field): boolean => typesWithin(type).some(({ kind }) => kind === 'timestamp');
  if (engine.viewsComputeMicroseconds || !described.some(holdsTimes))
    return engine.publishView(name, asViewSql(sql, described)).then(() => []);

  // Athena's description does not tell milliseconds from microseconds, so Lakeline's own types must.
  const traced = await tracedColumns(engine, sql);
  const columns = described.map((column, index) => {
    const own = traced[index];
    const isCoarse = own !== undefined && holdsTimes(own) && !hasMicroseconds(own.type);
    return isCoarse ? column : { ...column, type: inMicroseconds(column.type) };
  });
  const publish = (cut: Field[]): Promise<Field[]> =>
    engine.publishView(name, asViewSql(sql, columns, cut)).then(() => cut);
  const fine = columns.filter(({ type }) => hasMicroseconds(type));
  const computed = fine.filter((column) => !isPassedOn(traced[columns.indexOf(column)]?.origin));
  try {
    return await publish(computed);
  } catch (error) {
    // Lineage does not show a constant that a UNION adds to a column, so Athena has the last word.
    if (!blamesSql(error) || computed.length === fine.length || !/hive type/i.test(error.message)) throw error;
    return publish(fine);
  }
}

function inMicroseconds(type: SqlType): SqlType {
  return mapScalars(type, (scalar) => (scalar.kind === 'timestamp' ? { ...scalar, precision: 6 } : scalar));
}

function isPassedOn(origin: Origin | undefined): boolean {
  const direct = origin?.uses.filter(({ role }) => isDirect(role)) ?? [];
  return direct.length > 0 && direct.every(({ role }) => role === 'copy');
}

/** Returns the type and the origin of each column, or none if the query cannot be traced. */
async function tracedColumns(engine: Engine, sql: string): Promise<TracedColumn[]> {
  try {
    const query = queryFromText(sql);
    const inputs = resolveReads(query).reads.map(async (read) => {
      const table = read.kind === 'table' ? read.name.at(-1)!.value : '';
      const stored = (await engine.columnsOf(publicTable(table))) ?? [];
      return stored.map((column) => ({ ...column, origin: copyOf(table, column.name) }));
    });
    return traceOver(query, await Promise.all(inputs)).columns;
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
