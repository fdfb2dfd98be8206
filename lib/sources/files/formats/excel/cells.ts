import { format } from 'numfmt';
import type { Meaning } from './styles.js';

/** A cell's text is in the standard spelling of its kind. An error is one such as `#N/A`, or a date that never was. */
export interface Cell {
  column: number;
  kind: 'text' | 'number' | 'boolean' | 'date' | 'timestamp' | 'error';
  text: string;
}

export type CellValue = Omit<Cell, 'column'>;

const DAY_MS = 86_400_000;
/** A shift may end at 24:00 or later. A larger number in the format of a time is a date that shows only its time. */
const MOST_DAYS_OF_A_TIME = 32;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const [FIRST_MS, LAST_MS] = [Date.parse('0001-01-01'), Date.UTC(10_000, 0)];

/** Reads a stored number as what its format shows it to be. */
export function numberValue(stored: string, meaning: Meaning, from1904: boolean): CellValue {
  const number = Number(stored);
  if (!NUMBER.test(stored) || !Number.isFinite(number)) return { kind: 'error', text: stored };
  // Excel stores 0.1 as 0.10000000000000001, which is the same double. Other programs store longer whole numbers.
  const text = /^-?[1-9]\d*$/.test(stored) ? stored : String(number);
  if (typeof meaning === 'object') {
    const shown = /^\d{1,15}$/.test(text) ? format(meaning.code, number) : text;
    return { kind: shown === text ? 'number' : 'text', text: shown };
  }
  if (meaning === 'number') return { kind: 'number', text };
  const isTime = meaning === 'time' ? number < MOST_DAYS_OF_A_TIME : number > 0 && number < 1 && !from1904;
  if (meaning === 'duration' || isTime) return { kind: 'text', text: timeText(number) };
  return dateValue(number, meaning !== 'date', from1904) ?? { kind: 'error', text };
}

/** Reads a count of days, to the millisecond, as Excel does. Returns undefined if it is no date. */
export function dateValue(serial: number, withTime: boolean, from1904: boolean): CellValue | undefined {
  // Excel counts a 29 February 1900, which never was.
  if (!from1904 && (serial < 1 || Math.floor(serial) === 60)) return undefined;
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial < 60 ? 31 : 30);
  const ms = epoch + Math.round(serial * DAY_MS);
  if (!(ms >= FIRST_MS && ms < LAST_MS)) return undefined;
  const iso = new Date(ms).toISOString();
  return withTime || ms % DAY_MS !== 0
    ? { kind: 'timestamp', text: `${iso.slice(0, 10)} ${iso.slice(11, ms % 1000 === 0 ? 19 : 23)}` }
    : { kind: 'date', text: iso.slice(0, 10) };
}

/** Reads a date or time that a strict workbook stores in ISO 8601. */
export function isoValue(stored: string, meaning: Meaning): CellValue {
  const [, day, time = '00:00:00'] = /^(\d{4}-\d\d-\d\d)?T?(\d\d:\d\d:\d\d(?:\.\d+)?)?Z?$/.exec(stored) ?? [];
  const ms = Date.parse(`${day}T00:00Z`);
  const [hours, minutes, seconds] = time.split(':').map(Number) as [number, number, number];
  const fraction = (hours * 3600 + minutes * 60 + seconds) / 86_400;
  if (day === undefined || Number.isNaN(ms))
    return { kind: 'text', text: /^T?\d\d:/.test(stored) && fraction > 0 ? timeText(fraction) : stored };
  if (meaning === 'time' && day < '1900') return { kind: 'text', text: timeText(fraction) };
  // Excel writes the noise of a double into the seconds, and the count of days rounds it away.
  const serial = (ms - Date.UTC(1904, 0, 1)) / DAY_MS + fraction;
  return dateValue(serial, meaning === 'timestamp', true) ?? { kind: 'error', text: stored };
}

/** Iceberg on Athena has no type for a time of day or a duration, so those are text. */
function timeText(days: number): string {
  const ms = Math.round(Math.abs(days) * DAY_MS);
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  const rest = new Date(ms % 3_600_000 || 0).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23);
  return `${days < 0 ? '-' : ''}${hours}${rest}`;
}
