import { beforeAll, it } from 'vitest';
import { bikes } from '../../examples/bikes.js';
import { cdc } from '../../examples/cdc.js';
import { clickstream } from '../../examples/clickstream.js';
import { SCENARIOS } from '../../scenarios/index.js';
import { python } from '../../scenarios/python.js';
import { inShard } from '../shard.js';
import { athenaLimits } from '../stack-cases/athena-limits.js';
import { cdcAtScale } from '../stack-cases/cdc-at-scale.js';
import { costs } from '../stack-cases/costs.js';
import { executions } from '../stack-cases/executions.js';
import { faults } from '../stack-cases/faults.js';
import { lineage } from '../stack-cases/lineage.js';
import { loading } from '../stack-cases/loading.js';
import { stackRepairs } from '../stack-cases/repairs.js';
import { unconfirmed } from '../stack-cases/unconfirmed.js';
import { upkeep } from '../stack-cases/upkeep.js';
import { tpch } from '../tpch/scenario.js';
import { deployPool, withStack } from './stack-pool.js';

const examples = { clickstream, cdc, bikes };
/** The long cases come first, so that the run does not end with one stack at work. */
const GROUPS = {
  cdcAtScale,
  stackRepairs,
  executions,
  faults,
  tpch,
  examples,
  costs,
  upkeep,
  athenaLimits,
  lineage,
  loading,
  unconfirmed,
  python,
  ...SCENARIOS,
};
const CASES = Object.entries(GROUPS).flatMap(([group, cases]) =>
  Object.entries(cases).map(([name, run]) => ({ name: `${group}: ${name}`, run })),
);

beforeAll(() => deployPool());

for (const { name, run } of inShard(CASES)) it.concurrent(name, () => withStack(run));
