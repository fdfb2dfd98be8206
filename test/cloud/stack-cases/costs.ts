import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { lakeline } from '../../support/cli.js';
import { definitionFiles, writeFiles } from '../../support/folder.js';
import { checkRandomViews } from '../../views/property.js';
import { dailyFile, DAYS, MEDALLION, usedBy } from './daily-files.js';
import { rig } from '../rig/index.js';
import type { StackCases } from './stack-case.js';

export const costs: StackCases = {
  async 'one more file takes at most 3 statements a flow, and 5% of the bytes of a full refresh'(p) {
    await p.define(MEDALLION);
    await p.land(Object.fromEntries(Array.from({ length: DAYS }, (_, day) => dailyFile(day))));
    const whole = await usedBy(p, () => p.run());
    await p.land(Object.fromEntries([dailyFile(DAYS)]));
    const more = await usedBy(p, () => p.run());
    expect(more.statements).toBeLessThanOrEqual(3 * 3);
    expect(more.bytes).toBeLessThan(whole.bytes / 20);
    expect(await p.rows('SELECT count(*), sum(invoices) FROM gold')).toEqual([`306,${306 * 270}`]);
  },

  async 'lakeline plan shows the next update of a stack, and changes nothing'(p) {
    await p.define(MEDALLION);
    await p.land(Object.fromEntries([0, 1, 2, 3, 4].map(dailyFile)));
    await p.run();
    await p.land(Object.fromEntries([dailyFile(5)]));
    const folder = mkdtempSync(join(tmpdir(), 'lakeline-definition-'));
    writeFiles(folder, definitionFiles(MEDALLION));
    const args = ['plan', folder, '--stack', p.deployment.stack, '--json'];
    const { stdout, stderr, exitCode } = await lakeline(args, { env: rig.env, extendEnv: false });
    rmSync(folder, { recursive: true });
    expect(exitCode, stdout + stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject([
      { dataset: 'bronze', technique: 'APPEND', files: 1 },
      { dataset: 'silver', technique: 'APPEND', tables: ['bronze'] },
      { dataset: 'gold', technique: 'GROUP_AGGREGATE', tables: ['silver'] },
    ]);
    expect(await p.run()).toMatchObject({ bronze: { rows: 300 }, gold: { technique: 'GROUP_AGGREGATE' } });
  },

  async 'random views equal their queries after every update'(p) {
    const techniques = await checkRandomViews(p, Number(process.env.LAKELINE_SEED ?? 1), 8, 3);
    expect(techniques).toEqual(expect.arrayContaining(['ROW_BASED', 'GROUP_AGGREGATE']));
  },
};
