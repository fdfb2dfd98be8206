import { UserError } from '../../common/errors.js';
import { traitsOf } from '../../sources/registry/definition.js';
import { isAggregate, isWindowCall, mentions } from '../../sql/analysis.js';
import type { Dialect } from '../../sql/ast.js';
import { expressionFromText } from '../../sql/parse/expression.js';
import { bracketed, identifier, inDialect } from '../../sql/quote.js';
import { descendants } from '../../sql/walk.js';
import type { FlowDeclaration } from '../declarations.js';
import { dialectOf } from '../dialects.js';
import { isStreaming, type Dataset, type Flow, type Graph, type SqlText } from '../graph.js';
import { ALL_COLUMNS, OPERATION, sequencePart, type ChangesDeclaration } from './changes.js';
import { presetFor } from './presets.js';
import { rescueColumns } from './rescue-columns.js';

const SELECT_ALL = 'SELECT *';

/**
 * Returns a change flow's query before its sequence and operation are added. The text counts as the user's own, so its
 * spelling is frozen.
 */
export function changeSourceQuery(source: string): string {
  return `${SELECT_ALL} FROM ${source}`;
}

/** Declares a REPLACE USING flow as one that applies changes, whose source is its query. */
export function asReplacements(
  query: SqlText,
  keys: string[],
  sequenceBy: string[],
): Pick<FlowDeclaration, 'query' | 'cdc'> {
  return {
    query: { ...query, sql: changeSourceQuery(bracketed(query.sql)) },
    cdc: { keys, sequenceBy, scdType: 1, fromSnapshots: false, replaces: true },
  };
}

/** Completes a flow that reads `changeSourceQuery`. A change format fills in whatever the declaration leaves out. */
export function asChangeFlow(flow: Flow, declared: ChangesDeclaration, upstream: Graph): Flow {
  const {
    keys,
    scdType,
    fromSnapshots,
    replaces,
    ignoreNulls,
    tracked = ALL_COLUMNS,
    columns = ALL_COLUMNS,
  } = declared;
  checkClauses(declared);
  const dialect = dialectOf(flow.query);
  const source = flow.inputs[0];
  const readsFiles = flow.inputs.length === 1 && traitsOf(source!).hasFileMetadata === true;
  const preset = source && !fromSnapshots && !replaces ? presetFor(source, upstream) : undefined;
  const sequenceBy =
    declared.sequenceBy ?? preset?.sequenceBy ?? defaultSequence(fromSnapshots, isStreaming(flow), readsFiles);
  const operations = Object.entries({
    truncate: declared.truncateWhen ?? preset?.truncateWhen,
    delete: declared.deleteWhen ?? preset?.deleteWhen,
  });
  const whens = operations.flatMap(([operation, condition]) =>
    condition === undefined ? [] : [`WHEN ${ofOneRow(condition, dialect)} THEN '${operation}'`],
  );
  const added = [
    ...sequenceBy.map(
      (part, index) => `${ofOneRow(part, dialect)} AS ${inDialect(identifier(sequencePart(index)), dialect)}`,
    ),
    `${whens.length > 0 ? `CASE ${whens.join(' ')} ELSE 'upsert' END` : "'upsert'"} AS ${inDialect(identifier(OPERATION), dialect)}`,
  ];
  return {
    ...flow,
    query: {
      ...flow.query,
      sql:
        [SELECT_ALL, ...added].join(', ') +
        flow.query.sql.slice(SELECT_ALL.length) +
        (preset?.where ? ` WHERE ${preset.where}` : ''),
    },
    written: { sql: flow.written?.sql ?? flow.query.sql, changes: declared },
    changes: {
      keys,
      scdType,
      sequence: partNames(sequenceBy, dialect),
      columns,
      leftOut: 'except' in columns ? (preset?.leftOut ?? []) : [],
      deletesYield: sequenceBy.some((part) =>
        preset?.commitColumns?.some((column) => mentions(expressionFromText(part, dialect), column)),
      ),
      tracked,
      ignoreNulls,
      unchangedMarker: preset?.unchangedMarker,
      rescueColumns: rescueColumns(flow, upstream),
      fromSnapshots,
      replaces,
    },
  };
}

/** The columns that the target computes are added to the source's rows, so they are carried whatever COLUMNS lists. */
export function withComputed(
  declared: ChangesDeclaration,
  { computed = [] }: Pick<Dataset, 'computed'>,
): ChangesDeclaration {
  const { columns = ALL_COLUMNS } = declared;
  const names = computed.map(({ name }) => name);
  const excepted = 'except' in columns && columns.except.find((name) => names.includes(name));
  if (excepted)
    throw new UserError(`the table computes "${excepted}", so leave it out of the source, not out of COLUMNS`);
  return 'only' in columns ? { ...declared, columns: { only: [...new Set([...columns.only, ...names])] } } : declared;
}

function checkClauses({
  keys,
  scdType,
  tracked,
  truncateWhen,
  fromSnapshots,
  deleteWhen,
  ignoreNulls,
}: ChangesDeclaration): void {
  if (keys.length === 0 || new Set(keys).size < keys.length)
    throw new UserError('name one key column or more, each once');
  if (tracked && scdType === 1) throw new UserError('only SCD type 2 tracks history; make it type 2, or track nothing');
  if (truncateWhen !== undefined && scdType === 2) throw new UserError('only SCD type 1 takes truncates');
  if (fromSnapshots && (deleteWhen ?? truncateWhen ?? ignoreNulls) !== undefined) {
    throw new UserError('a snapshot holds every row whole, so it has no deletes, truncates or ignored NULLs');
  }
}

function defaultSequence(fromSnapshots: boolean, streams: boolean, readsFiles: boolean): string[] {
  if (fromSnapshots && !streams) return [];
  if (fromSnapshots && readsFiles) return ['_metadata.file_subpath'];
  throw new UserError(`say what orders the ${fromSnapshots ? 'snapshots' : 'changes'}, with SEQUENCE BY or sequenceBy`);
}

function ofOneRow(sql: string, dialect: Dialect): string {
  if (
    descendants(expressionFromText(sql, dialect)).some(
      (node) => node.kind === 'query' || isAggregate(node) || isWindowCall(node),
    )
  ) {
    throw new UserError(`${sql} has a subquery, an aggregate or a window function; compute it as a column in a view`);
  }
  return bracketed(sql);
}

/** Names the parts as Spark names the fields of a struct. */
function partNames(parts: string[], dialect: Dialect): string[] {
  const names = parts
    .map((part) => expressionFromText(part, dialect))
    .map((part) => (part.kind === 'column' || part.kind === 'field' ? part.name.value : undefined));
  return names.map((name, index) => (name !== undefined && names.indexOf(name) === index ? name : `col${index + 1}`));
}
