import { seconds } from '../../../common/formatting.js';

export function duration(milliseconds: number): string {
  const whole = Math.round(milliseconds / 1000);
  const minutes = Math.floor(whole / 60);
  if (minutes === 0) return seconds(milliseconds);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Never rounds a few to none, or nearly all to all. */
export function percentage(part: number, whole: number): string {
  const share = (100 * part) / (whole || 1);
  if (part > 0 && share < 0.1) return '<0.1%';
  return part < whole && share > 99.9 ? '>99.9%' : `${Number(share.toFixed(1))}%`;
}

/** Formats a time in UTC, like the times in the tables. */
export function moment(iso: string | undefined): string {
  return iso ? `${iso.slice(0, 19).replace('T', ' ')} UTC` : '';
}

/** Turns `FILE_ARRIVAL` into "file arrival". */
export function words(code: string): string {
  return code.toLowerCase().replaceAll('_', ' ');
}
