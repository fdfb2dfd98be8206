import { describe, expect, test } from 'vitest';
import { readCsv } from './csv-support.js';

const CSV = "format => 'csv'";
const said = (...parts: string[]): unknown[] => parts.map((part) => expect.stringContaining(part));

type Case = [name: string, options: string, file: string | Buffer, lines: string[], warnings?: string[]];

function cases(list: Case[]): void {
  test.each(list)('%s', async (...[, options, file, lines, warnings = []]) => {
    expect(await readCsv(options, { a: file })).toEqual({ lines, warnings: said(...warnings) });
  });
}

describe('the header is found', () => {
  const log = '#Version: 1.0\n#Fields: date cs(Host) sc-status\n2024-03-01\ta\t200\n2024-03-02\tb\t404\n';
  const summary =
    'Item,,Sum\nOpening,,"100.50"\nClosing,,"93.75"\n\nDay,Item,Amount,Left\n2024-03-01,Shop,-4.25,96.25\n';
  cases([
    [
      'in the comments of a CloudFront log',
      "format => 'tsv'",
      log,
      ['date date|cs_host varchar|sc_status bigint', '2024-03-01|a|200', '2024-03-02|b|404'],
    ],
    [
      'in those of an IIS log',
      CSV,
      '#Software: IIS\n#Fields: c-ip n\na 1\n#Fields: c-ip n\nb 2\n',
      ['c_ip varchar|n bigint', 'a|1', 'b|2'],
    ],
    [
      'in a schema with its own names for a log',
      `${CSV}, schema => 'date DATE, host STRING, status INT'`,
      log,
      ['date date|host varchar|status integer', '2024-03-01|a|200', '2024-03-02|b|404'],
    ],
    [
      'below comments',
      CSV,
      '# made by hand\n# on Monday\nname,city\nAl,Oslo\n',
      ['name varchar|city varchar', 'Al|Oslo'],
      ["comment as '#'"],
    ],
    ['though it starts with #', CSV, '#,city\n1,Oslo\n', ['no bigint|city varchar', '1|Oslo']],
    [
      'below a summary',
      CSV,
      summary,
      ['day date|item varchar|amount double|left double', '2024-03-01|Shop|-4.25|96.25'],
      ['skipRows as 4'],
    ],
    [
      'where skipRows says',
      `${CSV}, skipRows => 4`,
      summary,
      ['day date|item varchar|amount double|left double', '2024-03-01|Shop|-4.25|96.25'],
    ],
    ['though a separator ends it alone', CSV, 'id,v,\n1,a\nid,v,\n2,b\n', ['id bigint|v varchar', '1|a', '2|b']],
    ['though years name its columns', CSV, 'land,2023\nfr,1\n', ['land varchar|2023 bigint', 'fr|1']],
  ]);

  test('though it is longer than the first bytes that are read', async () => {
    const names = ['a', 'b', 'c'].map((letter) => `${letter}${' '.repeat(99_000)}`);
    expect((await readCsv(CSV, { a: `${names.join()}\n1,2,3\n` })).lines).toEqual([
      'a bigint|b bigint|c bigint',
      '1|2|3',
    ]);
  });
});

