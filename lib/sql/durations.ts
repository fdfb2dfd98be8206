const UNIT_SECONDS: Record<string, number> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };

/** Reads a length of time such as `1 hour 30 minutes`. Returns undefined if the text is not one. */
export function secondsIn(text: string): number | undefined {
  const rest = text.trim().replace(/^interval\s+/i, '');
  const parts = [...rest.matchAll(/(\d+)\s*(second|minute|hour|day|week)s?\s*/gi)];
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== rest) return undefined;
  return parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_SECONDS[unit!.toLowerCase()]!, 0);
}

export const DURATION_HINT = "a whole number of seconds, minutes, hours, days or weeks, such as '10 minutes'";
