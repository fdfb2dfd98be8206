import { SqlError } from '../../common/errors.js';
import { TIME_TRANSFORMS, type PartitionField } from '../../sql/layout.js';
import type { Cursor } from '../../sql/parse/cursor.js';
import { expectBinaryCollation } from '../../sql/parse/databricks/collation.js';
import { parseExpression, parseValue } from '../../sql/parse/expression.js';
import { parseType } from '../../sql/parse/type.js';
import { identifier, inDialect } from '../../sql/quote.js';
import type { DatasetDeclaration } from '../declarations.js';
import type { Location, RefreshPolicy, Retention, SqlText } from '../graph.js';
import { locationAt } from '../problems.js';

/** Returns the text that `parse` consumes, with its place in the file. `origin` is where the statement starts. */
export function captured(cursor: Cursor, origin: Location, parse: (cursor: Cursor) => unknown): SqlText {
  const { start } = cursor.peek();
  parse(cursor);
  return {
    sql: cursor.sql.slice(start, cursor.spanFrom(start).end),
    location: locationAt({ sql: cursor.sql, location: origin }, start),
  };
}

/** In DLT's own clauses, text may stand in either kind of quotes. */
export function clauseText(cursor: Cursor): string {
  let text = cursor.peek().kind === 'quoted' ? cursor.next().text : cursor.string();
  // Databricks joins adjacent strings, which is how a long comment is spread over lines.
  while (cursor.databricks && cursor.peek().kind === 'string') text += cursor.string();
  return text;
}

/** Parses the bracketed list of columns and constraints after a dataset's name. */
export function parseSpec(cursor: Cursor, dataset: DatasetDeclaration): void {
  const parseItem = (): void => {
    const constraint = cursor.take('CONSTRAINT') ? cursor.looseName().written : undefined;
    if (cursor.sees('CHECK ('))
      throw new SqlError('CHECK is not supported; write EXPECT (…) ON VIOLATION FAIL UPDATE', cursor.peek().start);
    if (cursor.sees('PRIMARY KEY') || cursor.sees('FOREIGN KEY')) skipKey(cursor);
    else if (constraint === undefined) parseColumn(cursor, dataset);
    else parseExpectation(cursor, dataset, constraint);
  };
  cursor.bracketedList(() => {
    // Databricks needs no comma before an expectation.
    do parseItem();
    while (seesExpectation(cursor));
  });
}

function seesExpectation(cursor: Cursor): boolean {
  return cursor.sees('CONSTRAINT') && cursor.sees('EXPECT', 2);
}

function parseExpectation(cursor: Cursor, dataset: DatasetDeclaration, name: string): void {
  cursor.expect('EXPECT');
  const condition = cursor.inBrackets(() => captured(cursor, dataset.location, parseExpression));
  const onViolation = cursor.take('ON VIOLATION') ? cursor.expectOneOf('DROP ROW', 'FAIL UPDATE') : undefined;
  dataset.expectations.push({
    name,
    condition,
    action: onViolation ? (onViolation === 'DROP ROW' ? 'drop' : 'fail') : 'warn',
  });
}

// A key is skipped, since DLT does not enforce keys either.
function skipKey(cursor: Cursor): void {
  while (!cursor.done && !cursor.sees(',') && !cursor.sees(')')) {
    if (cursor.sees('(')) cursor.skipBrackets();
    else cursor.next();
  }
}

export function parseColumn(cursor: Cursor, dataset: DatasetDeclaration): void {
  const { value: name, start } = cursor.looseName();
  if (![',', ')', 'COMMENT', 'MASK', 'NOT NULL'].some((word) => cursor.sees(word)))
    (dataset.columns ??= []).push({ name, type: parseType(cursor, 'declaration') });
  else if (cursor.databricks) (dataset.columnNames ??= []).push(name);
  for (
    let clause;
    (clause =
      !seesExpectation(cursor) &&
      cursor.takeOneOf('NOT NULL', 'COMMENT', 'MASK', 'GENERATED', 'DEFAULT', ...KEY_CLAUSES));
  ) {
    if (clause === 'COMMENT') {
      dataset.columnComments[name] = clauseText(cursor);
    } else if (clause === 'NOT NULL') {
      const location = locationAt({ sql: cursor.sql, location: dataset.location }, start);
      dataset.expectations.push({
        name: `${name}_not_null`,
        action: 'fail',
        condition: { sql: `${inDialect(identifier(name), cursor.dialect)} IS NOT NULL`, location },
      });
    } else if (clause === 'MASK') {
      throw new SqlError(`MASK on "${name}" is not supported, and without it everyone would see the values`, start);
    } else if (clause === 'GENERATED' || clause === 'DEFAULT') {
      if (!cursor.databricks)
        throw new SqlError(`${clause} on a column is Databricks SQL; compute "${name}" in the query`, start);
      const identity = clause === 'GENERATED' && cursor.takeOneOf('ALWAYS AS IDENTITY', 'BY DEFAULT AS IDENTITY');
      if (identity && dataset.columns?.at(-1)?.type.kind !== 'bigint')
        throw new SqlError(`the identity column "${name}" must be a BIGINT`, start);
      if (identity)
        (dataset.identities ??= []).push({ name, ...parseNumbering(cursor), always: identity.startsWith('ALWAYS') });
      else
        (dataset.computed ??= []).push({
          name,
          always: clause === 'GENERATED',
          ...computedSql(cursor, dataset, clause),
        });
    } else if (clause === 'CONSTRAINT' || clause === 'REFERENCES') {
      cursor.list(() => cursor.looseName(), '.');
      if (cursor.sees('(')) cursor.skipBrackets();
    }
  }
}

