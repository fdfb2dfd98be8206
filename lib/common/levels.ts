/** Event levels are listed from the least severe to the most. */
export const LEVELS = ['INFO', 'METRICS', 'WARN', 'ERROR'] as const;

export type Level = (typeof LEVELS)[number];

export function isAtLeast(level: Level, least: Level): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(least);
}
