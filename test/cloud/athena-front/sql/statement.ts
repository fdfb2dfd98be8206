import { invalidRequest, malformed, notModelled, QueryFailure } from '../errors.js';
import { planAlterTable } from './alter-table.js';
import { planCreateTableAs } from './create-table-as.js';
import { planCreateTable } from './create-table.js';
import { planCreateView } from './create-view.js';
import { readHiveName, readHiveTable } from './hive-names.js';
import { planOptimize, planVacuum } from './maintenance.js';
import { ddl, type Plan } from './plan.js';
import { planQuery } from './query.js';
import { Reader } from './reader.js';
import { is, outline, quoteName, tokenize, type Token } from './tokens.js';

const QUERY = /^(SELECT|WITH|VALUES|TABLE|INSERT|MERGE|UPDATE|DELETE|EXPLAIN|\() /;
const CREATE_TABLE_AS = /^CREATE TABLE (IF NOT EXISTS )?\S+( \. \S+)* (WITH|AS) /;
const NOT_MODELLED =
  /^(CREATE EXTERNAL TABLE|(CREATE|ALTER|DROP) (DATABASE|SCHEMA)|UNLOAD|DESCRIBE|SHOW|MSCK|PREPARE|EXECUTE)\b/;

/** These statements are in Athena's second dialect. Each key is the words that a statement starts with. */
const HIVE_STATEMENTS: Record<string, (reader: Reader) => Plan> = {
  'CREATE TABLE': planCreateTable,
  'ALTER TABLE': planAlterTable,
  // Like Athena, Trino deletes an Iceberg table's files.
  'DROP TABLE': (reader) => ddl(`DROP TABLE ${reader.accept('IF EXISTS') ? 'IF EXISTS ' : ''}${readHiveTable(reader)}`),
  'SHOW TABLES': (reader) => ({
    ...ddl(`SHOW TABLES${reader.accept('IN') ? ` IN ${quoteName(readHiveName(reader))}` : ''}`),
    type: 'UTILITY',
  }),
  OPTIMIZE: planOptimize,
  VACUUM: planVacuum,
};

/** Throws what StartQueryExecution would throw. What Athena accepts and then fails becomes a plan that fails. */
export function planStatement(sql: string, parameters?: string[]): Plan {
  const tokens = bind(tokenize(sql), parameters);
  if (is(tokens.at(-1), ';')) tokens.pop();
  // https://docs.aws.amazon.com/athena/latest/ug/unsupported-ddl.html
  if (tokens.some((token) => is(token, ';'))) throw malformed('Only one sql statement is allowed.');
  try {
    return plan(tokens);
  } catch (error) {
    if (!(error instanceof QueryFailure)) throw error;
    return { type: QUERY.test(outline(tokens)) ? 'DML' : 'DDL', run: () => Promise.reject(error) };
  }
}

function plan(tokens: Token[]): Plan {
  const shape = outline(tokens);
  const reader = new Reader(tokens);
  if (QUERY.test(shape)) return planQuery(tokens);
  if (/^CREATE (OR REPLACE )?VIEW /.test(shape)) return planCreateView(tokens);
  if (shape.startsWith('DROP VIEW ')) return { ...planQuery(tokens), type: 'DDL' };
  if (CREATE_TABLE_AS.test(shape) && reader.accept('CREATE TABLE')) return planCreateTableAs(reader);

  for (const [phrase, planHiveStatement] of Object.entries(HIVE_STATEMENTS)) {
    if (!reader.accept(phrase)) continue;
    // Some comments fail to parse (https://github.com/dbt-labs/dbt-adapters, dbt-athena, query_headers.py).
    if (tokens.some(({ gap }) => gap.trim() !== '')) throw malformed(`${phrase} must not hold an SQL comment`);
    const hivePlan = planHiveStatement(reader);
    reader.end();
    return hivePlan;
  }

  const gap = NOT_MODELLED.exec(shape);
  if (gap) throw notModelled(gap[0]);
  // Athena has no CREATE OR REPLACE TABLE (https://github.com/aoyagikouhei/athena-local, docs/caveats.md).
  if (reader.accept('CREATE OR REPLACE')) throw reader.mismatch("'VIEW'");
  // Athena has no TRUNCATE, procedures, transactions or materialized views
  // (https://docs.aws.amazon.com/athena/latest/ug/other-notable-limitations.html).
  throw reader.mismatch('a statement that Athena has');
}

/** Parameters are SQL expressions (https://docs.aws.amazon.com/athena/latest/ug/querying-with-prepared-statements.html). */
function bind(tokens: Token[], parameters?: string[]): Token[] {
  if (!parameters) return tokens;
  const expected = tokens.filter((token) => is(token, '?')).length;
  if (expected !== parameters.length) {
    throw invalidRequest(`Incorrect number of parameters: expected ${expected} but found ${parameters.length}`);
  }
  const unused = [...parameters];
  return tokens.flatMap((token) => (is(token, '?') ? tokenize(` ${unused.shift()}`) : [token]));
}
