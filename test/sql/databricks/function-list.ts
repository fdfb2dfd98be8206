import { TOPICS } from '../../../lib/sql/databricks/functions/index.js';

export const PAGE = new URL('../../../docs/databricks-sql.md', import.meta.url);

export const FUNCTION_NAMES = Object.values(TOPICS).flatMap((rules) => Object.keys(rules));

/** Returns the page with its list of functions brought up to date. */
export function withFunctionList(page: string): string {
  const lines = Object.entries(TOPICS).map(
    ([topic, rules]) =>
      `- **${topic}:** ${Object.keys(rules)
        .sort()
        .map((name) => `\`${name}\``)
        .join(', ')}\n`,
  );
  return page.replace(
    /There are \d+, counting each spelling\.\n\n(?:- .*\n)*/,
    `There are ${FUNCTION_NAMES.length}, counting each spelling.\n\n${lines.join('')}`,
  );
}