const KEY_CLAUSES = ['CONSTRAINT', 'PRIMARY KEY', 'FOREIGN KEY', 'REFERENCES', 'NOT ENFORCED', 'RELY', 'NORELY'];

function parseNumbering(cursor: Cursor): { start: string; step: string } {
  const numbering = { start: '1', step: '1' };
  if (!cursor.take('(')) return numbering;
  for (let words; (words = cursor.takeOneOf('START WITH', 'INCREMENT BY'));) {
    const { start } = cursor.peek();
    const value = BigInt(`${cursor.take('-') ? '-' : ''}${cursor.wholeNumber()}`);
    if (words === 'INCREMENT BY' && value === 0n) throw new SqlError('INCREMENT BY must not be 0', start);
    numbering[words === 'START WITH' ? 'start' : 'step'] = String(value);
  }
  cursor.expect(')');
  return numbering;
}

function computedSql(cursor: Cursor, { location }: DatasetDeclaration, clause: string): SqlText {
  if (clause === 'DEFAULT') return captured(cursor, location, parseValue);
  cursor.expect('ALWAYS AS');
  return cursor.inBrackets(() => captured(cursor, location, parseExpression));
}

/** Parses the clauses between a dataset's name and its AS, in any order. */
export function parseClauses(cursor: Cursor, dataset: DatasetDeclaration, notice: (message: string) => void): void {
  const seen = new Set<string>();
  for (;;) {
    const { start } = cursor.peek();
    const clause = cursor.takeOneOf(
      'COMMENT',
      'TBLPROPERTIES',
      'PARTITIONED BY',
      'USING DELTA',
      'DEFAULT COLLATION',
      'CLUSTER BY',
      'LOCATION',
      'WITH ROW FILTER',
      'REFRESH POLICY',
      'DELETE ROWS',
      'SCHEDULE',
      'TRIGGER ON UPDATE',
    );
    if (!clause) return;
    if (seen.has(clause)) throw new SqlError(`${clause} is given twice`, start);
    seen.add(clause);
    if (clause === 'COMMENT') dataset.comment = clauseText(cursor);
    else if (clause === 'TBLPROPERTIES')
      dataset.properties = Object.fromEntries(cursor.bracketedList(() => parseProperty(cursor)));
    else if (clause === 'PARTITIONED BY') dataset.partitionBy = cursor.bracketedList(() => parsePartitionField(cursor));
    else if (clause === 'CLUSTER BY') dataset.clusterBy = parseClustering(cursor);
    else if (clause === 'REFRESH POLICY') dataset.refreshPolicy = parsePolicy(cursor);
    else if (clause === 'DELETE ROWS') dataset.retention = parseRetention(cursor);
    else if (clause === 'DEFAULT COLLATION') expectBinaryCollation(cursor);
    else if (clause === 'LOCATION')
      notice(`LOCATION '${clauseText(cursor)}' is ignored; the pipeline places its tables`);
    else if (clause === 'WITH ROW FILTER')
      throw new SqlError('WITH ROW FILTER is not supported, and without it everyone would see every row', start);
    else if (clause !== 'USING DELTA') throw new SqlError(`${clause} is not supported; remove it`, start);
  }
}

function parseRetention(cursor: Cursor): Retention {
  if (!/^\d{1,5}$/.test(cursor.peek().text)) cursor.fail('a whole number of days up to 99999');
  const days = Number(cursor.next().text);
  cursor.expectOneOf('DAYS AFTER', 'DAY AFTER');
  return { column: cursor.list(() => cursor.looseName().value, '.').join('.'), days };
}

function parsePolicy(cursor: Cursor): RefreshPolicy {
  return cursor
    .expectOneOf('AUTO', 'INCREMENTAL STRICT', 'INCREMENTAL', 'FULL')
    .toLowerCase()
    .replace(' ', '_') as RefreshPolicy;
}

/** A field of a struct counts as its column, which has no order. */
function parseClustering(cursor: Cursor): string[] | undefined {
  if (cursor.takeOneOf('AUTO', 'NONE')) return undefined;
  return cursor.bracketedList(() => cursor.list(() => cursor.looseName().value, '.')[0]!);
}

function parseProperty(cursor: Cursor): [string, string] {
  const key =
    cursor.peek().kind === 'string' ? cursor.string() : cursor.list(() => cursor.looseName().written, '.').join('.');
  cursor.take('=');
  return [key, ['word', 'number'].includes(cursor.peek().kind) ? cursor.next().text : clauseText(cursor)];
}

export function parsePartitionField(cursor: Cursor): PartitionField {
  const { value, start } = cursor.looseName();
  if (!cursor.sees('(')) return { column: value };
  const transform = TIME_TRANSFORMS.find((name) => name === value || `${name}s` === value);
  if (!transform)
    throw new SqlError(`cannot partition by ${value}(…); use a column, or ${TIME_TRANSFORMS.join(', ')} of one`, start);
  return { column: cursor.inBrackets(() => cursor.looseName().value), transform };
}