describe('a doubtful guess comes with the option that settles it', () => {
  const strayQuotes = 'id\ttitle\tn\n1\t"Odd\t7\n2\tSingle 12"\t8\n';
  const total = 'id,amount\n1,9.5\n2,10.5\n"Total",20\n';
  cases([
    [
      'a first line of data',
      CSV,
      'logs,a.txt,10\nlogs,b.txt,20\n',
      ['logs varchar|a_txt varchar|10 bigint', 'logs|b.txt|20'],
      ['set header to false'],
    ],
    [
      'a summary as wide as the table',
      CSV,
      'k,v\na,1\n\nday,n\nb,2\n',
      ['k varchar|v varchar', 'a|1', 'day|n', 'b|2'],
      ['skipRows as 3', 'because of n'],
    ],
    [
      'stray quotes',
      "format => 'tsv'",
      strayQuotes,
      ['id bigint|title varchar|n bigint', '1|Odd\t7\n2\tSingle 12|8'],
      ["quote as ''"],
    ],
    [
      'stray quotes, settled',
      "format => 'tsv', quote => ''",
      strayQuotes,
      ['id bigint|title varchar|n bigint', '1|"Odd|7', '2|Single 12"|8'],
    ],
    ['but an address is none', CSV, 'id,to\n1,"Main St\nOslo, NO"\n', ['id bigint|to varchar', '1|Main St\nOslo, NO']],
    ['a total', CSV, total, ['id varchar|amount double', '1|9.5', '2|10.5', 'Total|20.0'], [`comment as '"Total",'`]],
    ['a total, settled', `${CSV}, comment => '"Total",'`, total, ['id bigint|amount double', '1|9.5', '2|10.5']],
    [
      'a total with no label',
      CSV,
      'id,name,amount\n1,a,9.5\n2,b,10.5\n,,20\n',
      ['id bigint|name varchar|amount double', '1|a|9.5', '2|b|10.5', '∅|∅|20.0'],
      ["comment as ',,'"],
    ],
    [
      'a tiny total below zero',
      CSV,
      'k,p\na,-0.001\nb,-0.002\n,-0.003\n',
      ['k varchar|p double', 'a|-0.001', 'b|-0.002', '∅|-0.003'],
      ["comment as ','"],
    ],
    [
      'a total with an exponent',
      CSV,
      'k,p\na,1.0e2\nb,2.5E+1\n,1.25e2\n',
      ['k varchar|p double', 'a|100.0', 'b|25.0', '∅|125.0'],
      ["comment as ','"],
    ],
    [
      'a named total with an exponent',
      CSV,
      'k,p\na,0.5\nTotal,5e-1\n',
      ['k varchar|p double', 'a|0.5', 'Total|0.5'],
      ["comment as 'Total,'"],
    ],
    ['but a row with no key is none', CSV, 'id,n\n1,9\n2,10\n,20\n', ['id bigint|n bigint', '1|9', '2|10', '∅|20']],
    [
      'nor is a blank row below tiny figures',
      CSV,
      'k,p\na,0.001\nb,0.002\n,\n',
      ['k varchar|p double', 'a|0.001', 'b|0.002'],
    ],
    [
      'nor is another tiny figure',
      CSV,
      'k,p\na,0.001\nb,0.002\n,0.004\n',
      ['k varchar|p double', 'a|0.001', 'b|0.002', '∅|0.004'],
    ],
    [
      "a point beside another column's decimal commas",
      CSV,
      'price;lat\n1.234,5;52.520\n',
      ['price double|lat double', '1234.5|52520.0'],
      ['52.520 was read as 52520, as other columns write their numbers; if that is right, give decimalSeparator'],
    ],
    ['but its own column settles it', CSV, 'a;n\nx;1,5\ny;52.520\n', ['a varchar|n double', 'x|1.5', 'y|52520.0']],
    [
      'and so does the option',
      `${CSV}, decimalSeparator => ','`,
      'a;n\n1,5;1.200\n',
      ['a double|n double', '1.5|1200.0'],
    ],
    ["Hive's separator", CSV, 'a\x01b\n1\x012\n', ['a_b varchar', '1\x012'], [String.raw`sep as '\u0001'`]],
    [
      "Hive's separator, settled",
      String.raw`${CSV}, sep => '\u0001'`,
      'a\x01b\n1\x012\n',
      ['a bigint|b bigint', '1|2'],
    ],
    ['a lone value that equals the header', CSV, 'word\na\nword\n', ['word varchar', 'a'], ['skipRows to 1']],
    ['that value, settled', `${CSV}, header => false, skipRows => 1`, 'word\na\nword\n', ['_c0 varchar', 'a', 'word']],
    ['but a name is none', CSV, 'firm,land\nBP,uk\nTotal,fr\n', ['firm varchar|land varchar', 'BP|uk', 'Total|fr']],
    [
      'n/a among numbers',
      CSV,
      'n,code\nn/a,NA\n9.5,DE\n',
      ['n varchar|code varchar', 'n/a|NA', '9.5|DE'],
      ['column n holds numbers, and is kept as text because of n/a'],
    ],
    [
      'two such words',
      CSV,
      'n\nn/a\nNA\n1\n',
      ['n varchar', 'n/a', 'NA', '1'],
      ['n/a and NA; the option nullValue takes only one'],
    ],
    [
      'a total with no figure',
      CSV,
      'id,n\n1,a\nSumme,\n',
      ['id varchar|n varchar', '1|a', 'Summe|∅'],
      ["comment as 'Summe,'"],
    ],
    ['a spreadsheet error', CSV, 'n\n#DIV/0!\n1\n', ['n varchar', '#DIV/0!', '1'], ['because of #DIV/0!']],
    ['negatives in brackets', CSV, 'n\n(2.5)\n1\n', ['n varchar', '(2.5)', '1'], ['schemaHints']],
    ['n/a, settled', `${CSV}, nullValue => 'n/a'`, 'n\nn/a\n9.5\n', ['n double', '∅', '9.5']],
  ]);

  test('n/a in many first rows, and numbers in another file', async () => {
    const { warnings } = await readCsv(CSV, { a: `id,n\n${'1,n/a\n'.repeat(2500)}`, b: 'n,id\n5,2\n' });
    expect(warnings).toEqual(said('in/a: column n holds numbers'));
  });

  test('one of two headers that give one name', async () => {
    const { warnings } = await readCsv(CSV, { a: 'id,Env,env\n1,A,a\n', b: 'id,env\n2,b\n' });
    expect(warnings).toEqual(said('in/a: several headers give one name', 'in/b: its header env was loaded as env'));
  });
});

