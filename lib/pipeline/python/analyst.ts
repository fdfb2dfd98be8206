// `df.columns`, `df.schema` and `df.dtypes` are answered by the type check, over the datasets that the DataFrame reads.
import { failsFlow, UserError } from '../../common/errors.js';
import type { SourceInput } from '../../sources/source.js';
import { queryToAthena, type InputColumn } from '../../sql/databricks/translate.js';
import { tokenize, type Token } from '../../sql/parse/tokens.js';
import { identifier } from '../../sql/quote.js';
import { storableName } from '../../sql/storage.js';
import type { Field, SqlType } from '../../sql/types.js';
import { descendants, resolveReads } from '../../sql/walk.js';
import { SourcePlaces } from '../api/source-places.js';
import { END_AT, START_AT } from '../cdc/changes.js';
import { checkTypes } from '../check/check-types.js';
import { blankDataset, Declarations, type DatasetDeclaration } from '../declarations.js';
import { dialectOf, queryOf } from '../dialects.js';
import { isTable, type Flow, type Graph, type SqlText } from '../graph.js';
import { CompiledModules } from '../load/compiled-modules.js';
import { readFolder, type Parts } from '../load/load.js';
import { withoutCopies } from '../load/load-python.js';
import { mapPaths } from '../load/paths.js';
import { standIn } from '../load/stand-ins.js';
import { Problems } from '../problems.js';
import { buildGraph } from '../resolve/build-graph.js';
import { declarePython, targetOf } from './declare.js';
import { jsonTypeOf } from './frames/types.js';
import type { Plans } from './frames/plan.js';
import type { Answer, Context, FrameQuestion, PythonDeclaration } from './protocol.js';

/** Returns a source's columns, and texts among which their original names may be. `flow` is likely to read it. */
export type SourceColumns = (
  input: SourceInput,
  flow: string,
) => Promise<{ columns: InputColumn[]; spellings: string[] } | undefined>;

/** The DataFrame in question becomes a view of this name. */
const ASKED = '__asked';

/** A known table is declared as a stream of the table of its name in this database. */
const KNOWN = '__known';

interface KnownTable {
  declared: DatasetDeclaration;
  /** So many calls were about the table. A further flow may bring further columns. */
  calls: number;
  columns?: Field[];
}

export class FrameAnalyst {
  private readonly plans: Plans = {};
  private readonly parts: Parts;
  private readonly places: SourcePlaces;
  private readonly sources = new Map<string, ReturnType<SourceColumns>>();

  /** Holds the columns of the tables that have been checked, which spares each later question all that lies above them. */
  private readonly known = new Map<string, KnownTable>();
  private readonly spellings = new Map([START_AT, END_AT].map((name) => [name, name.toUpperCase()]));

  constructor(
    { folder, overrides }: Context,
    private readonly sourceColumns: SourceColumns,
  ) {
    this.parts = readFolder(folder, overrides, new CompiledModules(), true);
    this.places = new SourcePlaces(folder);
  }

  async answer({ wanted, plan, plans, settings, declarations: all }: FrameQuestion): Promise<Answer> {
    Object.assign(this.plans, plans);
    const { place } = this.plans[plan]!;
    const asked: PythonDeclaration = {
      call: 'view',
      name: ASKED,
      options: {},
      rules: [],
      file: '',
      state: 'done',
      place,
      plan,
      settings,
    };
    const declarations = new Declarations();
    const needs = this.declareUpstream(asked, all, declarations);
    const query = declarations.flows.find(({ name }) => name === ASKED)?.query;
    if (query && wanted === 'streams')
      return { streams: resolveReads(queryOf(query)).reads.some(({ stream }) => stream) };
    if (needs.length > 0) return { needs: needs.map((call) => all.indexOf(call)) };

    // The flows that these wait for have been left out.
    for (const flow of declarations.flows) delete flow.dependsOn;
    const graph = buildGraph({ name: ASKED, settings: this.parts.ofUpdates }, declarations);
    mapPaths(graph, this.parts.settings.paths ?? {});
    const flow = graph.flows.find(({ name }) => name === ASKED);
    const asker = all.findLast(({ state }) => state === 'calling');
    try {
      return flow ? await this.columnsOf(flow, graph, asker?.name ?? '') : faultOf(declarations.problems);
    } catch (error) {
      if (!failsFlow(error)) throw error;
      return {
        refusal: `the code asks for a DataFrame's columns, which cannot be known yet: ${error.message}. Give the reader a schema, or put a sample file where it reads`,
      };
    }
  }

