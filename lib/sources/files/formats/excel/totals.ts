import { isTotalOf, TOTAL } from '../../../values/totals.js';
import type { Row } from './sheet.js';

const LAST_ROWS = 4;

/** Watches a sheet's rows for a total at their end, which has such a label, or none and the sum of a column. */
export class Totals {
  private readonly sums = new Map<number, number>();
  private keyColumn?: number;
  private count = 0;
  private found?: { row: Row; count: number };

  see(row: Row): void {
    const { cells } = row;
    const numbers = cells.filter(({ kind }) => kind === 'number');
    this.keyColumn ??= cells[0]!.column;
    const isLabelled = this.count > 0 && cells.length > 1 && TOTAL.test(cells[0]!.text.trim());
    const isBare = this.count > 1 && cells[0]!.column > this.keyColumn && numbers.length === cells.length;
    const isSum = ({ column, text }: Row['cells'][number]): boolean =>
      isTotalOf(Number(text), this.sums.get(column) ?? 0);
    if (isLabelled || (isBare && numbers.some(isSum))) this.found = { row, count: this.count };
    for (const { column, text } of numbers) this.sums.set(column, (this.sums.get(column) ?? 0) + Number(text));
    this.count++;
  }

  /** A note or two may follow a total. */
  atEnd(): Row | undefined {
    return this.found && this.count - this.found.count <= LAST_ROWS ? this.found.row : undefined;
  }
}
