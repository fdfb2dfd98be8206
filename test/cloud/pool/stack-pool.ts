import pLimit from 'p-limit';
import { expect } from 'vitest';
import { awsPorts } from '../../../lib/aws/runtime.js';
import { findDeployment } from '../../../lib/aws/stack/find-deployment.js';
import { companionHelper, erasedHelper, generationHelper, quarantineName } from '../../../lib/state/keys.js';
import { readTableStates } from '../../../lib/state/tables.js';
import { applyStack, DeployedDriver, freshStackName } from '../deployed-driver.js';

/** An update mostly waits, so several tests run at once, each on a stack that it has to itself. */
const STACKS = Number(process.env.LAKELINE_STACKS ?? 3);
const idle: DeployedDriver[] = [];
const inTurn = pLimit(STACKS);
const names = Array.from({ length: STACKS }, freshStackName);

const applyPool = (command: 'deploy' | 'destroy', context: Record<string, string>) =>
  applyStack(command, { ...context, stacks: names.join() }, 'test/cloud/pool/pool-app.ts');

export async function deployPool(context: Record<string, string> = {}) {
  await applyPool('deploy', context);
  for (const name of names) idle.push(new DeployedDriver(await findDeployment(name, undefined)));
}

/** Destroys every stack of the pool, even one whose deployment has failed. */
export const destroyPool = (context: Record<string, string>) => applyPool('destroy', context);

async function expectNoLeftovers(pipeline: DeployedDriver) {
  const { deployment } = pipeline;
  const companions = [...(await readTableStates(awsPorts(deployment).state))].flatMap(
    ([name, { live, former = [], erased }]) => [
      ...Object.keys(live?.companions ?? {}).flatMap((role) =>
        quarantineName(role) ? [] : [companionHelper(name, live, role).name],
      ),
      ...former.flatMap((generation) => [
        generationHelper(name, generation).name,
        ...Object.keys(generation.companions).map((role) => companionHelper(name, generation, role).name),
      ]),
      ...(erased ? [erasedHelper(name).name] : []),
    ],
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
