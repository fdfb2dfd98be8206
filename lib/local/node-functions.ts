import type { DuckDBConnection } from '@duckdb/node-api';
import { NODE_FUNCTION } from '../sql/duckdb/node/call.js';
import { answer } from '../sql/duckdb/node/functions.js';

/** Lets translated SQL call the functions that run in Node, on every connection to the database. */
export async function registerNodeFunctions(connection: DuckDBConnection): Promise<void> {
  const { DuckDBScalarFunction, VARCHAR } = await import('@duckdb/node-api');
  connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name: NODE_FUNCTION,
      varArgsType: VARCHAR,
      returnType: VARCHAR,
      mainFunction(_, input, output) {
        const columns = Array.from({ length: input.columnCount }, (_, index) => input.getColumnVector(index));
        for (let row = 0, rows = input.rowCount; row < rows; row++) {
          output.setItem(row, answer(columns.map((column) => column.getItem(row) as string | null)));
        }
        output.flush();
      },
    }),
  );
}
