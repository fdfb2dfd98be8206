import { SqlError } from '../../../common/errors.js';
import type { NodeFunction } from './functions.js';

const DAY = 86_400_000;
const MILLISECONDS: Record<string, number> = { ns: 1e-6, us: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: DAY };
const SECONDS = { week: 604_800, day: 86_400, hour: 3600, minute: 60, second: 1 };

function firstMonday(year: number): number {
  const fourth = Date.UTC(year, 0, 4);
  return fourth - ((new Date(fourth).getUTCDay() + 6) % 7) * DAY;
}

export const timeFunctions = {
  /** Returns milliseconds. */
  parseDuration(text) {
    const [, count, unit] = /^[\t-\r ]*(\d+(?:\.\d+)?)[\t-\r ]*(ns|us|ms|[smhd])[\t-\r ]*$/.exec(text) ?? [];
    if (!unit) throw new SqlError(`duration is not a valid data duration string: ${text}`, 0);
    return String(Math.round(Number(count) * MILLISECONDS[unit]!));
  },
  humanReadableSeconds(text) {
    let rest = Math.round(Math.abs(Number(text)));
    if (!Number.isFinite(rest)) throw new SqlError(`Invalid argument found: ${text}`, 0);
    const parts = Object.entries(SECONDS).flatMap(([unit, size]) => {
      const count = Math.floor(rest / size);
      rest %= size;
      return count > 0 ? [`${count} ${unit}${count > 1 ? 's' : ''}`] : [];
    });
    return parts.join(', ') || '0 seconds';
  },
  /** Respells the week date or ordinal date that starts some ISO 8601 text. A date that does not exist gives ''. */
  calendarDate(text) {
    const [, year, week, weekday = '1', ordinal, rest] = /^(\d+)-(?:W(\d+)(?:-(\d))?|(\d+))(.*)/s.exec(text)!;
    const startOf = (y: number): number => (week ? firstMonday(y) : Date.UTC(y, 0, 1));
    const days = week ? (Number(week) - 1) * 7 + Number(weekday) - 1 : Number(ordinal) - 1;
    const date = startOf(Number(year)) + days * DAY;
    const exists = days >= 0 && /[1-7]/.test(weekday) && date < startOf(Number(year) + 1);
    return exists ? new Date(date).toISOString().slice(0, 10) + rest : '';
  },
} satisfies Record<string, NodeFunction>;
