import { fileURLToPath } from 'node:url';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const OPTIMIZE_LATE = fileURLToPath(new URL('optimize-late.cjs', import.meta.url));

/** A worker keeps its modules from file to file, so tests must put back what they change of the process. */
export const LONG_LIVED_WORKERS = {
  isolate: false,
  execArgv: ['--max-semi-space-size=64', '--require', OPTIMIZE_LATE],
};

/** Starts a long file before the others, so that a run does not end with it alone. */
export function longestFirst(path: string) {
  const rank = ({ moduleId }: TestSpecification) => (moduleId.endsWith(path) ? 0 : 1);
  return class extends BaseSequencer {
    override async sort(files: TestSpecification[]) {
      return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
    }
  };
}
