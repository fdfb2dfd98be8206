import { UserError } from '../../../common/errors.js';
import { closestMatch } from '../../../common/suggest.js';
import {
  FILE_OPTIONS,
  SYNONYMS,
  UNSUPPORTED,
  WITHOUT_EFFECT,
} from '../../../sources/files/definition/option-schema.js';
import { kafkaSql } from './kafka.js';
import { Options } from './options.js';
import type { Read } from './plan.js';
import { nameSql, pathSql, refuseSecret, textSql } from './spelling.js';
import { schemaSql } from './types.js';

type Notice = (message: string) => void;

/** These options of Spark's readers change the rows, and Lakeline lacks them. Each may be given its default value. */
const LACKING: Record<string, string | undefined> = {
  allowbackslashescapinganycharacter: 'false',
  allowcomments: 'false',
  allownumericleadingzeros: 'false',
  allowunquotedcontrolchars: 'false',
  allowunquotedfieldnames: 'false',
  avroschema: undefined,
  badrecordspath: undefined,
  basepath: undefined,
  chartoescapequoteescaping: undefined,
  cleansource: 'off',
  dropfieldifallnull: 'false',
  emptyvalue: '',
  infertimestamp: 'false',
  linesep: '\n',
  nanvalue: 'nan',
  negativeinf: '-inf',
  positiveinf: 'inf',
  preferdate: 'true',
  prefersdecimal: 'false',
  primitivesasstring: 'false',
  timezone: 'utc',
  unescapedquotehandling: 'stop_at_delimiter',
};

const KNOWN = [...Object.keys(FILE_OPTIONS.shape).map((name) => name.toLowerCase()), ...SYNONYMS.keys()];

/** Returns what to write after FROM. A read of several paths gives one relation for each. */
export function readSql(
  { isStreaming, namedTable, dataSource }: Read,
  settings: ReadonlyMap<string, string>,
  notice: Notice,
): string[] {
  const stream = isStreaming ? 'STREAM ' : '';
  const options = new Options((namedTable ?? dataSource)!.options);
  if (namedTable)
    return [stream + pathSql(namedTable.unparsedIdentifier) + tableOptions(options, Boolean(stream), notice)];
  const { format: written = 'delta', schema, paths = [] } = dataSource!;
  const format = written.toLowerCase().replace(/^com\.(databricks|crealytics)\.spark\./, '');
  if (format === 'kafka') return [stream + kafkaSql(options, notice)];
  if (/^(kinesis|pubsub|pulsar)$/.test(format)) return [`${stream}read_${format}()`];
  const all = [...paths, options.take('path') ?? []].flat();
  if (all.length === 0 && /^(cloudfiles|csv|json|parquet|avro|text|xml|excel|delta)$/.test(format))
    throw new UserError('load() needs a path');
  if (all.length === 0)
    throw new UserError(
      `the format ${written} is not supported; land its rows in files or Kafka, or read a table in Glue`,
    );
  if (format === 'delta') {
    const key = `lakeline.delta.${all[0]!.replace(/\/+$/, '')}`;
    const table = settings.get(key);
    if (table !== undefined) return [stream + pathSql(table) + tableOptions(options, Boolean(stream), notice)];
    refuseSecret(key);
    throw new UserError(
      `the format delta is not supported; register the table in Glue, and set the configuration value ${key} to its database.table`,
    );
  }
  if (schema) options.set('schema', schemaSql(schema));
  if (format !== 'cloudfiles') setReaderDefaults(options, format, Boolean(schema));
  else if (!options.has('cloudFiles.format')) throw new UserError('Auto Loader needs the option cloudFiles.format');
  setParserDefaults(options);
  const list = fileOptions(options, notice);
  for (const path of all) refuseSecret(path);
  return all.map(
    (path) => `${stream}${format === 'cloudfiles' ? 'cloud_files' : 'read_files'}(${textSql(path)}${list})`,
  );
}

/** Spark's own readers rescue nothing, and read a CSV file as headless text unless they are told otherwise. */
function setReaderDefaults(options: Options, format: string, hasSchema: boolean): void {
  const isCsv = format === 'csv';
  options.set('format', format);
  const infers = options.take('inferSchema');
  const defaults = {
    rescuedDataColumn: '',
    schemaEvolutionMode: hasSchema ? 'none' : 'addNewColumns',
    inferColumnTypes: isCsv || format === 'xml' ? (infers ?? String(!isCsv)) : undefined,
    header: isCsv ? 'false' : undefined,
    sep: isCsv && !options.has('delimiter') ? ',' : undefined,
  };
  for (const [name, value] of Object.entries(defaults))
    if (value !== undefined && !options.has(name)) options.set(name, value);
}

