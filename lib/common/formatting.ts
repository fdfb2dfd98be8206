import type { DatasetReport } from '../update/report/summary.js';

// How the terminal and the page both speak of an update.

export function statusWord({ status, rows, type, technique }: DatasetReport): string {
  if (status !== 'COMPLETED') return status === 'STARTING' ? 'running' : status.toLowerCase();
  if (type === 'VIEW') return 'published';
  if (rows === null) return 'up to date';
  return technique === undefined || technique === 'COMPLETE_RECOMPUTE' ? 'updated' : 'updated in part';
}

export function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(milliseconds < 10_000 ? 2 : 1)} s`;
}

export function dollars(amount: number): string {
  return `$${amount.toFixed(amount < 1 ? 4 : 2)}`;
}

export function count(number: number): string {
  return number.toLocaleString('en-US');
}

export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}
