// The analysis of a query and each translator keep their own lists of aggregates and of random functions.
import { describe, expect, it } from 'vitest';
import { SqlError } from '../../lib/common/errors.js';
import { isAggregate, isVolatile, readsClock } from '../../lib/sql/analysis.js';
import type { Dialect, Node } from '../../lib/sql/ast.js';
import * as databricks from '../../lib/sql/databricks/functions/index.js';
import { queryToAthena } from '../../lib/sql/databricks/translate.js';
import { isVolatile as isVolatileAthenaSql } from '../../lib/sql/databricks/values.js';
import { isVolatile as isVolatileDuckDbSql } from '../../lib/sql/duckdb/binding.js';
import * as athena from '../../lib/sql/duckdb/functions/index.js';
import { translateStatement } from '../../lib/sql/duckdb/translate.js';
import { queryFromText } from '../../lib/sql/parse/query.js';

const isTakenForAggregate = (name: string) => isAggregate({ kind: 'call', name } as Node);

describe.each([
  ['Athena', athena, []],
  // These two need the groups, but they fold no rows.
  ['Databricks', databricks, ['grouping', 'grouping_id']],
])('the analysis of %s SQL', (_, { AGGREGATES, SCALARS }, exceptions) => {
  it('knows every aggregate of the translator', () => {
    expect([...AGGREGATES.keys()].filter((name) => !isTakenForAggregate(name))).toEqual(exceptions);
  });

  it('takes no scalar function for an aggregate', () => {
    expect([...SCALARS.keys()].filter(isTakenForAggregate)).toEqual([]);
  });
});

/** Calls each function with the first of some plain arguments that it takes, and gives the call with its translation. */
function callsOf(names: Iterable<string>, dialect: Dialect, translate: (sql: string) => string) {
  const array = dialect === 'athena' ? 'ARRAY[1, 2]' : 'array(1, 2)';
  return [...names].flatMap((name) => {
    for (const args of ['1', "'a'", array, '1, 2', '']) {
      const sql = `SELECT ${name}(${args}) AS x`;
      try {
        const query = queryFromText(sql, dialect);
        return [{ name, query, translated: translate(sql) }];
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
      }
    }
    return [];
  });
}

const namesOf = (calls: { name: string }[]) => calls.map(({ name }) => name);
const isRandom = (query: Node) => isVolatile(query) && !readsClock(query);

describe('a random function', () => {
  it('of Athena SQL is known to the analysis and to the local engine alike', () => {
    const toDuckDb = (sql: string) => translateStatement(queryFromText(sql), () => expect.unreachable()).sql;
    const calls = callsOf(athena.SCALARS.keys(), 'athena', toDuckDb);
    const known = namesOf(calls.filter(({ query }) => isRandom(query)));
    expect(known).toEqual(expect.arrayContaining(['random', 'shuffle', 'uuid']));
    expect(namesOf(calls.filter(({ translated }) => isVolatileDuckDbSql(translated)))).toEqual(known);
  });

  it('of Databricks SQL is known to the translator, and to the analysis before and after translation', () => {
    const calls = callsOf(databricks.SCALARS.keys(), 'databricks', (sql) => queryToAthena({ sql, ansi: true }, []).sql);
    const known = namesOf(calls.filter(({ query }) => isRandom(query)));
    expect(known).toEqual(expect.arrayContaining(['random', 'uuid']));
    expect(namesOf(calls.filter(({ translated }) => isVolatileAthenaSql(translated)))).toEqual(known);
    expect(namesOf(calls.filter(({ translated }) => isRandom(queryFromText(translated))))).toEqual(known);
  });
});