  /** Declares the DataFrame and all that it may read. Returns the declarations whose functions have yet to be called. */
  private declareUpstream(asked: PythonDeclaration, all: PythonDeclaration[], into: Declarations): PythonDeclaration[] {
    const { functions, home, ...declared } = this.parts.declarations;
    // Resolving names changes the declarations.
    const [datasets, implied, flows] = structuredClone([declared.datasets, declared.implied, declared.flows] as const);
    const calls = withoutCopies(all, this.parts.declarations);
    const statements = calls.filter(({ call }) => call === 'statement');
    const lastPart = (name: string): string => name.split('.').at(-1)!;
    into.home = home;
    into.functions.push(...functions);
    declarePython([...statements, asked], this.plans, this.places, into);
    const [reached, needs] = [new Set<string>(), new Array<PythonDeclaration>()];
    // Namesakes in other schemas come along, so that each name is resolved as it is in the whole pipeline.
    const reach = (name: string): void => {
      if (reached.has(name)) return;
      reached.add(name);
      const own = calls.filter((call) => call.call !== 'statement' && targetOf(call) === name);
      const table = this.known.get(name);
      if (table?.columns && table.calls === own.length) return void declareKnown(name, table.declared, into);
      needs.push(...own.filter(({ state }) => state === 'waiting'));
      into.datasets.push(...datasets.filter((each) => lastPart(each.name) === name));
      into.implied.push(...implied.filter((each) => lastPart(each.name) === name));
      into.flows.push(...flows.filter(({ target }) => lastPart(target) === name));
      const uses = statements.filter(({ options }) => /^\s*USE\b/i.test(String(options.sql)));
      declarePython(
        calls.filter((call) => own.includes(call) || uses.includes(call)),
        this.plans,
        this.places,
        into,
      );
      if (this.parts.declarations.broken.has(name)) into.broken.add(name);
      const [declared, namesake] = into.datasets.filter((each) => lastPart(each.name) === name);
      const isSettled = own.every(({ state }) => state !== 'calling') && declared && isTable(declared) && !namesake;
      if (isSettled) this.known.set(name, { declared: { ...declared }, calls: own.length });
      else this.known.delete(name);
    };
    for (const { body } of into.functions)
      for (const name of tablesIn({ ...body, sql: `SELECT ${body.sql}` })) reach(name);
    for (const { query } of into.flows) for (const name of tablesIn(query)) reach(name);
    return needs;
  }

