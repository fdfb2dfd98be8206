import { Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { expect, it } from 'vitest';
import { LakelinePipeline } from '../../lib/cdk/index.js';
import { jsonTable } from '../scenarios/scenario.js';
import { tempFolder } from '../support/folder.js';
import { arn, simulator } from '../support/policies.js';
import { bareStack } from '../support/synth.js';

function pipeline(stack: Stack, name: string, sql: string) {
  const path = tempFolder({ 'pipeline.sql': sql, 'pipeline.json': JSON.stringify({ name, dialect: 'athena' }) });
  return new LakelinePipeline(stack, name, { path });
}

function chain(table: string, stack = bareStack(), other = stack) {
  const sales = pipeline(stack, 'sales', jsonTable('orders', 'id BIGINT') + jsonTable('secrets', 'id BIGINT'));
  return { stack, sales, reports: pipeline(other, 'reports', `CREATE MATERIALIZED VIEW v AS SELECT * FROM ${table}`) };
}

const TRIGGER = { EventPattern: { detail: { database: ['shop_sales'], changedTables: ['orders'] } } };

it.each([
  ['sales.orders', {}],
  ['shop_sales.orders', {}],
  ['theirs.orders', { as: 'Theirs' }],
])('readFrom grants, locates and follows %s, and no other table', async (table, options) => {
  const { stack, sales, reports } = chain(table);
  reports.readFrom(sales, options);
  const template = Template.fromStack(stack);
  template.hasResourceProperties('AWS::Events::Rule', TRIGGER);
  expect(JSON.stringify(template.toJSON().Outputs)).toContain(
    `upstreams\\":{\\"${table.split('.')[0]}\\":\\"shop_sales`,
  );
  const may = simulator(template, 'reportsAdvanceRole');
  const rights = (name: string) => may(['glue:GetTable', 'glue:UpdateTable'], arn('glue', `table/shop_sales/${name}`));
  expect([await rights('orders'), await rights('secrets')]).toEqual([['glue:GetTable'], []]);
});

it('readFrom reaches into another stack, and need not trigger', () => {
  const stack = bareStack();
  const other = new Stack(stack.node.root, 'Other');
  const { sales, reports } = chain('sales.orders', stack, other);
  reports.readFrom(sales, { trigger: false });
  Template.fromStack(other).resourcePropertiesCountIs('AWS::Events::Rule', TRIGGER, 0);
  expect([other.dependencies, stack.dependencies]).toEqual([[stack], []]);
  expect(JSON.stringify(Template.fromStack(other))).not.toContain('--pipeline');
});

it('a table that is not chained, or that its pipeline lacks, is refused by name', () => {
  expect(() => Template.fromStack(chain('sales.orders').stack)).toThrow(
    /pipeline.sql:1: error: sales.orders .*readFrom/,
  );
  const mistyped = chain('sales.ordrs');
  expect(() => mistyped.reports.readFrom(mistyped.sales)).toThrow('has no table ordrs; did you mean "orders"');
  const unrelated = chain('crm.people');
  expect(() => unrelated.reports.readFrom(unrelated.sales)).toThrow('finds no table named sales.TABLE');
});

it('the alarms of a stack with several pipelines give commands with --pipeline', () => {
  const { stack, sales, reports } = chain('sales.orders');
  reports.readFrom(sales);
  Template.fromStack(stack).hasResourceProperties('AWS::CloudWatch::Alarm', {
    AlarmDescription: Match.stringLikeRegexp('lakeline logs --stack Shop --pipeline sales --level error'),
  });
});
