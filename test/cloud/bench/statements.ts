import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { Lease } from '../../../lib/aws/dynamo/lease.js';
import { loadLocalPipeline } from '../../../lib/pipeline/load/stand-ins.js';
import { DAILY_FILES, DAYS } from '../../examples/daily-updates.js';
import { lockstep } from '../../support/lockstep.js';
import { deploy } from '../deployed-driver.js';
import { advanceHere } from '../in-process.js';
import { usedBy } from '../stack-cases/daily-files.js';

it("counts the statements of a day's update, and those in a row", async () => {
  const p = await deploy();
  for (const [example, filesOf] of Object.entries(DAILY_FILES)) {
    await p.wipe();
    // Recorded messages in the landing bucket stand in for the brokers.
    p.graph = loadLocalPipeline(`examples/${example}`).graph;
    for (const day of DAYS) {
      await p.land(await filesOf(day));
      const [steps, updateId] = [lockstep(), randomUUID()];
      const { statements } = await usedBy(p, async () =>
        expect((await advanceHere(p, updateId, steps.tamper)).state).toBe('COMPLETED'),
      );
      await new Lease(p.deployment.stateTable, updateId).release();
      if (day === DAYS.at(-1)) console.log(JSON.stringify({ example, statements, inARow: steps.figures().inARow }));
    }
  }
});
