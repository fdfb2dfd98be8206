import type { SourceKind } from '../source.js';

interface SourceLabels {
  /** The page calls the source by this name. */
  name: string;
  /** `lakeline lineage` puts this word before a source's own name. */
  prefix: string;
  /** Mermaid draws the source's box between these brackets. */
  brackets: [open: string, close: string];
}

/** The labels are apart from the definitions because the page, in a browser, needs nothing else of a source. */
const SOURCE_LABELS = {
  files: { name: 'files', prefix: 'files', brackets: ['[/', '/]'] },
  kafka: { name: 'Kafka', prefix: 'Kafka', brackets: ['>', ']'] },
  existing: { name: 'existing table', prefix: 'table', brackets: ['[(', ')]'] },
  pipeline: { name: 'existing table', prefix: 'table', brackets: ['[(', ')]'] },
} satisfies Record<SourceKind, SourceLabels>;

/** Returns one of the labels for every kind of source. */
export function labelsByKind<Label extends keyof SourceLabels>(label: Label): Record<SourceKind, SourceLabels[Label]> {
  const entries = Object.entries<SourceLabels>(SOURCE_LABELS).map(([kind, labels]) => [kind, labels[label]]);
  return Object.fromEntries(entries) as Record<SourceKind, SourceLabels[Label]>;
}
