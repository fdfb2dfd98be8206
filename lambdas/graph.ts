import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GRAPH_FILE } from '../lib/aws/contract/deployment.js';
import type { Graph } from '../lib/pipeline/graph.js';

/** Reads the definition that was deployed with this Lambda. */
export function ownGraph(): Graph {
  return JSON.parse(readFileSync(join(__dirname, GRAPH_FILE), 'utf8')) as Graph;
}
