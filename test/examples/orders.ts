import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { CUSTOMERS, filesOf, ORDERS, type Order } from '../../examples/orders/data.js';
import type { Driver } from '../support/driver.js';
import { applyDiff, codeBlocks } from '../support/markdown.js';
import { cents, expectRows, firstOfEach, grouped, money, sum } from './checking.js';

const README = 'examples/orders/README.md';
const source = (name: string) => readFileSync(`examples/orders/${name}`, 'utf8');

/** Holds the text of `pipeline.ts` at each step of the README. */
export const STEPS = codeBlocks(README, 'diff').reduce(
  (steps, { code }) => [...steps, applyDiff(steps.at(-1), code)],
  [source('start.ts')],
);

const received = (...rounds: number[]) => rounds.flatMap((round) => ORDERS[round]);
const segments = new Map(CUSTOMERS.map(({ c_custkey, c_mktsegment }) => [c_custkey, c_mktsegment]));
const counts = (orders: Order[]) =>
  grouped(
    orders,
    ({ o_custkey }) => [segments.get(o_custkey)],
    (group) => [group.length],
  );
const sales = (orders: Order[], segmentOf = segments) => ({
  'segment, orders, revenue FROM gold_sales': grouped(
    orders,
    ({ o_custkey }) => [segmentOf.get(o_custkey)],
    (group) => [group.length, money(sum(group.map(({ o_totalprice }) => cents(o_totalprice))))],
  ),
});

/** Takes the README's steps, with its own edits and queries. `database` holds the TPC-H tables. */
export async function orders(pipeline: Driver, database = 'tpch') {
  const configuration = { ...JSON.parse(source('pipeline.json')).configuration, 'custom.database': database };
  const step = async (number: number, round?: number) => {
    await pipeline.define({ 'pipeline.ts': STEPS[number - 1], 'pipeline.json': JSON.stringify({ configuration }) });
    if (round) await pipeline.land(filesOf(round));
    return pipeline.run();
  };

  await step(1, 1);
  expect((await step(2, 2)).bronze_orders.rows).toBe(10_000);
  await expectRows(pipeline, { 'segment, n FROM gold_segments': counts(received(1)), ...sales(received(1, 2)) });

  expect(await step(3, 3)).toMatchObject({ bronze_orders: { rows: null }, silver_orders: { rows: 10_550 } });
  await step(4);
  const early = received(1, 2, 3);
  await expectRows(pipeline, {
    ...sales(early),
    'segment, orders FROM gold_status_o': counts(early.filter(({ o_orderstatus }) => o_orderstatus === 'O')),
    'segment, orders FROM gold_status_f': counts(early.filter(({ o_orderstatus }) => o_orderstatus === 'F')),
  });

  await step(5, 4);
  await pipeline.land(filesOf(5));
  await pipeline.run({ refresh: ['customers', 'customer_history'] });
  const current = new Map([...segments, [15, 'BUILDING'] as const].filter(([key]) => key !== 16));
  await expectRows(pipeline, {
    ...sales(early),
    'c_custkey, c_mktsegment FROM customers': [...current].filter(([key]) => key >= 13),
    'c_custkey, c_mktsegment FROM customer_history WHERE __END_AT IS NULL': [...current],
    'c_custkey, c_mktsegment, __START_AT, __END_AT FROM customer_history WHERE c_custkey IN (15, 16)': [
      [15, 'MACHINERY', '2025-01-15', '2025-02-01'],
      [15, 'FURNITURE', '2025-02-01', '2025-02-10'],
      [15, 'BUILDING', '2025-02-10', null],
      [16, 'AUTOMOBILE', '2025-01-16', '2025-02-10'],
    ],
  });

  await step(6, 6);
  await pipeline.land(filesOf(7));
  expect((await pipeline.runFailing()).silver_orders.errors[0]).toContain('known_status');
  const kept = firstOfEach(received(1, 2, 3, 6), ({ o_orderkey }) => o_orderkey).filter((o) => o.o_totalprice > 0);
  const joined = kept.filter(({ o_custkey }) => current.has(o_custkey));
  const [failures, violation] = codeBlocks(README, 'sql').map(({ code }) => code);
  await expectRows(pipeline, {
    ...sales(joined, current),
    "count(*) FROM bronze_csv_orders WHERE _rescued_data LIKE '%o_clerk%'": [[ORDERS[6].length]],
    [`flow_name, rule, failed FROM (${failures}) WHERE failed > 0 AND flow_name NOT LIKE 'gold_status%'`]: [
      ['customer_history', 'no_truncate', 1],
      ['from_bronze_csv_orders', 'known_priority', 1],
      ['from_bronze_csv_orders', 'positive_price', 2],
      ['gold_sales', 'current_customer', kept.length - joined.length],
      ['gold_sales', 'usual_price', kept.filter(({ o_totalprice }) => o_totalprice >= 4900).length],
    ],
    [`json_extract_scalar(record,'$.o_orderkey') FROM (${violation})`]: [[ORDERS[7][0].o_orderkey]],
  });
}