describe.each([
  ['as it is', CSV],
  ['rewritten', `${CSV}, comment => '#'`],
])('a file read %s', (_, options) => {
  cases([
    ['keeps a lone empty value, and no blank line', options, 'v\na\n""\n\nb\n', ['v varchar', 'a', '', 'b']],
    [
      'skips a header that is repeated behind a byte-order mark',
      options,
      '\ufeffid,v\n1,a\n\ufeffid,v\n2,b\n\ufeff"id","v"\n3,c\n',
      ['id bigint|v varchar', '1|a', '2|b', '3|c'],
    ],
  ]);
});

describe('an error that a download has saved', () => {
  const sound = 'id,v\n1,a\n';
  test.each([
    ['HTML', '<!DOCTYPE html>\n<html><body>Sorry, try again</body></html>\n'],
    ['XML', '<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>'],
    ['JSON', '{"message": "Forbidden", "status": 403}'],
    ['JSON', '{\n  "message": "Forbidden",\n  "status": 403\n}\n'],
  ])('in %s is refused by name, or skipped, and adds no column', async (language, saved) => {
    await expect(readCsv(CSV, { a: saved, b: sound })).rejects.toThrow(new RegExp(`in/a .* it is ${language} and not`));
    for (const schema of ['', ", schema => 'id BIGINT, v STRING'"])
      expect(await readCsv(`${CSV}, ignoreCorruptFiles => true${schema}`, { a: saved, b: sound })).toMatchObject({
        lines: ['id bigint|v varchar', '1|a'],
        warnings: expect.arrayContaining(said('in/a')),
      });
  });

  test('in plain text is refused too, but a header with no rows is not', async () => {
    await expect(readCsv(CSV, { a: '404: Not Found', b: sound })).rejects.toThrow(/in\/a .* its only line, 404: Not/);
    expect((await readCsv(CSV, { a: 'id\n', b: sound })).lines).toEqual(['id bigint|v varchar', '1|a']);
  });
});

