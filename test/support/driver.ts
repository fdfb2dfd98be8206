import { expect } from 'vitest';
import { RESULT_FORMATS } from '../../lib/cli/output/result-formats.js';
import type { PipelineReader } from '../../lib/update/report/reader.js';
import type { UpdateReport } from '../../lib/update/report/summary.js';
import type { UpdateRequest } from '../../lib/update/runtime.js';
import type { Files } from './folder.js';

export type RunOptions = Partial<Omit<UpdateRequest, 'updateId'>>;

/** Drives a pipeline under test, on either engine. */
export abstract class Driver {
  abstract define(definition: string | Files): Promise<void>;
  abstract land(files: Files): Promise<void>;
  abstract remove(path: string): Promise<void>;
  abstract update(options: RunOptions): Promise<UpdateReport>;
  abstract get reader(): PipelineReader;
  /** Stores the values where an erasure finds them, and returns the request for it. */
  abstract erasing(table: string, column: string, values: string[]): Promise<RunOptions>;

  query(sql: string) {
    return this.reader.query(sql);
  }

  /** Runs an update that must succeed, and gives each dataset's report by name. */
  async run(options: RunOptions = {}) {
    const report = await this.update(options);
    expect([report.error, ...report.datasets.flatMap(({ errors }) => errors)].filter(Boolean)).toEqual([]);
    expect(report.state).toBe('COMPLETED');
    return byName(report);
  }

  async runFailing(options: RunOptions = {}) {
    const report = await this.update(options);
    expect(report.state).toBe('FAILED');
    return byName(report);
  }

  /** Returns the CSV lines of a result, the header first. */
  async csv(sql: string) {
    return RESULT_FORMATS.csv(await this.query(sql)).split('\n');
  }

  async rows(sql: string) {
    return (await this.csv(sql)).slice(1);
  }
}

function byName({ datasets }: UpdateReport) {
  return Object.fromEntries(datasets.map((dataset) => [dataset.name, dataset]));
}
