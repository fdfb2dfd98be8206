import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import type { Construct } from 'constructs';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GRAPH_FILE } from '../aws/contract/deployment.js';
import type { Graph } from '../pipeline/graph.js';

/** Makes the graph an asset, so that commands can show a stack without its folder. */
export function publishGraph(scope: Construct, graph: Graph): Asset {
  const folder = mkdtempSync(join(tmpdir(), 'lakeline-graph-'));
  try {
    const path = join(folder, GRAPH_FILE);
    writeFileSync(path, JSON.stringify(graph));
    return new Asset(scope, 'Graph', { path });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
