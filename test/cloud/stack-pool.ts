import pLimit from 'p-limit';
import { expect } from 'vitest';
import { readingPlaces } from '../../lib/aws/runtime.js';
import { readTableStates } from '../../lib/state/tables.js';
import { companionHelper, quarantineName } from '../../lib/update/table/companions.js';
import { deploy, freshStackName, type DeployedDriver } from './deployed-driver.js';

/** An update mostly waits, so several tests run at once, each on a stack that it has to itself. */
const STACKS = Number(process.env.LAKELINE_STACKS ?? 3);
const idle: DeployedDriver[] = [];
const inTurn = pLimit(STACKS);

/** The names of the stacks, even of one whose deployment has failed. */
export const pooledStacks: string[] = [];

export async function deployPool(context: Record<string, string> = {}) {
  while (idle.length < STACKS) {
    pooledStacks.push(freshStackName());
    idle.push(await deploy({ ...context, stack: pooledStacks.at(-1) }));
  }
}

async function expectNoLeftovers(pipeline: DeployedDriver) {
  const { deployment } = pipeline;
  const companions = [...(await readTableStates(readingPlaces(deployment).state))].flatMap(([name, { live }]) =>
    Object.keys(live?.companions ?? {}).flatMap((role) =>
      quarantineName(role) ? [] : [companionHelper(name, live, role).name],
    ),
  );
  expect((await pipeline.glueTables(deployment.helperDatabase)).map(({ Name }) => Name).sort()).toEqual(
    companions.sort(),
  );
  expect([...(await pipeline.workFiles('staging')), ...(await pipeline.workFiles('helpers'))]).toEqual([]);
}

/** Lends an emptied stack, which must be left with no stray helper or staged file. */
export function withStack(use: (pipeline: DeployedDriver) => Promise<void>) {
  return inTurn(async () => {
    const pipeline = idle.pop();
    try {
      await pipeline.wipe();
      await use(pipeline);
      await expectNoLeftovers(pipeline);
    } finally {
      idle.push(pipeline);
    }
  });
}
