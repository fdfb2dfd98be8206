import { COLUMNS_WITH_STATISTICS, helperTable, publicTable, type TableRef } from '../../ports/catalog.js';
import { currentSnapshot, readMetadata } from '../../sources/existing/iceberg/metadata.js';
import { pathFilter } from '../../sources/existing/planner/path-filter.js';
import { BATCH_COLUMN } from '../../sql/storage.js';
import { typeName, type Field } from '../../sql/types.js';
import { append } from '../../write/append.js';
import { expectSame, REPORT_IT, type Probe } from '../probe.js';
import { fields, type Scratch } from './scratch.js';
import { ids, IDS, TIME } from './writes.js';

// These probes try what Lakeline asks of a table besides rows: its types, its layout, its upkeep and its views.

const NOTES = fields({ note: 'varchar' });
const SCANS_MORE = `rows are right, but more bytes are scanned; ${REPORT_IT}`;

/** Makes a table of one large batch and one of a single row. */
async function unevenTable(scratch: Scratch): Promise<TableRef> {
  const table = await scratch.table(NOTES);
  const notes = `SELECT to_hex(sha512(to_utf8(CAST(id AS varchar)))) AS note FROM (${ids(1, 10_000)})`;
  await append(scratch.batch(1), table, { columns: NOTES, sql: notes });
  await append(scratch.batch(2), table, { columns: NOTES, sql: "SELECT 'new' AS note" });
  return table;
}

/** Expects a condition to pick the single row, and to read far less than the large batch, of some 600 KB. */
async function expectPruning(scratch: Scratch, relation: string, condition: string): Promise<void> {
  const { rows, bytesScanned = 0 } = await scratch.execute({
    kind: 'read',
    sql: `SELECT note FROM ${relation} WHERE ${condition} LIMIT 2`,
  });
  expectSame('the rows', rows, [['new']]);
  if (bytesScanned > 100_000) throw new Error(`Athena scanned ${bytesScanned} bytes to find one row`);
}

async function widen(scratch: Scratch, widened: string, added: string): Promise<void> {
  const table = await scratch.table(fields({ items: `array(row(${widened} integer))` }));
  const wider = fields({ items: `array(row(${widened} bigint, ${added} date))`, more: 'double' });
  await scratch.engine.widen(table, scratch.spec(wider));
  const stored = (await scratch.engine.columnsOf(table))!.filter(({ name }) => name !== BATCH_COLUMN);
  const typesOf = (columns: Field[]): string[] => columns.map(({ type }) => typeName(type));
  expectSame('the types', typesOf(stored), typesOf(wider));
}

async function keepUp(scratch: Scratch, table: TableRef): Promise<void> {
  await scratch.table(IDS, { layer: 'gold' }, table);
  for (const id of [1, 2]) await append(scratch.batch(id), table, { columns: IDS, sql: ids(id, id) });
  await scratch.engine.arrange(table, { sortBy: [], snapshotSeconds: 60 });
  for (const kind of ['optimize', 'vacuum'] as const) await scratch.execute({ kind, table });
  await scratch.engine.forgetPast(table, false);
  const found = await scratch.rows(`SELECT count(*), count(DISTINCT "$path") FROM ${scratch.engine.sqlName(table)}`);
  expectSame('the count of rows and of files', found, ['2,1']);
}

