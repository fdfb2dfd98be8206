import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { UserError } from '../../common/errors.js';
import { ownFolder } from '../../common/own-folder.js';
import { pythonWithClient } from './environment.js';
import type { PythonFile } from './pipeline-files.js';
import { ANALYST_COMMAND, type Context, type PythonResult } from './protocol.js';

export interface PythonRequest {
  files: PythonFile[];
  configuration: Record<string, string>;
  /** Modules are also looked for in these folders. */
  roots: string[];
  context: Context;
}

/** Runs a pipeline's Python files in a child process. What they print goes to standard error. */
export function runPython(request: PythonRequest): PythonResult {
  const analyst = [process.execPath, join(ownFolder(), 'dist/bin/lakeline.js'), ANALYST_COMMAND];
  // With -P, no file of the user's can hide a module that the client needs.
  const { status, signal, stdout, error } = spawnSync(
    pythonWithClient(),
    ['-P', '-W', 'ignore', '-m', 'lakeline_dlt'],
    {
      cwd: request.context.folder,
      input: JSON.stringify({ ...request, analyst }),
      stdio: ['pipe', 'pipe', 'inherit'],
      encoding: 'utf8',
      maxBuffer: Infinity,
      env: {
        ...process.env,
        PYTHONPATH: [join(ownFolder(), 'python'), process.env.PYTHONPATH].filter(Boolean).join(delimiter),
        // A set keeps its order from one load to the next, and a time without a zone is UTC, as on Databricks.
        PYTHONHASHSEED: '0',
        TZ: 'UTC',
        PYTHONUTF8: '1',
        SPARK_CONNECT_MODE_ENABLED: '1',
        // numpy would start a thread for each core, and computes nothing here.
        OPENBLAS_NUM_THREADS: '1',
      },
    },
  );
  if (status === 0 && stdout !== '') return JSON.parse(stdout) as PythonResult;
  const cause = signal ?? (status === null ? error?.message : `exit code ${status}`);
  throw new UserError(`Python ended before it had read the pipeline (${cause}); see any message above`);
}
