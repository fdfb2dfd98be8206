import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count, counted } from '../../../common/formatting.js';
import {
  datasetNamed,
  datasetsRead,
  flowsInto,
  isTable,
  type Dataset,
  type Expectation,
  type Graph,
} from '../../../pipeline/graph.js';
import type { ExpectationCount } from '../../../ports/events.js';
import { identifier, literal } from '../../../sql/quote.js';
import type { DatasetRun } from '../../api.js';
import { ruleCountsOf } from '../../rule-counts.js';
import { linkTo } from '../location.js';
import { moment, percentage } from '../parts/format.js';
import { WhenLoaded } from '../parts/notice.js';
import { QueriedRows } from '../parts/rows.js';
import type { Shown } from '../shown.js';
import { useRuns } from './runs.js';

const ACTIONS = { warn: 'warns', drop: 'drops the row', fail: 'fails the update' };

export function Quality(props: Shown & { dataset: Dataset }): JSX.Element {
  const { at, definition, dataset } = props;
  const views = viewsBehind(definition.graph, dataset.name).filter(({ expectations }) => expectations.length > 0);
  if (views.length + dataset.expectations.length === 0) return <p class="empty">It has no expectations.</p>;
  return (
    <>
      {views.map(({ name }) => (
        <p>
          Its input is checked by the rules of the view <a href={linkTo({ ...at, dataset: name })}>{name}</a>.
        </p>
      ))}
      {dataset.expectations.length > 0 && <OwnRules {...props} />}
    </>
  );
}

/** Returns the views that run as part of a dataset's flows. */
function viewsBehind(graph: Graph, name: string): Dataset[] {
  const reached = new Set([datasetNamed(graph, name)]);
  for (const reader of reached) {
    const read = datasetsRead(flowsInto(graph, reader.name));
    for (const input of graph.datasets) if (read.includes(input.name) && !isTable(input)) reached.add(input);
  }
  return [...reached].slice(1);
}

function OwnRules({ dataset, ...shown }: Shown & { dataset: Dataset }): JSX.Element {
  const runs = useRuns(dataset.name, shown);
  const counts = ruleCountsOf(dataset.name, shown.update?.datasets ?? []);
  const broken = shown.update?.failures.flatMap(({ violation }) =>
    violation?.dataset === dataset.name ? violation.expectations : [],
  );
  return (
    <>
      <WhenLoaded loaded={runs}>
        {(history) => (
          <ol class="entries">
            {dataset.expectations.map((rule) => (
              <Rule rule={rule} now={tally(counts, rule)} hasFailed={!!broken?.includes(rule.name)} history={history} />
            ))}
          </ol>
        )}
      </WhenLoaded>
      {dataset.quarantine && (
        <Quarantined table={dataset.quarantine} rules={dataset.expectations} version={shown.dataVersion} />
      )}
    </>
  );
}

interface Tally {
  failed: number;
  evaluated: number;
}

function tally(counts: ExpectationCount[], rule: Expectation): Tally {
  const own = counts.filter(({ name }) => name === rule.name);
  const total = (key: 'passed_records' | 'failed_records'): number => own.reduce((sum, it) => sum + it[key], 0);
  return { failed: total('failed_records'), evaluated: total('passed_records') + total('failed_records') };
}

function tallyText({ failed, evaluated }: Tally): string {
  if (evaluated === 0) return 'no rows evaluated';
  return `${count(evaluated - failed)} passed, ${count(failed)} failed${failed > 0 ? ` (${percentage(failed, evaluated)})` : ''}`;
}

function Rule(props: { rule: Expectation; now: Tally; hasFailed: boolean; history: DatasetRun[] }): JSX.Element {
  const { rule, now, hasFailed, history } = props;
  const trend = history
    .map(({ startedAt, expectations }) => ({ startedAt, ...tally(expectations, rule) }))
    .filter(({ evaluated }) => evaluated > 0)
    .reverse();
  const worst = Math.max(...trend.map(({ failed, evaluated }) => failed / evaluated)) || 1;
  const lately = tally(
    history.flatMap(({ expectations }) => expectations),
    rule,
  );
  return (
    <li class="rule" aria-label={rule.name}>
      <div>
        <div class="bar">
          <b>{rule.name}</b>
          <span class="pill">{ACTIONS[rule.action]}</span>
        </div>
        <code>{rule.condition.sql}</code>
        <div>This update: {hasFailed ? <span class="bad">failed by this rule</span> : tallyText(now)}</div>
        {trend.length > 0 && (
          <div class="dim">
            {counted(trend.length, 'recent update')}: {tallyText(lately)}
          </div>
        )}
      </div>
      <div
        class="trend"
        role="img"
        aria-label={`Failed, oldest update first: ${trend.map(({ failed, evaluated }) => percentage(failed, evaluated)).join(', ')}`}
      >
        {trend.map((point) => (
          <span
            class={point.failed > 0 ? 'warn' : 'good'}
            style={{ height: `${(100 * point.failed) / point.evaluated / worst}%` }}
            title={`${moment(point.startedAt)}: ${tallyText(point)}`}
          />
        ))}
      </div>
    </li>
  );
}

function Quarantined({ table, rules, version }: { table: string; rules: Expectation[]; version: string }): JSX.Element {
  const [rule, setRule] = useState('');
  const filter = rule && ` WHERE contains(_failed_rules, ${literal(rule)})`;
  return (
    <>
      <div class="bar">
        <h3>Latest rows of {table}</h3>
        <select class="push" aria-label="Broken rule" onChange={(event) => setRule(event.currentTarget.value)}>
          <option value="">Any rule</option>
          {rules.map(({ name }) => (
            <option value={name}>{name}</option>
          ))}
        </select>
      </div>
      <QueriedRows
        sql={`SELECT * FROM ${identifier(table)}${filter} ORDER BY _quarantined_at DESC`}
        most={50}
        version={version}
      />
    </>
  );
}
