import { AGGREGATES, SCALAR_TOPICS, WINDOW_FUNCTIONS } from '../../../lib/sql/duckdb/functions/index.js';

export const PAGE = new URL('../../../docs/athena-functions.md', import.meta.url);

const FUNCTIONS_BY_TOPIC: [topic: string, names: string[]][] = [
  ...Object.entries(SCALAR_TOPICS).map(([topic, rules]): [string, string[]] => [topic, Object.keys(rules)]),
  ['Aggregates', [...AGGREGATES.keys()]],
  ['Windows', [...WINDOW_FUNCTIONS.keys()]],
];

export const FUNCTIONS = FUNCTIONS_BY_TOPIC.flatMap(([, names]) => names);

/** Returns the page with its section "Functions" written afresh. */
export function withFunctionList(page: string): string {
  const lines = FUNCTIONS_BY_TOPIC.map(([topic, names]) => `- **${topic}:** \`${names.toSorted().join('`, `')}\``);
  const section = `## Functions\n\nThere are ${FUNCTIONS.length}, counting each spelling.\n\n${lines.join('\n')}\n\n`;
  return page.replace(/^## Functions\n[^]*?(?=^## )/m, () => section);
}
