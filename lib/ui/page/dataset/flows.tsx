import type { JSX } from 'preact';
import { counted } from '../../../common/formatting.js';
import type { Changes, ColumnChoice } from '../../../pipeline/cdc/changes.js';
import { flowsInto, type Dataset, type Flow, type Graph } from '../../../pipeline/graph.js';
import { partitionName } from '../../../sql/layout.js';
import { SqlText } from '../parts/sql-text.js';

export function Flows({ dataset, graph }: { dataset: Dataset; graph: Graph }): JSX.Element {
  const settings = {
    'Partitioned by': dataset.partitionBy.map(partitionName).join(', '),
    'Clustered by': dataset.clusterBy?.join(', '),
    'Duplicates dropped by': dataset.dropDuplicates?.join(', '),
    'Change feed': dataset.changeFeed ? 'on' : undefined,
    Retention: dataset.retention && `${counted(dataset.retention.days, 'day')}, by ${dataset.retention.column}`,
    ...dataset.properties,
  };
  return (
    <>
      {flowsInto(graph, dataset.name).map((flow) => (
        <>
          <h3>
            {flow.name === dataset.name ? 'Query' : `Flow ${flow.name}`}{' '}
            <span class="dim">{[`${flow.location.file}:${flow.location.line}`, ...traitsOf(flow)].join(' · ')}</span>
          </h3>
          <SqlText sql={flow.query.sql} />
          {flow.replaceWhere && <Settings settings={{ 'Replaces the rows where': flow.replaceWhere.sql }} />}
          {flow.changes && <ChangeRules {...flow.changes} />}
        </>
      ))}
      <Settings settings={settings} />
    </>
  );
}

function ChangeRules({ scdType, columns, tracked, ignoreNulls, replaces }: Changes): JSX.Element {
  const settings = {
    Columns: choiceText(columns),
    'History tracked on': scdType === 2 ? choiceText(tracked) : undefined,
    'NULL updates ignored on': ignoreNulls && choiceText(ignoreNulls),
  };
  return (
    <>
      <p class="dim">
        {replaces
          ? 'Lakeline writes this query to read the new rows. Each key keeps all the rows of its highest sequence.'
          : 'Lakeline writes this query to read the changes, which it then applies by key.'}
      </p>
      <Settings settings={settings} />
    </>
  );
}

function choiceText(choice: ColumnChoice): string {
  if ('only' in choice) return choice.only.join(', ');
  return choice.except.length === 0 ? 'all' : `all except ${choice.except.join(', ')}`;
}

function Settings({ settings }: { settings: Record<string, string | undefined> }): JSX.Element {
  return (
    <dl>
      {Object.entries(settings)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </>
        ))}
    </dl>
  );
}

function traitsOf({ once, changes, replaceWhere }: Flow): string[] {
  const keyed =
    changes && `${changes.replaces ? 'REPLACE USING' : `SCD ${changes.scdType} by`} ${changes.keys.join(', ')}`;
  return [...(keyed ? [keyed] : []), ...(replaceWhere ? ['REPLACE WHERE'] : []), ...(once ? ['runs once'] : [])];
}
