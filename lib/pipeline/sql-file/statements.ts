import { SqlError } from '../../common/errors.js';
import type { Dialect } from '../../sql/ast.js';
import { Cursor } from '../../sql/parse/cursor.js';
import { parseQuery, seesQuery } from '../../sql/parse/query.js';
import { tableName } from '../../sql/parse/relation.js';
import { blankDataset, type Declarations, type FlowDeclaration } from '../declarations.js';
import { databricksMode, markAsDatabricks } from '../dialects.js';
import { isTable, type DatasetKind, type Location, type SqlText } from '../graph.js';
import type { Namespace } from '../resolve/qualified-names.js';
import { warnOfIgnoredSetting } from '../settings/ignored.js';
import { parseChanges } from './change-clauses.js';
import { parseFunction, seesFunction } from './functions.js';
import { refuseOtherStatement } from './other-statements.js';
import { parseReplacing } from './replace-clauses.js';
import { splitStatements, substitute } from './script.js';
import { captured, clauseText, parseClauses, parseSpec } from './table-clauses.js';

const KINDS = {
  'STREAMING TABLE': 'streaming_table',
  'STREAMING LIVE TABLE': 'streaming_table',
  'INCREMENTAL LIVE TABLE': 'streaming_table',
  'MATERIALIZED VIEW': 'materialized_view',
  'LIVE TABLE': 'materialized_view',
  VIEW: 'view',
  'LIVE VIEW': 'temporary_view',
  'STREAMING LIVE VIEW': 'temporary_view',
  'INCREMENTAL LIVE VIEW': 'temporary_view',
  'STREAMING VIEW': 'temporary_view',
} as const satisfies Record<string, DatasetKind>;

