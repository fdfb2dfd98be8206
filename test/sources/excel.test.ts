import { strToU8, zipSync } from 'fflate';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseAddress } from '../../lib/sources/files/formats/excel/address.js';
import { Archive } from '../../lib/sources/files/formats/excel/archive.js';
import { SharedStrings } from '../../lib/sources/files/formats/excel/strings.js';
import { tempFolder, writeFiles } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { streamed } from '../support/streamed-files.js';
import { styled, typed, workbook, type CellSpec } from '../support/workbooks.js';

const EXCEL = "format => 'excel'";
const HEADED = `${EXCEL}, headerRows => 1`;
const sheet = (...rows: CellSpec[][]) => workbook({ Data: rows });

describe('cells', () => {
  it('keep a code as it is shown, and a time at midnight or below zero as a time', async () => {
    const rows = [[styled(1067, 1), styled(10670001, 2), styled(1, 3), styled(-0.25, 3)]];
    const book = workbook({ Data: rows }, { formats: ['00000;@', '00000\\-0000', 20] });
    expect((await streamed(EXCEL, book)).rows).toEqual(['01067,01067-0001,24:00:00,-06:00:00,']);
  });

  it.each([false, true])('keep their text, codes, digits and results (strict: %s)', async (strict) => {
    const strings = [
      '<t>007</t>',
      '<r><t xml:space="preserve">a </t></r><r><t>b_x0021__x005F_x0041_</t></r><rPh><t>guide</t></rPh>',
    ];
    const rows = [
      ['Code', 'Zip', 'Note', 'X', 'Long', 'OK', 'Sum'],
      [
        typed(0, 's'),
        styled(1067, 1),
        typed(1, 's'),
        typed('0.10000000000000001', 'n'),
        typed('9007199254740993', 'n'),
        typed(1, 'b'),
        '<c><f>1+2</f><v>3</v></c>',
      ],
      [],
      ['12', styled(10115, 1), '<c t="str"><f>A1</f><v>c</v></c>', typed('1.2E-7', 'n'), null, typed(0, 'b')],
    ];
    expect(await streamed(HEADED, workbook({ Data: rows }, { strings, formats: ['00000'], strict }))).toMatchObject({
      header: 'code,zip,note,x,long,ok,sum,_rescued_data',
      rows: ['007,01067,a b!_x0041_,0.1,9007199254740993,true,3,', '12,10115,c,1.2e-7,,false,,'],
      said: '',
    });
  });

  it('are dates and times by their formats, in both date systems', async () => {
    const formats = [14, 'dd/mm/yyyy\\ hh:mm', 'h:mm AM/PM', '[h]:mm', '0.0 "days"'];
    const row = (day: number) => [
      styled(day, 1),
      styled(day + 0.416666666664, 2),
      styled(0.75, 3),
      styled(1.5, 4),
      styled(2.5, 5),
    ];
    const header = ['day', 'moment', 'time', 'span', 'days'];
    const iso = [
      typed('2024-01-31', 'd'),
      typed('2024-01-31T09:59:59.99999979', 'd'),
      typed('18:00:00', 'd'),
      '36:00:00',
      2.5,
    ];
    const { pipeline, rows } = await streamed('headerRows => 1', {
      'in/a.xlsx': workbook({ Data: [header, row(45322), iso, [styled(59, 1)]] }, { formats }),
      'in/b.xlsx': workbook({ Data: [header, row(43860)] }, { formats, from1904: true }),
    });
    const expected = '2024-01-31,2024-01-31 10:00:00.000000,18:00:00,36:00:00,2.5,';
    expect(rows).toEqual(['1900-02-28,,,,,', expected, expected, expected]);
    expect(await pipeline.rows('SELECT max(day(day)), max(hour(moment)) FROM t')).toEqual(['31,10']);
  });

  it('with errors are rescued and leave the type alone, and nullValue makes them NULL', async () => {
    const file = sheet(['n', 'mixed'], [1, 1.5], [typed('#N/A', 'e'), 'x'], ['<c><f>A2</f><v/></c>', typed(1, 'b')]);
    const { rows, said } = await streamed(HEADED, file);
    expect(rows).toEqual([',true,', `,x,"{'n':'#N/A'}"`, '1,1.5,']);
    expect(said).toMatch(/in A4 have no stored result[^]*if #N\/A means NULL, give nullValue/);
    expect((await streamed(`${HEADED}, nullValue => '#N/A'`, file)).rows).toEqual([',true,', ',x,', '1,1.5,']);
  });

  it('fit a schema by place, and hints and formats by name', async () => {
    const schema = 'a STRING, b DECIMAL(6,2), c DATE, d INT';
    const byPlace = await streamed(
      `${EXCEL}, schema => '${schema}', rescuedDataColumn => 'r'`,
      sheet([7, 59.970000000000006, 45322, '007'], [8, 19.999, '2024-02-01', null, 'more']),
    );
    expect(byPlace.rows).toEqual(['7,59.97,2024-01-31,7,', `8,,2024-02-01,,"{'b':19.999,'_c5':'more'}"`]);
    const byName = await streamed(
      `${HEADED}, schemaHints => 'n DOUBLE', dateFormat => 'dd.MM.yyyy', timestampFormat => 'd/M/yyyy H:mm'`,
      sheet(['n', 'day', 'time'], [1, '01.02.2024', '1/2/2024 9:30']),
      sheet(['new', 'n'], ['x', 2]),
    );
    expect(byName.rows).toEqual(['1.0,2024-02-01,2024-02-01 09:30:00.000000,,', '2.0,,,,x']);
  });

  it('may leave out their places, and a merged one fills only its top left', async () => {
    const xml =
      '<sheetData><row><c><v>1</v></c><c/><c><v>3</v></c></row><row><c s="0"/></row><row><c r="B3"><v>5</v></c></row></sheetData><mergeCells><mergeCell ref="A1:B2"/></mergeCells>';
    expect(await streamed(EXCEL, workbook({ Data: xml }))).toMatchObject({
      header: '_c1,_c2,_c3,_rescued_data',
      rows: [',5,,', '1,,3,'],
      said: '',
    });
  });

  it('find their shared strings when those have gone to disk', async () => {
    const texts = Array.from({ length: 3000 }, (_, index) => (index % 100 === 0 ? '' : `${index}é`.padEnd(1000, '.')));
    const folder = tempFolder();
    writeFiles(folder, { a: workbook({ Data: [] }, { strings: texts.map((text) => `<t>${text}</t>`) }) });
    const archive = await Archive.open({ index: 0, path: 'a', localPath: join(folder, 'a') });
    const strings = new SharedStrings(archive, 1.5 * 1024 ** 2);
    await strings.load('xl/sharedStrings.xml');
    expect(existsSync(join(folder, 'a.strings'))).toBe(true);
    expect(texts.filter((text, index) => strings.get(index) !== text)).toEqual([]);
    strings.close();
    archive.close();
  });
});

describe('a sheet', () => {
  const report = workbook({
    Cover: [['hello']],
    "Bob's Q1": [['Report'], [], [null, 'a', 'b', 'c'], [null, 1, 2, 3], [null, 4, 5, 6], [null, 'Total', 7, 9]],
  });

  it('is chosen by dataAddress, with a range', async () => {
    expect(await streamed(`${HEADED}, dataAddress => '''bob''''s q1''!B3:C5'`, report)).toMatchObject({
      header: 'a,b,_rescued_data',
      rows: ['1,2,', '4,5,'],
      said: '',
    });
  });

  it.each([
    ['Q1', { sheet: 'Q1', top: 1, bottom: Infinity }],
    ['$C$5:$AA$10', { top: 5, left: 3, bottom: 10, right: 27 }],
    ['My Sheet!C5', { sheet: 'My Sheet', top: 5, left: 3, bottom: Infinity, right: 16_384 }],
    ['b:d', { top: 1, left: 2, bottom: Infinity, right: 4 }],
    ["'a!b'", { sheet: 'a!b' }],
  ])('has the address %s', (text, address) => {
    expect(parseAddress(text)).toMatchObject(address);
  });

  it('is listed by listSheets, and when dataAddress names another', async () => {
    expect(await streamed(`${EXCEL}, operation => 'listSheets'`, report)).toMatchObject({
      header: 'sheetindex,sheetname,_rescued_data',
      rows: ['0,Cover,', "1,Bob's Q1,"],
    });
    expect((await streamed(`${EXCEL}, dataAddress => 'Q2'`, report)).said).toContain(
      `no sheet "Q2", which dataAddress names; its sheets are "Cover", "Bob's Q1"`,
    );
  });

  it('brings a warning for a title, a total, and a header read as data', async () => {
    expect((await streamed(`${HEADED}, dataAddress => 'Bob''s Q1'`, report)).said).toMatch(
      /looks like a title.*row 3, give dataAddress as 'Bob''s Q1'!A3:XFD[^]*row 6 looks like a total/,
    );
    expect((await streamed(EXCEL, sheet(['n'], [1]))).said).toContain('give headerRows => 1');
  });

  it.each<[string, CellSpec[][], string]>([
    [
      'data in place of a header',
      [
        [1, 'a'],
        [2, 'b'],
      ],
      'give headerRows => 0',
    ],
    [
      'a total with no label',
      [
        ['k', 'n'],
        ['a', 10],
        ['b', 20],
        [null, 30],
      ],
      'row 4 looks like a total',
    ],
    ['a total above a note', [['k', 'n'], ['a', 10], ['Total', 10], [], ['Source: ERP']], 'row 3 looks like a total'],
  ])('brings a warning for %s', async (_, rows, warning) => {
    expect((await streamed(HEADED, sheet(...rows))).said).toContain(warning);
  });

  it('skips a repeated header, and takes years for names and a row with no key for data', async () => {
    const header = ['k', 2024];
    expect(await streamed(HEADED, sheet(header, ['a', 10], header, ['b', 20], [null, 5]))).toMatchObject({
      header: 'k,2024,_rescued_data',
      rows: [',5,', 'a,10,', 'b,20,'],
      said: '',
    });
  });

  it('takes no tiny figure for a total that it only comes near', async () => {
    expect((await streamed(HEADED, sheet(['k', 'p'], ['a', 0.001], ['b', 0.002], [null, 0.004]))).said).toBe('');
  });

  it('is refused if its header names no column of the stream', async () => {
    const pipeline = new LocalDriver();
    await pipeline.define(`CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in', ${HEADED})`);
    await pipeline.land({ 'in/1.xlsx': sheet(['k', 'n'], ['a', 1]) });
    await pipeline.run();
    await pipeline.land({ 'in/2.xlsx': sheet(['b', 2], ['c', 3]) });
    expect((await pipeline.runFailing()).t.errors[0]).toMatch(/in\/2.xlsx .* names none of the columns k, n/);
  });

  it('gives names to repeated and empty headers', async () => {
    const { header, rows, said } = await streamed(
      `${EXCEL}, header => true`,
      sheet([null, 'A', 'a', null, 2024, '_c4'], [null, 1, 2, 3, 4], [null, 'n/a']),
    );
    expect([header, ...rows]).toEqual(['a,a_2,_c4_2,2024,_c4,_rescued_data', '1,2,3,4,,', 'n/a,,,,,']);
    expect(said).toMatch(
      /holds n\/a; if that means NULL, give nullValue[^]*two headers give the name a, so the later is a_2/,
    );
  });
});

it('other files are refused by name, and ignoreCorruptFiles skips them', async () => {
  const good = sheet(['n'], [1]);
  const compound = Buffer.from('d0cf11e0a1b11ae1', 'hex');
  const flipped = Buffer.from(good);
  // The last entry of the directory is the sheet's, and has its checksum here.
  flipped[flipped.lastIndexOf('PK\x01\x02') + 16] ^= 1;
  const refused: Record<string, [Buffer | string, string]> = {
    old: [Buffer.concat([compound, Buffer.alloc(600)]), 'it is an old .xls workbook'],
    locked: [
      Buffer.concat([compound, Buffer.alloc(65_520), Buffer.from('EncryptedPackage', 'utf16le')]),
      'it has a password',
    ],
    csv: ['n\n1\n', 'it is not an .xlsx workbook'],
    zip: [Buffer.from(zipSync({ 'a.csv': strToU8('n') })), 'it is a zip archive of other files'],
    cut: [good.subarray(0, -40), 'the workbook is damaged or cut short'],
    flipped: [flipped, 'the workbook is damaged or cut short, in xl/worksheets/sheet1.xml'],
    unclosed: [workbook({ Data: '<sheetData><row><c>' }), 'the workbook is damaged'],
    dangling: [sheet([typed(9, 's')]), 'the workbook is damaged or cut short, in cell A1'],
    long: [
      workbook({ Data: [Array(9).fill(typed(0, 's'))] }, { strings: [`<t>${'x'.repeat(1024 ** 2)}</t>`] }),
      'it has a row over the limit of 8 MB',
    ],
  };
  const files = Object.fromEntries(Object.entries(refused).map(([name, [file]]) => [`in/${name}`, file]));
  const { rows, said } = await streamed(`${HEADED}, ignoreCorruptFiles => true`, { ...files, 'in/good': good });
  expect(rows).toEqual(['1,']);
  for (const [name, [, reason]] of Object.entries(refused))
    expect(said).toContain(`in/${name} was skipped, because ${reason}`);
});