/** Where Lakeline's own parsers are stricter than Spark's, or guess more, they are told to do as Spark does. */
function setParserDefaults(options: Options): void {
  const given = (name: string): string | undefined =>
    (options.get(name) ?? options.get(`cloudFiles.${name}`))?.toLowerCase();
  const format = given('format');
  if (!/^(csv|json|xml)$/.test(format ?? '')) return;
  if (given('mode') === undefined) options.set('mode', 'PERMISSIVE');
  const byPosition = options.take('enforceSchema')?.toLowerCase() !== 'false';
  if (format !== 'csv') return;
  // A quoted empty cell is NULL too.
  if (given('nullValue') === undefined) options.set('nullValue', '');
  if (given('decimalSeparator') === undefined) options.set('decimalSeparator', '.');
  const rescues = given('rescuedDataColumn') || (given('schemaEvolutionMode') ?? 'none') !== 'none';
  if (!byPosition || rescues || !options.has('schema')) return;
  // A schema names the cells in their order, whatever the header says.
  if (given('header') === 'true') options.set('skipRows', String(Number(given('skipRows') ?? 0) + 1));
  options.set('header', 'false');
}

function fileOptions(options: Options, notice: Notice): string {
  const kept = options.entries.filter(([written, value]) => {
    const name = written.toLowerCase().replace(/^cloudfiles\./, '');
    if (Object.hasOwn(LACKING, name)) {
      if (LACKING[name] === value.toLowerCase()) return false;
      const advice = name === 'badrecordspath' ? 'keep such records with rescuedDataColumn' : 'remove it';
      if (!UNSUPPORTED.has(name)) throw new UserError(`the option ${written} is not supported; ${advice}`);
    }
    if (KNOWN.includes(name) || WITHOUT_EFFECT.has(name) || UNSUPPORTED.has(name)) return true;
    // Spark passes over an option that it does not know.
    const meant = closestMatch(name, Object.keys(FILE_OPTIONS.shape));
    notice(`the option ${written} has no meaning here, and is ignored${meant ? `; did you mean ${meant}?` : ''}`);
    return false;
  });
  for (const [, value] of kept) refuseSecret(value);
  return kept.map(([name, value]) => `, ${nameSql(name)} => ${textSql(value)}`).join('');
}

function tableOptions(options: Options, isStream: boolean, notice: Notice): string {
  const readsChanges = ['readChangeFeed', 'readChangeData'].map((name) => options.takeFlag(name)).includes(true);
  const skips = options.takeFlag('skipChangeCommits');
  const older = ['ignoreDeletes', 'ignoreChanges'].filter((name) => options.takeFlag(name));
  if (older.includes('ignoreChanges') && isStream && !readsChanges && !skips)
    throw new UserError('ignoreChanges, which gives rewritten rows again, is not supported; give skipChangeCommits');
  const skipsAll = isStream && !readsChanges && (skips || older.length > 0);
  if (skipsAll && !skips) notice('ignoreDeletes is taken as skipChangeCommits, which passes over updates too');
  const versions = ['startingVersion', 'endingVersion'].flatMap((name) => {
    const version = options.take(name);
    return version !== undefined && (isStream || readsChanges) ? `${name} = ${textSql(version)}` : [];
  });
  const timed = options.entries.find(([name]) => /^(version|timestamp)AsOf$|^(start|end)ingTimestamp$/i.test(name));
  if (timed) throw new UserError(`the option ${timed[0]} is not supported; remove it, or give startingVersion`);
  const ignored = options.entries.map(([name]) => name);
  if (ignored.length > 0) notice(`these options have no meaning here, and are ignored: ${ignored.join(', ')}`);
  const all = [
    ...(readsChanges ? ['readChangeFeed = true'] : []),
    ...(skipsAll ? ['skipChangeCommits'] : []),
    ...versions,
  ];
  return all.length > 0 ? ` WITH (${all.join(', ')})` : '';
}
