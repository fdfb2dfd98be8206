/** The levels of events, from the least severe. */
export const LEVELS = ['INFO', 'METRICS', 'WARN', 'ERROR'] as const;

export type Level = (typeof LEVELS)[number];

export function isAtLeast(level: Level, least: Level): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(least);
}
