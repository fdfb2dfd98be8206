import type { Driver } from '../support/driver.js';
import { codeBlocks } from '../support/markdown.js';

/** Returns the rows that the queries of docs/monitoring.md give. */
export async function monitor(pipeline: Driver) {
  const results = [];
  for (const { code } of codeBlocks('docs/monitoring.md', 'sql')) results.push((await pipeline.query(code)).rows);
  const [latest, quality, slowest, cost] = results;
  return { latest, quality, slowest, cost };
}
