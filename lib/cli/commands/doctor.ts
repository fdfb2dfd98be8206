import { randomUUID } from 'node:crypto';
import type { DeploymentOutput } from '../../aws/contract/deployment.js';
import type { Finding } from '../../aws/contract/findings.js';
import { UsageError, UserError } from '../../common/errors.js';
import { redacted } from '../../doctor/redaction.js';
import { readsOf } from '../../pipeline/graph.js';
import { loadPipeline } from '../../pipeline/load/load.js';
import type { ConfOptions } from '../arguments.js';
import { FAILED } from '../exit-codes.js';
import { ownFolder } from '../../common/own-folder.js';
import { manifestIn } from '../manifest.js';
import { print, printable, say, stdoutColors } from '../output/terminal.js';
import { checkFolder } from '../target/local-pipeline.js';
import { quietSdk, targetOf, type StackOptions } from '../target/options.js';
import { databaseFor, nameFor } from './init/template.js';

export interface DoctorOptions extends StackOptions, ConfOptions {
  database?: string;
  json?: boolean;
}

export async function doctor(folder: string | undefined, options: DoctorOptions): Promise<number> {
  if (options.stack !== undefined && (options.database ?? options.conf) !== undefined)
    throw new UsageError('--database and --conf describe a pipeline before its deploy; leave them out with --stack');
  const target = await targetOf(folder ?? '.', options);
  const findings = await ('deployment' in target ? examineStack(target.deployment) : examineAccount(folder, options));
  const report = { lakeline: manifestIn(ownFolder())?.version, node: process.version, findings };
  print(
    options.json
      ? redacted(JSON.stringify(report, undefined, 2))
      : [...findings.map(lineOf), '', summary(findings)].join('\n'),
  );
  return findings.some(({ status }) => status === 'failed') ? FAILED : 0;
}

async function examineAccount(folder: string | undefined, { database, conf }: DoctorOptions): Promise<Finding[]> {
  quietSdk();
  const { probeAccount } = await import('../../doctor/account.js');
  if (folder === undefined) return probeAccount({ database });
  checkFolder(folder);
  const { graph, problems } = loadPipeline(folder, conf);
  problems.throwIfErrors();
  const usesMsk = readsOf(graph, 'kafka').some(({ source }) => !source.cluster);
  return probeAccount({ database: database ?? databaseFor(nameFor(folder)), usesMsk });
}

async function examineStack(deployment: DeploymentOutput): Promise<Finding[]> {
  if (deployment.alarmTopicArn === undefined)
    throw new UserError(
      `stack ${deployment.stack} was deployed by an earlier Lakeline, which has no doctor; deploy it again`,
    );
  const [{ runExecution }, { probeSurroundings }] = await Promise.all([
    import('../../aws/stack/executions.js'),
    import('../../doctor/surroundings.js'),
  ]);
  say("Trying the pipeline's roles on scratch tables. If you stop this command, the stack still removes them.");
  const [{ status, cause, outcome }, surroundings] = await Promise.all([
    runExecution(deployment, `doctor-${randomUUID()}`, { doctor: true }),
    probeSurroundings(deployment),
  ]);
  const unfinished: Finding = {
    probe: 'the state machine',
    status: 'failed',
    detail: `its execution ended as ${status}${cause ? `: ${cause}` : ''}`,
    cure: "see the execution in Step Functions' console, and run the doctor again",
  };
  return [...(outcome?.findings ?? [unfinished]), ...surroundings];
}

function lineOf({ probe, status, detail, cure }: Finding): string {
  const { green, yellow, red, dim } = stdoutColors;
  const color = { passed: green, warning: yellow, failed: red, skipped: dim }[status];
  const text = `${probe}${detail ? `: ${detail.replace(/\.$/, '')}` : ''}${cure ? `. What to do: ${cure}` : ''}`;
  return `${color(status.padEnd(8))} ${printable(text)}`;
}

function summary(findings: Finding[]): string {
  const words = { passed: 'passed', warning: 'with a warning', failed: 'failed', skipped: 'skipped' };
  const counts = Object.entries(words).flatMap(([status, word]) => {
    const count = findings.filter((finding) => finding.status === status).length;
    return count > 0 ? [`${count} ${word}`] : [];
  });
  return `${counts.join(', ')}.`;
}
