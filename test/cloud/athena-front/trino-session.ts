import { parse } from 'lossless-json';
import { fromSignature, type Column, type TypeSignature } from './column-type.js';
import { malformed, QueryFailure } from './errors.js';

export const CATALOG = 'iceberg';

export interface Result {
  columns: Column[];
  /** Numbers are kept as Trino's text, so that no digit is lost. */
  rows: unknown[][];
  bytesScanned: number;
  updateCount?: number;
}

/** A page is a reply of https://trino.io/docs/current/develop/client-protocol.html, with its numbers as text. */
interface Page {
  nextUri?: string;
  columns?: { name: string; typeSignature: TypeSignature }[];
  data?: unknown[][];
  updateType?: string;
  updateCount?: string;
  stats: { physicalInputBytes: string };
  error?: { errorName: string; errorType: string; message: string };
}

/** Runs the Trino statements behind one Athena statement. */
export class TrinoSession {
  constructor(
    private readonly url: string,
    private readonly database: string,
    private readonly stopped?: AbortSignal,
  ) {}

  async run(sql: string, catalog = CATALOG): Promise<Result> {
    this.stopped?.throwIfAborted();
    const headers = {
      'X-Trino-User': 'athena',
      'X-Trino-Catalog': catalog,
      'X-Trino-Schema': this.database,
      'X-Trino-Time-Zone': 'UTC',
      'X-Trino-Client-Capabilities': 'PARAMETRIC_DATETIME',
    };
    const result: Result = { columns: [], rows: [], bytesScanned: 0 };
    let page = await readPage(await fetch(`${this.url}/v1/statement`, { method: 'POST', headers, body: sql }));
    for (;;) {
      addPage(result, page);
      if (!page.nextUri) return result;
      if (this.stopped?.aborted) {
        await fetch(page.nextUri, { method: 'DELETE', headers });
        throw this.stopped.reason;
      }
      page = await readPage(await fetch(page.nextUri, { headers }));
    }
  }

  /** Runs statements in turn, and gives the last one's result. */
  async runAll(statements: string[]): Promise<Result> {
    let result: Result = { columns: [], rows: [], bytesScanned: 0 };
    for (const sql of statements) result = await this.run(sql);
    return result;
  }

  async columnsOf(query: string): Promise<Column[]> {
    return (await this.run(`SELECT * FROM (${query}\n) LIMIT 0`)).columns;
  }

  /** Throws if `sql` does not parse. In a catalog that does not exist, Trino stops soon after parsing. */
  async checkSyntax(sql: string): Promise<void> {
    try {
      await this.run(`EXPLAIN (TYPE VALIDATE)\n${sql}`, 'none');
    } catch (error) {
      if (!(error instanceof QueryFailure)) throw error;
      if (error.errorName !== 'SYNTAX_ERROR') return;
      throw malformed(error.message.replace(/^SYNTAX_ERROR: line (\d+)/, (_, line) => `line ${line - 1}`));
    }
  }
}

async function readPage(reply: Response): Promise<Page> {
  const body = await reply.text();
  if (!reply.ok) throw new Error(`Trino answered ${reply.status}: ${body}`);
  return parse(body, null, (number) => number) as Page;
}

function addPage(result: Result, { error, columns, data = [], updateType, updateCount, stats }: Page): void {
  if (error)
    throw new QueryFailure(error.errorName, error.message, error.errorType === 'USER_ERROR' ? 'user' : 'system');
  if (columns)
    result.columns = columns.map(({ name, typeSignature }) => ({ name, type: fromSignature(typeSignature) }));
  if (updateCount !== undefined) result.updateCount = Number(updateCount);
  // Trino gives no count for a table that has never held a row.
  else if (updateType === 'DELETE') result.updateCount ??= 0;
  for (const row of data) result.rows.push(row);
  result.bytesScanned = Number(stats.physicalInputBytes);
}
