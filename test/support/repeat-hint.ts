// vitest runs this before each file, so that a failure in a sampled one says how to repeat it.
import { beforeEach } from 'vitest';
import { repeatCommand } from './sampling.js';
import { SAMPLED_FILE } from './suites.js';

beforeEach(({ task, onTestFailed }) => {
  if (!task.file.name.endsWith(SAMPLED_FILE)) return;
  onTestFailed(() => {
    task.result.errors[0].message += `\nTo repeat this, run: ${repeatCommand(task.file.name, task.name)}`;
  });
});
