import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { jsonTable } from '../../scenarios/scenario.js';
import { jsonLines } from '../../support/folder.js';
import type { StackCases } from './stack-case.js';

// These cases test what Lakeline relies on, but no source confirms for Athena and no shared scenario would disprove.

const scanned = (flow: string) => `
  SELECT json_extract_scalar(details, '$.flow_progress.metrics.bytes_scanned') FROM event_log
  WHERE level = 'METRICS' AND origin.flow_name = '${flow}' ORDER BY sequence`;

export const unconfirmed: StackCases = {
  async 'files are pruned by __batch, and those of an existing table by "$path"'(p) {
    const raw = jsonTable('raw', 'id BIGINT, note STRING');
    const rows = Array.from({ length: 20_000 }, (_, id) => ({
      id,
      note: createHash('md5').update(String(id)).digest('hex'),
    }));
    await p.define(raw);
    await p.land({ 'landing/1.json': jsonLines(...rows) });
    await p.run();
    await p.define(`${raw} CREATE STREAMING TABLE by_batch AS SELECT * FROM STREAM(raw);
      CREATE STREAMING TABLE by_path AS SELECT id, note FROM STREAM(${p.deployment.database}.raw);`);
    await p.run();
    await p.land({ 'landing/2.json': '{"id":-1,"note":"new"}' });
    await p.run({ refresh: ['raw'] });
    await p.run();
    for (const flow of ['by_batch', 'by_path']) {
      const [whole, added] = (await p.rows(scanned(flow))).map(Number);
      expect([await p.rows(`SELECT count(*) FROM ${flow}`), added < whole / 20], flow).toEqual([['20001'], true]);
    }
  },
};
