import { storableName } from '../../../../sql/storage.js';
import { resemblesRowsBelow } from '../csv/doubts.js';
import { columnName, columnNames, FileError, type ReadContext } from '../reader.js';
import { columnLetters, parseAddress } from './address.js';
import type { Row } from './sheet.js';

const SHEET_LIST = ['sheetindex', 'sheetname'];

/** Tells which of a sheet's rows are data and what its columns are called, and warns where that may be wrong. */
export class Layout {
  private readonly names = new Map<number, string>();
  private readonly taken = new Set<string>();
  private readonly left: number;
  private first?: Row;
  private count = 0;
  private readonly hasHeader: boolean;

  constructor(
    private readonly path: string,
    private readonly context: ReadContext,
  ) {
    const { operation, dataAddress, headerRows, header } = context.source;
    const lists = operation === 'listSheets';
    this.left = lists ? 1 : parseAddress(dataAddress).left;
    this.hasHeader = !lists && Boolean(headerRows ?? header);
    if (lists) this.name(SHEET_LIST, this.left);
    else if (!this.hasHeader) this.name(this.declaredNames(), this.left);
  }

  /** Returns the rows that are data. */
  data(rows: Row[]): Row[] {
    const startsHere = this.count === 0;
    this.first ??= rows[0]!;
    if (startsHere && this.hasHeader) this.readHeader(this.first);
    const second = this.count < 2 && rows[1 - this.count];
    if (second) this.checkStart(this.first, second);
    this.count += rows.length;
    return this.hasHeader ? rows.filter((row) => !this.isHeader(row)) : rows;
  }

  /** Reports repeat their header on each page. In a single column, the same text may be a value. */
  private isHeader(row: Row): boolean {
    const { cells } = this.first!;
    if (row === this.first) return true;
    return (
      cells.length > 1 &&
      cells.length === row.cells.length &&
      cells.every(({ text }, index) => text === row.cells[index]!.text)
    );
  }

  warnOfTotal({ number }: Row): void {
    const { operation, dataAddress } = this.context.source;
    if (operation !== 'listSheets' && parseAddress(dataAddress).bottom === Infinity)
      this.warn(`its row ${number} looks like a total and was loaded; to leave it out, end dataAddress above it`);
  }

  nameOf(column: number): string {
    const given = this.names.get(column);
    if (given !== undefined) return given;
    let name = `_c${column - this.left + 1}`;
    while (this.taken.has(name)) name += '_2';
    return name;
  }

  /** Returns the names of the columns, in order, given those that have values. */
  columns(filled: number[]): [column: number, name: string][] {
    const last = filled.reduce((a, b) => Math.max(a, b), 0);
    // With no header a column is known by its place, so an empty one still counts.
    const places = this.hasHeader
      ? filled
      : Array.from({ length: Math.max(0, last - this.left + 1) }, (_, index) => this.left + index);
    return [...new Set([...this.names.keys(), ...places])]
      .sort((a, b) => a - b)
      .map((column) => [column, this.nameOf(column)]);
  }

  private declaredNames(): string[] {
    const { known, source } = this.context;
    return source.schema ? known.filter((name) => name !== source.columnNameOfCorruptRecord) : [];
  }

  private name(names: string[], from: number): void {
    for (const [index, name] of names.entries()) this.setName(from + index, name);
  }

  private setName(column: number, name: string): void {
    this.names.set(column, name);
    this.taken.add(name);
  }

  private readHeader({ cells }: Row): void {
    const { source } = this.context;
    const written = cells.map(({ column, text }) => (storableName(text) ? text : this.nameOf(column)));
    const names = columnNames(written, source);
    const declared = this.declaredNames();
    if (declared.length > 0 && !names.some((name) => declared.includes(name))) {
      this.warn(
        'its header names no column of the schema, so the columns were taken in order; if the header is lower down, start dataAddress there',
      );
      return this.name(declared, cells[0]!.column);
    }
    const { known } = this.context;
    if (known.length > source.schemaHints.length && !names.some((name) => known.includes(name)))
      throw new FileError(
        this.path,
        `its first row names none of the columns ${known.slice(0, 8).join(', ')}; it may lack a header, or not belong here`,
      );
    for (const [index, { column }] of cells.entries()) this.setName(column, names[index]!);
    const clash = names.findIndex((name, index) => name !== columnName(written[index]!, source));
    if (clash >= 0)
      this.warn(
        `two headers give the name ${columnName(written[clash]!, source)}, so the later is ${names[clash]}; rename one in the sheet, or in the query`,
      );
  }

  private checkStart(first: Row, second: Row): void {
    const { headerRows, header, operation } = this.context.source;
    const isText = ({ cells }: Row): boolean => cells.every(({ kind }) => kind === 'text');
    if (operation === 'listSheets') return;
    if (this.hasHeader) {
      if (first.cells.length === 1 && second.cells.length > 1 && isText(second))
        this.warn(
          `its first row looks like a title, and was taken as the header; if the header is row ${second.number}, give dataAddress as ${this.addressFrom(second)}`,
        );
      else if (this.isLikeData(first, second))
        this.warn('its first row looks like data, and was taken as the header; if it is data, give headerRows => 0');
    } else if ((headerRows ?? header) === undefined && isText(first)) {
      const declared = this.declaredNames();
      if (!isText(second) || first.cells.some(({ text }) => declared.includes(storableName(text))))
        this.warn(
          'its first row looks like a header, and was loaded as data; give headerRows => 1, or 0 if it is data',
        );
    }
  }

  private isLikeData(first: Row, second: Row): boolean {
    const below = new Map(second.cells.map(({ column, text }) => [column, text]));
    const values = first.cells.filter(({ kind }) => kind !== 'text');
    return resemblesRowsBelow(
      values.map(({ text }) => text),
      [values.map(({ column }) => below.get(column) ?? null)],
    );
  }

  private addressFrom({ number }: Row): string {
    const { sheet, left, right } = parseAddress(this.context.source.dataAddress);
    const range = `${columnLetters(left)}${number}:${columnLetters(right)}`;
    return sheet === undefined ? range : `'${sheet.replaceAll("'", "''")}'!${range}`;
  }

  private warn(message: string): void {
    this.context.warn(`${this.path}: ${message}`);
  }
}