describe('backslashes', () => {
  const schema = `${CSV}, header => false, schema => 'id INT, s STRING'`;
  const head = 'id integer|s varchar';
  cases([
    [
      'as Spark writes them',
      schema,
      '1,"a \\"b\\", \\\\"\n2,\\\\host\\c\n',
      [head, '1|a "b", \\', '2|\\\\host\\c'],
      ['option escape'],
    ],
    ['in every record', schema, '1,"\\"a\\","\n', [head, '1|"a",'], ['option escape']],
    [
      'as Redshift writes them',
      schema,
      '1,a\\,b\n2,c\\\nd\n3,C:\\\\e\n',
      [head, '1|a,b', '2|c\nd', '3|C:\\e'],
      ['option escape'],
    ],
    ['from Redshift, only before themselves', `${schema}, escape => '\\\\'`, '3,C:\\\\e\n', [head, '3|C:\\e']],
    ['from Redshift, in quotes', `${schema}, escape => '\\\\'`, '"1","a\\,b\\\nc\\""\n', [head, '1|a,b\nc"']],
    [
      'are text in RFC 4180, even beside a broken record',
      `${schema}, mode => 'DROPMALFORMED'`,
      '1,"C:\\"\n2,a\\\\\n3\n',
      [head, '1|C:\\', '2|a\\\\', '∅|∅|{"_corrupt_record":"3"}'],
      ['dropped'],
    ],
  ]);
});

test('in mode PERMISSIVE, a record with more or fewer cells keeps those it has', async () => {
  const options = `${CSV}, schema => 'id INT, s STRING', mode => 'PERMISSIVE', rescuedDataColumn => 'r'`;
  expect(await readCsv(options, { a: 'id,s\n1\n2,"b\nb",,more\n3,c\n' })).toEqual({
    lines: ['id integer|s varchar', '1|∅', '2|b\nb|{"_c3":"more"}', '3|c'],
    warnings: expect.arrayContaining(said('2 records have more or fewer than 2 cells')),
  });
});

describe('ordinary values fit', () => {
  const fine = '2024-03-01T10:00:00.1234567Z\n9999-12-31 23:59:59.9999999\n';
  const cut = ['2024-03-01 10:00:00.123456', '9999-12-31 23:59:59.999999'];
  cases([
    ['seven digits of a second', CSV, `at\n${fine}`, ['at timestamp(6)', ...cut], ['cut to microseconds']],
    [
      'the same, far down',
      CSV,
      `at\n${'2024-03-01\n'.repeat(40)}${fine}`,
      ['at timestamp(6)', ...Array(40).fill('2024-03-01 00:00:00'), ...cut],
      ['cut to microseconds'],
    ],
    [
      'NaN and infinities',
      CSV,
      'x,word\n1,nan\nNaN,Al\n-inf,Inf\n',
      ['x double|word varchar', '1.0|nan', 'nan|Al', '-inf|Inf'],
    ],
    [
      'an exponent in a decimal',
      `${CSV}, schema => 'n DECIMAL(12,8)'`,
      'n\n1.2E-7\n0E-10\n',
      ['n decimal(12,8)', '0.00000012', '0.00000000'],
    ],
    [
      'but no number that a spreadsheet has shortened',
      `${CSV}, schemaHints => 'n BIGINT'`,
      'n\n1e+05\n1.23457E+11\n',
      ['n bigint', '100000', '∅|{"n":"1.23457E+11"}'],
      ['do not fit'],
    ],
    [
      'seconds since 1970',
      `${CSV}, schemaHints => 'at TIMESTAMP'`,
      'at\n1709287200\n1709287200000\n',
      ['at timestamp(6)', '2024-03-01 10:00:00', '∅|{"at":"1709287200000"}'],
      ['timestampUnit'],
    ],
    [
      'grouped digits',
      CSV,
      'a;b\n1.234.567;1\u202f234\n12.000;5\n',
      ['a bigint|b bigint', '1234567|1234', '12000|5'],
      ['such as 1.234.567, read as whole numbers; if they are codes'],
    ],
    [
      'but no addresses or telephone numbers',
      CSV,
      'ip,tel\n10.100.200.100,912 345 678\n10.100.200.101,913 345 678\n',
      ['ip varchar|tel varchar', '10.100.200.100|912 345 678', '10.100.200.101|913 345 678'],
      ['column tel holds numbers'],
    ],
    [
      'a space after each comma',
      CSV,
      'n, paid, day, at\n1, true, 2024-03-01, 2024-03-01 10:00:00\n',
      ['n bigint|paid boolean|day date|at timestamp(6)', '1|true|2024-03-01|2024-03-01 10:00:00'],
    ],
  ]);
});

