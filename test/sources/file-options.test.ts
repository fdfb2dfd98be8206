import { expect, it } from 'vitest';
import { loadLocalPipeline } from '../../lib/pipeline/load/stand-ins.js';
import { filesIn } from '../../lib/sources/files/definition/options.js';
import { formatByEnding } from '../../lib/sources/files/formats/index.js';
import { definitionFiles, tempFolder, writeFiles } from '../support/folder.js';

function problemsOf(format: string, options: string, path = 'in') {
  const folder = tempFolder();
  writeFiles(
    folder,
    definitionFiles(
      `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('${path}', format => '${format}', ${options})`,
    ),
  );
  return loadLocalPipeline(folder).problems.all.map(({ severity, message }) => `${severity}: ${message}`);
}

it.each([
  ['json', 'recursiveFileLookup => false'],
  ['json', "`cloudFiles.maxFileAge` => '14 days'"],
  ['json', 'readerCaseSensitive => true'],
  ['csv', 'multiLine => false'],
  ['csv', 'inferSchema => false'],
  ['csv', 'maxCharsPerColumn => 10'],
  ['parquet', 'mergeSchema => false'],
  ['parquet', "nullValue => 'NA'"],
  ['avro', "nullValue => 'NA'"],
  ['json', 'skipRows => 1'],
  ['excel', 'skipRows => 1'],
  ['text', 'header => true'],
  ['csv', 'headerRows => 0'],
  ['csv', "schemaHints => 'a INT', schema => 'a STRING'"],
  ['csv', "columnNameOfCorruptRecord => 'bad'"],
])('in %s, %s brings a warning', (format, options) => {
  const name = /(\w+)`? =>/.exec(options)![1];
  expect(problemsOf(format, options)).toEqual([expect.stringMatching(`^warning: t: the option ${name} is ignored`)]);
});

it.each([
  ['json', "multiLine => true, recursiveFileLookup => true, mergeSchema => true, schemaLocation => 'x', region => 'x'"],
  ['json', "sep => ';', header => true, nullValue => 'NA', dateFormat => 'dd.MM.yyyy', readerCaseSensitive => false"],
  ['csv', 'multiLine => true, inferSchema => true, maxCharsPerColumn => -1, maxColumns => 50000'],
  ['csv', "inferSchema => false, schema => 'a INT'"],
  ['parquet', "header => true, inferSchema => false, encoding => 'utf-8'"],
  ['xml', "rowTag => 'r', samplingRatio => 0.5"],
])('in %s, options that change no row bring none: %s', (format, options) => {
  expect(problemsOf(format, options)).toEqual([]);
});

it.each([
  ['xml', "nullValue => ''", 'XML needs the option rowTag'],
  ['xml', "rowTag => 'a/b'", "must be one element's name"],
  [
    'xml',
    "rowTag => 'r', rowValidationXSDPath => 'a.xsd'",
    'the option rowValidationXSDPath is not supported; declare a schema',
  ],
  ['excel', 'listSheets => true', 'give the option operation as listSheets'],
  ['excel', 'headerRows => 2', 'must be 0 or 1'],
  ['excel', "dataAddress => 'H10:C5'", 'such as Budget!C5:H10'],
  ['xlsx', 'headerRows => 1', 'give the format excel'],
])('in %s, %s is refused', (format, options, message) => {
  expect(problemsOf(format, options)).toEqual([expect.stringMatching(`^error: .*${message}`)]);
});

it('recursiveFileLookup brings no warning once the path is the glob that it advises', () => {
  expect(problemsOf('json', 'recursiveFileLookup => false', 'in/*.json')).toEqual([]);
});

it('an ignored option leaves the stored source as it is', () => {
  const stored = (options: string) => JSON.stringify(filesIn(`read_files('in'${options})`));
  expect(stored(", maxFileAge => '1 day', recursiveFileLookup => false")).toBe(stored(''));
});

it('a format is found behind the endings of compression', () => {
  const names = [
    'a.csv.zip',
    'a.JSON.gz.gz',
    'a.tsv.bz2',
    'a.json.snappy',
    'a.snappy.parquet',
    'a.xlsx',
    'a.xml.gz',
    'a.zip',
    'csv.gz',
    'a.csv/b',
  ];
  expect(names.map(formatByEnding)).toEqual([
    'csv',
    'json',
    'tsv',
    'json',
    'parquet',
    'excel',
    'xml',
    undefined,
    undefined,
    undefined,
  ]);
});
