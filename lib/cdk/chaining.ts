import { Token } from 'aws-cdk-lib';
import { Rule, RuleTargetInput } from 'aws-cdk-lib/aws-events';
import { SfnStateMachine } from 'aws-cdk-lib/aws-events-targets';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { UPDATE_ENDED } from '../aws/contract/metrics.js';
import { suggest } from '../common/suggest.js';
import type { Graph } from '../pipeline/graph.js';
import { DefinitionError, type Problem } from '../pipeline/problems.js';
import { existingTablesOf } from '../sources/existing/cdk/index.js';
import type { ReadFromOptions } from './props.js';
import type { Readers } from './readers.js';

/** Describes the pipeline whose tables are read. */
export interface Upstream {
  name: string;
  database: string;
  readers: Readers;
}

/** Holds which other pipelines one pipeline reads. */
export class Chaining {
  /** Maps each name that the SQL uses for another pipeline to that pipeline's database. */
  readonly databases = new Map<string, string>();
  private readonly tables = new Map<Readers, string[]>();

  constructor(
    private readonly scope: Construct,
    private readonly graph: Graph,
  ) {}

  /** Lets `reader` read those of the upstream's tables that the graph names, and has their changes start `machine`. */
  add(upstream: Upstream, { as, trigger = true }: ReadFromOptions, reader: IGrantable, machine: IStateMachine): void {
    const names = as === undefined ? [upstream.name, upstream.database].map(asSqlName) : [asSqlName(as)];
    const all = existingTablesOf(this.graph);
    const reads = all.filter(({ database }) => names.includes(database));
    const fault = (message: string): Error => new Error(`${this.scope.node.path}: readFrom ${message}`);
    if (reads.length === 0)
      throw fault(`finds no table named ${names[0]}.TABLE in the SQL; give the name that the SQL uses, with "as"`);
    if (reads.some(({ database }) => this.databases.has(database)))
      throw fault(`was already called for ${reads[0]!.database}; give each pipeline a name of its own, with "as"`);

    const owned = upstream.readers.tables;
    const problems = reads.flatMap(({ table, location }): Problem[] => {
      const message = `the pipeline ${upstream.name} has no table ${table}${suggest(table, owned)}`;
      return owned.includes(table) ? [] : [{ severity: 'error', location, message }];
    });
    if (problems.length > 0) throw new DefinitionError(problems);

    for (const { database } of reads) this.databases.set(database, upstream.database);
    const tables = [...new Set(reads.map(({ table }) => table))];
    this.tables.set(upstream.readers, [...(this.tables.get(upstream.readers) ?? []), ...tables]);
    for (const table of tables) upstream.readers.grantNamed(reader, table);
    if (!trigger) return;
    new Rule(this.scope, `After-${reads[0]!.database}`, {
      eventPattern: {
        source: [UPDATE_ENDED.source],
        detailType: [UPDATE_ENDED.detailType],
        detail: { database: [upstream.database], changedTables: tables },
      },
      targets: [new SfnStateMachine(machine, { input: RuleTargetInput.fromObject({ cause: 'UPSTREAM_UPDATE' }) })],
    });
  }

  /** Lets someone else read the same tables. */
  grantRead(grantee: IGrantable): void {
    for (const [readers, tables] of this.tables) for (const table of tables) readers.grantNamed(grantee, table);
  }
}

function asSqlName(name: string): string {
  return Token.isUnresolved(name) ? name : name.toLowerCase();
}