  private async columnsOf(asked: Flow, graph: Graph, asker: string): Promise<Answer> {
    const fromSources: string[] = [];
    const ofSource = async (flow: Flow, index: number): Promise<InputColumn[] | undefined> => {
      const read = flow.inputs[index]!;
      if (read.kind === 'existing' && read.name.startsWith(`${KNOWN}.`)) return this.known.get(flow.target)!.columns;
      const input = standIn(read, this.parts.settings.configuration) as SourceInput;
      const key = JSON.stringify(input);
      if (!this.sources.has(key)) this.sources.set(key, this.sourceColumns(input, flow === asked ? asker : flow.name));
      const found = await this.sources.get(key)!;
      if (!found) throw new UserError('its source tells its columns only in an update');
      fromSources.push(...found.spellings);
      return found.columns;
    };
    const problems = new Problems();
    const checked = await checkTypes(graph, { ofSource, ofStoredTable: () => [], ofEventLog: [] }, problems);
    const given = checked.find(({ flow }) => flow.name === ASKED)?.given;
    if (!given) return faultOf(problems);
    for (const { flow, dataset } of checked) {
      const table = this.known.get(flow.target);
      if (table) table.columns ??= dataset?.columns;
    }
    const { spellings } = this;
    // What an alias has taught in an earlier question wins over a source that is seen again.
    for (const written of fromSources)
      if (!spellings.has(storableName(written))) spellings.set(storableName(written), written);
    for (const written of spellingsOf(graph)) spellings.set(storableName(written), written);
    const spelled = <Each extends Field>(field: Each): Each => ({
      ...field,
      written: spellings.get(field.name),
      type: withFields(field.type, spelled),
    });
    const { columns } = queryToAthena(
      { sql: asked.query.sql, ...asked.query.databricks! },
      given.map((input) => input.map(spelled)),
    );
    return {
      type: jsonTypeOf({ kind: 'row', fields: columns }),
      unspelled: columns.flatMap(({ name, written }) => (written === undefined ? name : [])),
    };
  }
}

function declareKnown(
  name: string,
  { name: written, namespace, location, properties, changeFeed }: DatasetDeclaration,
  into: Declarations,
): void {
  into.datasets.push({
    ...blankDataset(written, 'streaming_table', location),
    namespace,
    changeFeed,
    properties: Object.fromEntries(Object.entries(properties).filter(([key]) => /^delta\./i.test(key))),
  });
  const query = { sql: `SELECT * FROM STREAM ${KNOWN}.${identifier(name)}`, location };
  into.flows.push({ name: written, target: written, namespace, query, once: false, location });
}

function tablesIn(text: SqlText): string[] {
  return resolveReads(queryOf(text)).reads.flatMap((read) => {
    const named = read.kind === 'table' ? read.name.at(-1) : read.name.value === 'table_changes' && read.args[0]?.value;
    return named && 'value' in named ? String(named.value).toLowerCase().split('.').at(-1)! : [];
  });
}

/** A mistake in the DataFrame itself is the code's to catch. One upstream is reported where it is. */
function faultOf(problems: Problems): Answer {
  const errors = problems.all.filter(({ severity }) => severity === 'error');
  const own = errors.find(({ message }) => message.startsWith(`${ASKED}: `));
  if (own) return { mistake: own.message.slice(ASKED.length + 2), place: own.location };
  return errors[0] ? { upstream: errors[0].message, place: errors[0].location } : { upstream: '' };
}

function withFields(type: SqlType, change: (field: Field) => Field): SqlType {
  if (type.kind === 'array') return { ...type, element: withFields(type.element, change) };
  return type.kind === 'row' ? { ...type, fields: type.fields.map(change) } : type;
}

/** Tables keep names in lower case, so the queries have to tell their spellings. A later one counts for more. */
function spellingsOf({ flows }: Graph): string[] {
  const tokensOf = ({ query }: Flow): Token[] => tokenize(query.sql, dialectOf(query));
  const inSchemas = flows
    .flatMap(tokensOf)
    .flatMap(({ kind, text }) =>
      kind === 'string' ? [...text.matchAll(/(?:^|[<,])\s*(?:`([^`]+)`|(\w+))[\s:]+[a-z]/gi)] : [],
    )
    .map(([, quoted, plain]) => quoted ?? plain!);
  const aliases = flows
    .filter(({ name }) => name !== ASKED)
    .flatMap(({ query }) => descendants(queryOf(query)).reverse())
    .flatMap((node) => {
      const step = node.kind === 'select' ? node.step : undefined;
      if (node.kind === 'item') return node.alias ?? node.aliases ?? [];
      return step?.does === 'rename' ? step.pairs.map(([, to]) => to) : step?.does === 'name' ? step.names : [];
    })
    .map(({ written }) => written);
  return [...inSchemas, ...aliases];
}
