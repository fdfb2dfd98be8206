import { InvalidArgumentError } from 'commander';
import { DURATION_HINT, secondsIn } from '../sql/durations.js';

// These functions parse the values of flags.

export function tableList(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase());
  if (names.includes('')) throw new InvalidArgumentError('Give table names, separated by commas.');
  return [...earlier, ...names];
}

/** A command that takes `--conf` has these options. */
export interface ConfOptions {
  conf?: Record<string, string>;
}

export function setting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value] = /^([^=]+)=([^]*)$/.exec(text) ?? [];
  if (key === undefined) throw new InvalidArgumentError('Write it as key=value.');
  return { ...earlier, [key.trim()]: value! };
}

export function backfill(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, table, predicate] = /^\s*(\w+)\s*=([^]+)$/.exec(text) ?? [];
  if (table === undefined) throw new InvalidArgumentError('Write it as table=predicate.');
  if (Object.hasOwn(earlier, table.toLowerCase()))
    throw new InvalidArgumentError('Give each table one predicate; join several with OR.');
  return { ...earlier, [table.toLowerCase()]: predicate! };
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

export function duration(text: string): number {
  const units: Record<string, string> = { '': 'seconds', s: 'seconds', m: 'minutes', h: 'hours' };
  const seconds = secondsIn(
    text.replace(/^(\d+)([smh]?)$/, (_, count: string, unit: string) => `${count} ${units[unit]}`),
  );
  if (!seconds) throw new InvalidArgumentError(`Give ${DURATION_HINT}, or write 30s, 5m or 1h.`);
  return seconds;
}

export function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('Give a number up to 65535; 0 takes any free port.');
  return Number(text);
}