/** Finds the dataset that a statement is about, even when the statement cannot be parsed. */
const SUBJECT = /\b(?:TABLE|VIEW|INTO(?:\s+ONCE)?)\s+(?:IF\s+(?:NOT\s+)?EXISTS\s+)?(?:[\w`${}-]+\.)*["`]?(\w+)/i;

const DECLARES = new RegExp(
  String.raw`^\s*(CREATE\s+(OR\s+\w+\s+)?((TEMP|TEMPORARY|PRIVATE)\s+)?(STREAMING|INCREMENTAL|MATERIALIZED|LIVE|FLOW)|APPLY\s+CHANGES|AUTO\s+CDC)\b`,
  'im',
);

/** Tells a pipeline's SQL from queries and scripts, which may make views too. */
export function declaresDatasets(sql: string): boolean {
  return DECLARES.test(sql);
}

/**
 * Adds a file's DLT statements to the declarations, and returns the namespace that they leave in use. A mistake in one
 * statement does not hide those in the next.
 */
export function readSqlFile(
  file: SqlText,
  configuration: ReadonlyMap<string, string>,
  declarations: Declarations,
  dialect: Dialect,
  namespace = declarations.home,
): Namespace {
  const settings = new Map(configuration);
  for (const written of splitStatements(file, dialect)) {
    const { problems } = declarations;
    const sql = problems.attempt('', written, () => substitute(written.sql, settings, dialect));
    const setting = /^SET\s+`?([^\s=`]+)`?\s*(?:=([^]*))?$/i.exec(sql ?? '');
    if (setting) {
      if (setting[2] !== undefined) settings.set(setting[1]!, setting[2].trim());
      warnOfIgnoredSetting(setting[1]!, written.location, problems);
      continue;
    }
    const subject = SUBJECT.exec(sql ?? written.sql)?.[1]?.toLowerCase() ?? '';
    const parsed =
      sql !== undefined &&
      problems.attempt(subject, { ...written, sql }, () => {
        const cursor = new Cursor(sql, dialect);
        if (cursor.take('USE')) return (namespace = parseUse(cursor, namespace));
        if (seesFunction(cursor)) return declarations.functions.push(parseFunction(cursor, written.location));
        const found: Found = { datasets: [], flows: [], problems };
        parseStatement(cursor, written.location, found);
        if (cursor.databricks) markAsDatabricks(found, databricksMode(settings));
        declarations.datasets.push(...found.datasets.map((dataset) => ({ ...dataset, namespace })));
        declarations.flows.push(...found.flows.map((flow) => ({ ...flow, namespace })));
        return true;
      });
    if (!parsed) declarations.broken.add(subject);
  }
  return namespace;
}

/** Holds what one statement declares. */
type Found = Pick<Declarations, 'datasets' | 'flows' | 'problems'>;

function parseUse(cursor: Cursor, namespace: Namespace): Namespace {
  const isCatalog = cursor.takeOneOf('CATALOG', 'SCHEMA', 'DATABASE') === 'CATALOG';
  const parts =
    cursor.peek().kind === 'string'
      ? [cursor.string().toLowerCase()]
      : cursor.list(() => cursor.looseName().written.toLowerCase(), '.');
  cursor.expectEnd();
  return isCatalog
    ? { ...namespace, catalog: parts[0] }
    : { catalog: parts.at(-2) ?? namespace.catalog, schema: parts.at(-1) };
}

function parseStatement(cursor: Cursor, location: Location, declarations: Found): void {
  refuseOtherStatement(cursor);
  const creates = cursor
    .expectOneOf('CREATE OR REFRESH', 'CREATE OR REPLACE', 'CREATE', 'APPLY CHANGES', 'AUTO CDC')
    .startsWith('CREATE');
  if (!creates) declarations.flows.push(changeFlow(cursor, location));
  else if (cursor.take('FLOW')) declarations.flows.push(parseFlow(cursor, location));
  else parseDataset(cursor, location, declarations);
  if (seesStatement(cursor)) throw new SqlError('a ; is missing before this statement', cursor.peek().start);
  cursor.expectEnd();
}

function seesStatement(cursor: Cursor): boolean {
  return ['CREATE', 'APPLY CHANGES', 'AUTO CDC'].some((words) => cursor.sees(words));
}

function datasetName(cursor: Cursor): string {
  cursor.take('LIVE .');
  const { start } = cursor.peek();
  const parts = tableName(cursor.list(() => cursor.looseName(), '.')).map(({ value }) => value);
  if (parts.length > 3) throw new SqlError('a name has at most three parts: catalog.schema.table', start);
  return parts.join('.');
}

function parseKind(cursor: Cursor): { kind: DatasetKind; isPrivate: boolean } {
  const hidden = cursor.takeOneOf('TEMPORARY', 'TEMP', 'PRIVATE') !== undefined;
  const words =
    cursor.takeOneOf(...(Object.keys(KINDS) as (keyof typeof KINDS)[])) ??
    cursor.fail('STREAMING TABLE, MATERIALIZED VIEW, VIEW or FLOW');
  cursor.take('IF NOT EXISTS');
  const kind = KINDS[words];
  return isTable({ kind }) ? { kind, isPrivate: hidden } : { kind: hidden ? 'temporary_view' : kind, isPrivate: false };
}

function parseDataset(cursor: Cursor, location: Location, { datasets, flows, problems }: Found): void {
  const { kind, isPrivate } = parseKind(cursor);
  const dataset = blankDataset(datasetName(cursor), kind, location);
  const notice = (message: string): void => problems.warn(location, `${dataset.name}: ${message}`);
  if (isPrivate) notice('a private table is stored, and can be queried, like any other');
  if (cursor.sees('(') && !seesQuery(cursor, 1)) parseSpec(cursor, dataset);
  parseClauses(cursor, dataset, notice);
  const own = { name: dataset.name, target: dataset.name, location };
  if (kind === 'streaming_table' && cursor.take('FLOW AUTO CDC')) {
    flows.push({ ...own, once: false, ...parseChanges(cursor, location) });
  } else if (kind === 'streaming_table' && cursor.take('FLOW REPLACE')) {
    flows.push({ ...own, once: false, ...parseReplacing(cursor, location, true) });
  } else if (kind !== 'streaming_table' || !(cursor.done || seesStatement(cursor))) {
    const opening =
      (kind === 'streaming_table' && cursor.takeOneOf('FLOW INSERT BY NAME', 'FLOW INSERT ONCE BY NAME')) ||
      (cursor.databricks && seesQuery(cursor) ? 'AS' : cursor.expectOneOf('AS'));
    flows.push({ ...own, once: opening.includes('ONCE'), query: captured(cursor, location, parseQuery) });
  }
  datasets.push(dataset);
}

function parseFlow(cursor: Cursor, location: Location): FlowDeclaration {
  const name = datasetName(cursor);
  if (cursor.take('COMMENT')) clauseText(cursor);
  const others = (): string[] => cursor.list(() => datasetName(cursor));
  const dependsOn = cursor.take('DEPENDS ON') ? (cursor.sees('(') ? cursor.inBrackets(others) : others()) : undefined;
  if (cursor.take('COMMENT')) clauseText(cursor);
  cursor.expect('AS');
  return { ...parseFeeding(cursor, location, name), ...(dependsOn && { dependsOn }) };
}

function parseFeeding(cursor: Cursor, location: Location, name: string): FlowDeclaration {
  if (cursor.takeOneOf('AUTO CDC', 'APPLY CHANGES')) return changeFlow(cursor, location, name);
  const once = cursor.expectOneOf('INSERT INTO ONCE', 'INSERT ONCE INTO', 'INSERT INTO').includes('ONCE');
  const target = datasetName(cursor);
  cursor.expect('BY NAME');
  if (!once && cursor.take('REPLACE'))
    return { name, target, once, location, ...parseReplacing(cursor, location, false) };
  return { name, target, query: captured(cursor, location, parseQuery), once, location };
}

/** An unnamed flow takes its target's name. */
function changeFlow(cursor: Cursor, location: Location, name?: string): FlowDeclaration {
  const once = cursor.expectOneOf('ONCE INTO', 'INTO') !== 'INTO';
  const target = datasetName(cursor);
  return { name: name ?? target, target, once, location, ...parseChanges(cursor, location) };
}
