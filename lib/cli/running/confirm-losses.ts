import { createInterface } from 'node:readline/promises';
import { previewLosses } from '../../update/repair/full-refresh.js';
import type { UpdateRequest } from '../../update/runtime.js';
import { warn } from '../output/terminal.js';
import type { Target } from '../target/options.js';
import { withPlanningRuntime } from '../target/planning.js';

/** Asks the person at the terminal whether a full refresh that would lose rows is to go ahead. */
export async function confirmLosses(
  target: Target,
  request: UpdateRequest,
  conf?: Record<string, string>,
): Promise<boolean> {
  const warnings = await withPlanningRuntime(target, request, { conf }, (runtime) => previewLosses(runtime, request));
  if (warnings.length === 0) return true;
  warnings.forEach(warn);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    // Ctrl-C and Ctrl-D end the question with an error, and both mean no.
    return /^y(es)?$/i.test((await terminal.question('Rebuild all the same? [y/N] ').catch(() => '')).trim());
  } finally {
    terminal.close();
  }
}
