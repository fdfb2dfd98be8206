import { UserError } from '../common/errors.js';
import { isTable, type Graph } from '../pipeline/graph.js';
import { faultsOf, type UpdateReport } from '../update/report/summary.js';
import type { UpdateResult } from './api.js';

/** Reports an update that ran and failed, as opposed to a mistake in a test. */
export class UpdateError extends UserError {
  override name = 'UpdateError';

  constructor(report: UpdateReport) {
    super(faultsOf(report).map(inTestTerms).join('\n'));
  }
}

/** This text stands where a message would name a command. */
export const COMMAND = 'an update with';

function inTestTerms(message: string): string {
  // A test's given rows are in no file that its author could correct.
  return message
    .replace(/; or correct the file, and run .*$/, '')
    .replace(/--full-refresh ([\w,]*\w)/g, (_, tables: string) => `fullRefresh: ['${tables.split(',').join("', '")}']`);
}

export function resultOf(report: UpdateReport, graph: Graph, isGiven: (name: string) => boolean): UpdateResult {
  const ran = report.datasets.filter(({ name, status }) => status === 'COMPLETED' && !isGiven(name));
  const warnings = ran.flatMap(({ name, warnings }) => [
    // The update's other warnings are about the tables that the test has left out of its graph.
    ...report.warnings.filter((warning) => warning.startsWith(`${name} `)),
    ...warnings.map((warning) => `${name}: ${warning}`),
  ]);
  const result: UpdateResult = { counts: {}, expectations: {}, warnings: warnings.map(inTestTerms) };
  for (const dataset of graph.datasets) {
    const own = ran.find(({ name }) => name === dataset.name);
    if (own && isTable(dataset)) {
      const { rows, deletedRows: deleted, droppedRows: dropped, duplicateRows: duplicates } = own;
      result.counts[dataset.name] = { written: rows ?? 0, deleted, dropped, duplicates };
    }
    // A view is evaluated by each table that reads it, and the first of those speaks for all.
    const evaluate = ran.find(({ expectations }) => expectations.some((count) => count.dataset === dataset.name));
    if (dataset.expectations.length === 0 || (isTable(dataset) && !own)) continue;
    const counts = dataset.expectations.map(({ name }) => {
      const count = evaluate?.expectations.find((each) => each.dataset === dataset.name && each.name === name);
      return [name, { passed: count?.passed_records ?? 0, failed: count?.failed_records ?? 0 }] as const;
    });
    result.expectations[dataset.name] = Object.fromEntries(counts);
  }
  return result;
}