export const TABLES: Probe<Scratch>[] = [
  {
    name: 'typeof over an empty join',
    cure: `select the fields of nested values, or store them as JSON text; ${REPORT_IT}`,
    async run({ engine }) {
      const [wanted] = fields({ v: 'array(row(a bigint, b map(varchar, decimal(10,2))))' });
      const [found] = await engine.describe(`SELECT CAST(NULL AS ${typeName(wanted!.type)}) AS v`);
      expectSame('the type', typeName(found!.type), typeName(wanted!.type));
    },
  },
  {
    name: 'ADD and CHANGE COLUMN, also nested',
    cure: `a table whose columns grow needs --full-refresh; ${REPORT_IT}`,
    run: (scratch) => widen(scratch, 'n', 'added'),
  },
  {
    name: 'the same for fields that need quotes',
    cure: 'a table needs --full-refresh to gain or widen a field such as _id or order inside a struct',
    isOptional: true,
    run: (scratch) => widen(scratch, '"order"', '_added'),
  },
  {
    name: 'ORDER BY sorts an INSERT',
    cure: `rows are right, but CLUSTER BY does not sort files; ${REPORT_IT}`,
    isOptional: true,
    async run(scratch) {
      const table = await scratch.table(IDS);
      await append(scratch.batch(1), table, { columns: IDS, sql: ids(5, 1), sortBy: ['id'] });
      const found = await scratch.rows(`SELECT id FROM ${scratch.engine.sqlName(table)}`);
      expectSame("the file's order", found, ['1', '2', '3', '4', '5']);
    },
  },
  {
    name: 'a sort order, and statistics of a wide table',
    cure: `updates go on without them; ${SCANS_MORE}`,
    isOptional: true,
    async run(scratch) {
      const padding = Array.from({ length: COLUMNS_WITH_STATISTICS }, (_, index) => ({
        ...IDS[0]!,
        name: `c${index}`,
      }));
      const table = await scratch.table([...IDS, ...padding]);
      const warning = await scratch.engine.arrange(table, { sortBy: ['id'] });
      if (warning !== undefined) throw new Error(warning);
      expectSame(
        'the count of rows written',
        await append(scratch.batch(1), table, { columns: IDS, sql: ids(1, 3) }),
        3,
      );
      const batches = await scratch.engine.sumsOf(table.name, [BATCH_COLUMN]);
      expectSame('the sum of __batch, by its statistics,', batches ?? 'unknown', [3]);
    },
  },
  {
    name: 'pruning by __batch',
    cure: SCANS_MORE,
    isOptional: true,
    run: async (scratch) => expectPruning(scratch, scratch.engine.sqlName(await unevenTable(scratch)), '__batch > 1'),
  },
  {
    name: 'pruning by "$path", as of a snapshot',
    cure: `a stream of an existing table scans all of it; if it fails, read the table whole; ${REPORT_IT}`,
    isOptional: true,
    async run(scratch) {
      const table = await unevenTable(scratch);
      const name = scratch.engine.sqlName(table);
      const snapshot = currentSnapshot(await readMetadata(scratch.work, (await scratch.engine.markOf(table))!))!;
      const paths = await scratch.rows(`SELECT DISTINCT "$path" FROM ${name} WHERE __batch = 2`);
      await expectPruning(scratch, `${name} FOR VERSION AS OF ${snapshot['snapshot-id']}`, pathFilter(paths));
    },
  },
  {
    name: 'OPTIMIZE and VACUUM',
    cure: `tables keep their small files and old snapshots, so let Glue's table optimizers keep them up; ${REPORT_IT}`,
    run: (scratch) => keepUp(scratch, helperTable(scratch.name())),
  },
  {
    name: 'the same for a name that needs quotes',
    cure: 'begin each name of a table with a letter, and use no reserved word of SQL',
    isOptional: true,
    run: (scratch) => keepUp(scratch, helperTable(`0${scratch.name()}`)),
  },
  {
    name: 'a view that passes on microseconds',
    cure: `make views with timestamps materialized views; ${REPORT_IT}`,
    async run(scratch) {
      const [columns, view] = [fields({ at: 'timestamp(6)' }), scratch.name()];
      const table = await scratch.table(columns);
      await append(scratch.batch(1), table, { columns, sql: `SELECT TIMESTAMP '${TIME}' AS at` });
      await scratch.engine.publishView(view, `SELECT at FROM ${scratch.engine.sqlName(table)}`);
      const found = await scratch.rows(`SELECT CAST(at AS varchar) FROM ${scratch.engine.sqlName(publicTable(view))}`);
      if (found[0] === TIME) return undefined;
      return {
        status: 'warning',
        detail: `it shows ${TIME} as ${found[0]}`,
        cure: 'to see microseconds, query the table',
      };
    },
  },
];
