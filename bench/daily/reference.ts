import { duckDbRow, lakelineRow } from '../measuring.js';
import { floorJob } from './floor.js';
import { GOLD_COLUMNS, TOTALS } from './queries.js';
import { dateOf, type Landing } from './sales.js';

// Gold alone could be right while bronze or silver kept a file's old values.
const SUMS = `SELECT *, (SELECT sum(Quantity) FROM bronze) AS sold, (SELECT sum(quantity * price) FROM silver) AS paid
  FROM (${TOTALS}) AS totals`;

/** The reference is the floor's database, repaired by hand. It says what Lakeline's tables must hold. */
export class Reference {
  private sums = '';

  constructor(
    private readonly database: string,
    private readonly landing: Landing,
  ) {}

  update(): void {
    floorJob(this.database, this.landing).update();
    this.run('');
  }

  reload(day: number): void {
    const date = `DATE '${dateOf(day)}'`;
    // The floor numbers a batch by how many files it has loaded, so the file's entry is renamed and not deleted.
    this.run(`
      DELETE FROM bronze WHERE CAST(InvoiceDate AS date) = ${date};
      DELETE FROM silver WHERE day = ${date};
      DELETE FROM gold WHERE day = ${date};
      UPDATE loaded SET path = uuid() WHERE contains(path, '${dateOf(day)}.${this.landing.format}');`);
    this.update();
  }

  /** Erases the product with the median number of rows, and returns its code. */
  eraseProduct(): string {
    const product = duckDbRow(
      this.database,
      `SELECT product FROM silver GROUP BY product
      QUALIFY row_number() OVER (ORDER BY count(*), product) = count(*) OVER () // 2 + 1`,
    );
    this.run(`
      DELETE FROM bronze WHERE StockCode = '${product}';
      DELETE FROM silver WHERE product = '${product}';
      CREATE OR REPLACE TABLE gold AS SELECT ${GOLD_COLUMNS} FROM silver GROUP BY day, country;`);
    return product;
  }

  /** Throws unless the pipeline in the folder has the same totals. */
  check(folder: string, step: string): void {
    const sums = lakelineRow(folder, SUMS);
    if (sums !== this.sums)
      throw new Error(`the totals differ after ${step}:\nThe floor: ${this.sums}\nLakeline: ${sums}`);
  }

  private run(statements: string): void {
    this.sums = duckDbRow(this.database, `${statements} ${SUMS}`);
  }
}
