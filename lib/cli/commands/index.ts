import { Option, type Command } from 'commander';
import { ANALYST_COMMAND } from '../../pipeline/python/protocol.js';
import type { Rewind } from '../../update/runtime.js';
import { backfill, duration, port, setting, tableList, wholeNumber, type ConfOptions } from '../arguments.js';
import type { UpdateOptions } from '../running/run-update.js';
import type { StackOptions } from '../target/options.js';
import type { DoctorOptions } from './doctor.js';
import type { GraphOptions } from './graph.js';
import type { HistoryOptions } from './history.js';
import type { InitOptions } from './init/init.js';
import type { LineageOptions } from './lineage.js';
import type { LogsOptions } from './logs.js';
import type { PruneOptions } from './prune.js';
import type { QueryOptions } from './query.js';
import type { RepairOptions } from './repair.js';
import type { RunOptions } from './run.js';
import type { TestOptions } from './test.js';
import type { UiOptions } from './ui/command.js';

type Folder = string | undefined;

const conf = (): Option =>
  new Option('--conf <key=value>', 'set a configuration value; can be repeated').argParser(setting);

/** Declares every command. A command's code is loaded only when it is called, and passes its exit code to `exit`. */
export function declareCommands(program: Command, exit: (code: number) => void): void {
  const command = (usage: string, description: string, example: string): Command =>
    program.command(usage).description(description).addHelpText('after', `\nExample:\n  lakeline ${example}`);
  const alsoOnAws = (...args: Parameters<typeof command>): Command =>
    command(...args)
      .option('--stack <name>', 'act on the pipeline deployed in this CloudFormation stack')
      .option('--pipeline <name>', 'which pipeline, if the stack holds several');

  const selecting = (...args: Parameters<typeof command>): Command =>
    alsoOnAws(...args)
      .option('--refresh <tables>', 'update only these tables', tableList)
      .option('--full-refresh <tables>', 'rebuild only these tables from what their sources hold now', tableList)
      .addOption(
        new Option('--full-refresh-all', 'rebuild every table that allows it').conflicts(['refresh', 'fullRefresh']),
      )
      .option('--cascade', 'with --full-refresh, also rebuild all that is downstream')
      .option(
        '--replace-where <table=predicate>',
        'backfill this range of a REPLACE WHERE table; can be repeated',
        backfill,
      );
  const repairing = (declared: Command): Command =>
    declared
      .option('--dry-run', 'list the tables, batches and rows, and change nothing')
      .addOption(conf())
      .option('--json', 'print the report as JSON');

  command('init <DIR>', 'write a small pipeline with sample data, a test and a CDK app', 'init shop --language sql')
    .addOption(
      new Option('--language <language>', 'what to declare it in')
        .choices(['typescript', 'sql', 'python'])
        .default('typescript'),
    )
    .action(async (folder: string, options: InitOptions) =>
      exit((await import('./init/init.js')).init(folder, options)),
    );

  selecting('run [DIR]', 'run one update', 'run examples/retail --refresh gold_daily_sales')
    .addOption(
      new Option('--continuous', 'run updates until stopped').conflicts([
        'fullRefresh',
        'fullRefreshAll',
        'cascade',
        'replaceWhere',
      ]),
    )
    .option('-y, --yes', 'do not ask before a full refresh that loses rows')
    .option('--interval <time>', 'the pause between continuous updates, such as 30s', duration)
    .addOption(
      new Option('--mode <mode>', 'development fails at once; production retries transient errors').choices([
        'development',
        'production',
      ]),
    )
    .addOption(conf())
    .option('--json', 'print the report as JSON')
    .action(async (folder: Folder, options: RunOptions) => exit(await (await import('./run.js')).run(folder, options)));

  alsoOnAws(
    'query [DIR] [SQL]',
    'run Athena SQL over the tables, the published views and event_log',
    'query examples/retail "SELECT * FROM gold_daily_sales LIMIT 5"',
  )
    .addOption(
      new Option('--format <format>', 'how to print the rows').choices(['table', 'csv', 'json']).default('table'),
    )
    .action(async (first: Folder, second: string | undefined, options: QueryOptions) => {
      const [folder, sql] = second === undefined && options.stack ? [undefined, first] : [first, second];
      exit(await (await import('./query.js')).query(folder, sql, options));
    });

  selecting(
    'plan <DIR>',
    'show what the next update would read, and how each table would refresh; writes nothing',
    'plan examples/retail',
  )
    .addOption(conf())
    .option('--json', 'print it as JSON')
    .action(async (folder: string, options: RunOptions) =>
      exit(await (await import('./plan.js')).plan(folder, options)),
    );

  program
    .command(ANALYST_COMMAND, { hidden: true })
    .description("answer Python's questions about a DataFrame's columns; Lakeline starts this itself")
    .addHelpText('after', `\nExample:\n  lakeline ${ANALYST_COMMAND}`)
    .action(async () => exit(await (await import('./python-analyst/command.js')).answerPython()));

  command('validate <DIR>', 'report every problem in the definition; writes nothing', 'validate examples/retail')
    .addOption(conf())
    .action(async (folder: string, options: ConfOptions) =>
      exit(await (await import('./validate.js')).validate(folder, options)),
    );

  alsoOnAws(
    'doctor [DIR]',
    "check the AWS account before a deploy; with --stack, try the deployed pipeline's roles on scratch tables",
    'doctor examples/retail',
  )
    .option('--database <name>', 'the databaseName that will be deployed, if it is not lakeline_DIR')
    .addOption(conf())
    .option('--json', 'print a report for a bug, without account ids')
    .action(async (folder: Folder, options: DoctorOptions) =>
      exit(await (await import('./doctor.js')).doctor(folder, options)),
    );

  command('test <DIR>', 'run the unit tests in its *.test.yaml files; writes nothing', 'test examples/cdc --name late')
    .option('--name <text>', 'only the tests whose name or file holds this text')
    .addOption(conf())
    .action(async (folder: string, options: TestOptions) =>
      exit(await (await import('./test.js')).test(folder, options)),
    );

  command(
    'render <DIR> [TABLE]',
    'print the Athena SQL of each flow; writes nothing',
    'render examples/retail gold_daily_sales',
  )
    .addOption(conf())
    .action(async (folder: string, table: string | undefined, options: ConfOptions) =>
      exit(await (await import('./render.js')).render(folder, table, options)),
    );

  alsoOnAws('graph [DIR]', 'show what each dataset reads; writes nothing', 'graph examples/retail --format mermaid')
    .addOption(new Option('--format <format>', 'how to show it').choices(['text', 'mermaid', 'json']).default('text'))
    .addOption(new Option('--json', 'the same as --format json').implies({ format: 'json' }))
    .addOption(conf())
    .action(async (folder: Folder, options: GraphOptions) =>
      exit(await (await import('./graph.js')).graph(folder, options)),
    );

  alsoOnAws(
    'lineage <DIR> [TABLE]',
    'show where a table or TABLE.COLUMN comes from, and what depends on it; writes nothing',
    'lineage examples/retail gold_daily_sales.total',
  )
    .usage('[options] [DIR] TABLE[.COLUMN]')
    .addOption(conf())
    .option('--json', 'print it as JSON')
    .action(async (first: string, second: string | undefined, options: LineageOptions) =>
      exit(await (await import('./lineage.js')).lineage(first, second, options)),
    );

  alsoOnAws('ui [DIR]', "serve the pipeline's page on this machine", 'ui examples/retail')
    .option('--port <port>', 'listen here (default: 4747, or any that is free)', port)
    .addOption(conf().conflicts('stack'))
    .action(async (folder: Folder, options: UiOptions) =>
      exit(await (await import('./ui/command.js')).ui(folder, options)),
    );

  alsoOnAws(
    'stop [DIR]',
    'stop the running update, and any that wait behind it',
    'stop --stack lakeline-retail',
  ).action(async (folder: Folder, options: StackOptions) =>
    exit(await (await import('./stop.js')).stop(folder, options)),
  );

  alsoOnAws('history [DIR]', 'list the latest updates', 'history examples/retail --limit 5')
    .option('--limit <count>', 'how many', wholeNumber, 20)
    .option('--json', 'print them as JSON')
    .action(async (folder: Folder, options: HistoryOptions) =>
      exit(await (await import('./history.js')).history(folder, options)),
    );

  alsoOnAws('logs [DIR]', "print an update's events", 'logs examples/retail --level warn')
    .option('--update <id>', 'which update, by its id or the start of that (default: the latest)')
    .option('--table <name>', 'only the events of this dataset')
    .addOption(
      new Option('--level <level>', 'only from this level up')
        .choices(['info', 'metrics', 'warn', 'error'])
        .default('info'),
    )
    .option('-f, --follow', 'go on until the update ends')
    .option('--json', 'print each event as a line of JSON')
    .action(async (folder: Folder, options: LogsOptions) =>
      exit(await (await import('./logs.js')).logs(folder, options)),
    );

  repairing(
    alsoOnAws(
      'rewind [DIR]',
      'take back updates from tables and all downstream, for the next update to replay',
      'rewind examples/retail --tables silver_orders --back 1',
    )
      .requiredOption('--tables <tables>', 'the streaming tables where the mistake begins', tableList)
      .addOption(
        new Option('--back <count>', 'the last updates that wrote to them').argParser(wholeNumber).conflicts('to'),
      )
      .option('--to <point>', 'all after this update, or this time in UTC, such as 2026-03-01T14:30'),
  ).action(async (folder: Folder, options: RepairOptions & Rewind) =>
    exit(await (await import('./repair.js')).rewind(folder, options)),
  );

  repairing(
    alsoOnAws(
      'reload [DIR] [PATH...]',
      'replace what loaded files gave by what they hold now; with no path, all that have changed',
      'reload examples/retail landing/orders/day-2.csv',
    ),
  ).action(async (first: Folder, paths: string[], options: RepairOptions) =>
    exit(await (await import('./repair.js')).reload(first === undefined ? [] : [first, ...paths], options)),
  );

  repairing(
    alsoOnAws(
      'erase [DIR] [WORDS...]',
      'remove the rows with these values and all made from them, purge their bytes, and keep the values out',
      'erase examples/cdc customers_bronze.id 42',
    )
      .usage('[options] [DIR] TABLE.COLUMN VALUE...')
      .option('--values-from <file>', 'also the values in this file, one to a line; - is standard input'),
  ).action(async (first: Folder, words: string[], options: RepairOptions) =>
    exit(await (await import('./repair.js')).erase(first === undefined ? [] : [first, ...words], options)),
  );

  alsoOnAws(
    'optimize [DIR]',
    'compact and vacuum tables now, rather than when they need it',
    'optimize --stack lakeline-retail --tables silver_orders',
  )
    .option('--tables <tables>', 'only these', tableList)
    .addOption(conf())
    .option('--json', 'print the report as JSON')
    .action(async (folder: Folder, options: UpdateOptions & { tables?: string[] }) =>
      exit(
        await (await import('../running/run-update.js')).runUpdate(folder, { optimize: options.tables ?? [] }, options),
      ),
    );

  alsoOnAws(
    'prune [DIR]',
    'drop the tables and views that are no longer in the definition, with their data',
    'prune examples/retail --dry-run',
  )
    .option('--tables <tables>', 'only these', tableList)
    .option('--dry-run', 'list them, and drop nothing')
    .addOption(conf())
    .option('--json', 'print the report as JSON')
    .action(async (folder: Folder, options: PruneOptions) =>
      exit(await (await import('./prune.js')).prune(folder, options)),
    );
}