describe('DMS files with no header', () => {
  const options = "format => 'dms', header => false, schema => 'code STRING, name STRING, city STRING'";
  test.each([
    ['LOAD1.csv', 'k,a\n', ['k|a|∅|I'], ['before city came']],
    ['LOAD1.csv', 'I,k,a,b\n', ['k|a|b|I'], []],
    ['LOAD1.csv', 'k,a,b,new\n', ['k|a|b|I'], ['not loaded: _c3']],
    ['2024.csv', 'U,k,a\nD,k,a,b\n', ['k|a|∅|U', 'k|a|b|D'], ['before city came']],
    ['2024.csv', 'U,k,a,b,new\n', ['k|a|b|U'], ['not loaded: _c3']],
    [
      '2024.csv',
      'U,2024-01-01 00:00:00.000000,k,a,b\n',
      ['2024-01-01 00:00:00.000000|k|a|U'],
      ['TimestampColumnName', 'not loaded: _c3'],
    ],
    ['2024.csv', 'U,k,NULL,"NULL"\n', ['k|∅|NULL|U'], []],
  ])('%s of %j', async (name, file, rows, warnings) => {
    const read = await readCsv(options, { [name]: file });
    expect([read.lines.slice(1), read.warnings]).toEqual([rows, said(...warnings)]);
  });
});

test('a bad byte costs only its record', async () => {
  const file = Buffer.concat([Buffer.from('id,s\n1,café\n2,"a\nb'), Buffer.of(0xe9), Buffer.from('"\n3,東京\n')]);
  expect(await readCsv(CSV, { a: file })).toEqual({
    lines: ['id bigint|s varchar', '1|café', `∅|∅|${JSON.stringify({ _corrupt_record: '2,"a\nb\\xE9"' })}`, '3|東京'],
    warnings: expect.arrayContaining(said('1 record cannot be parsed')),
  });
});

test('many columns are converted, rescued and checked like a few', async () => {
  const line = (cell: (index: number) => unknown): string =>
    `${Array.from({ length: 120 }, (_, index) => cell(index)).join()}\n`;
  const header = line((index) => `c${index}`);
  const clean = line((index) => (index % 2 ? index : `x${index}`));
  const { lines } = await readCsv(`${CSV}, schemaHints => 'c119 BIGINT'`, {
    a: header + clean,
    b: header + clean.replace(',119', ',?'),
  });
  const row = clean.trim().replaceAll(',', '|');
  expect(lines.slice(1)).toEqual([row, row.replace('|119', '|∅|{"c119":"?"}')]);
});

test('what only has the shape of a time does not fit', async () => {
  const times = ['2024-03-01 24:00:00', '-024-03-01 10:00:00', '2024-03-01x10:00:00', '2024-02-30 10:00:00'];
  const files = Object.fromEntries(times.map((time, index) => [`${index}`, `at\n${time}\n`]));
  const { lines } = await readCsv(`${CSV}, schemaHints => 'at TIMESTAMP'`, files);
  expect(lines.slice(1)).toEqual(times.map((time) => `∅|{"at":"${time}"}`));
});
