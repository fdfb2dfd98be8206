import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { avroFile, writtenByDuckDb } from '../support/binary-files.js';
import { jsonLines } from '../support/folder.js';
import { styled, typed, workbook } from '../support/workbooks.js';
import type { Scenarios } from './scenario.js';

const stream = (name: string, options = '', columns = '*') =>
  `CREATE STREAMING TABLE ${name} AS SELECT ${columns} FROM STREAM read_files('${name}'${options && `, ${options}`});`;

export const formats: Scenarios = {
  async 'Parquet, Avro, zstd, text and a spreadsheet export keep their values'(p) {
    await p.define(
      stream('pq') +
        stream('av') +
        stream('zs') +
        stream('lines', "format => 'text'", 'value, _metadata.file_row_number AS n') +
        stream('sheet', "schemaHints => 'day DATE'"),
    );
    await p.land({
      'pq/1.parquet': await writtenByDuckDb(
        `SELECT 18446744073709551615::UBIGINT AS big, TIME '10:00' AS "At Noon", {'In': [TIMESTAMP '2024-01-31 10:00:00.000001']} AS s, MAP {1: 'a'} AS m`,
      ),
      'pq/2.parquet': await writtenByDuckDb(
        `SELECT 1::TINYINT AS big, TIMESTAMP_NS '2024-01-31 10:00:00.000000001' AS nanos`,
      ),
      'av/1.avro': await avroFile(
        {
          price: { type: 'bytes', logicalType: 'decimal', precision: 6, scale: 2 },
          at: ['null', { type: 'long', logicalType: 'timestamp-micros' }],
          either: ['int', 'string'],
          tags: { type: 'map', values: 'double' },
          nanos: { type: 'long', logicalType: 'timestamp-nanos' },
        },
        [{ price: Buffer.from([0xff, 0x85]), at: -1, either: 7, tags: { a: NaN }, nanos: 1001 }],
      ),
      'zs/1.tsv.zst': await writtenByDuckDb(
        "SELECT 1 AS id, 'a,b' AS v",
        "FORMAT csv, DELIMITER '\t', COMPRESSION zstd",
      ),
      'zs/2.csv': 'id,v\n2,c\n',
      'lines/log': 'one\r\n\r\nthree',
      'sheet/1.csv': iconv.encode('Prices\r\nZip;Preis (€);Day\r\n01067;1.234,5;31.01.2024\r\n;;\r\n', 'windows-1252'),
    });
    await p.run();
    expect(
      await p.rows(
        `SELECT big, at_noon, pq.s."in"[1], element_at(m, 1), nanos, _rescued_data LIKE '%00.000000001%' FROM pq ORDER BY big`,
      ),
    ).toEqual(['1,,,,2024-01-31 10:00:00.000000,', '18446744073709551615,10:00:00,2024-01-31 10:00:00.000001,a,,']);
    expect(await p.rows("SELECT price, at, either, tags['a'], nanos FROM av")).toEqual([
      '-1.23,1969-12-31 23:59:59.999999,7,NaN,1970-01-01 00:00:00.000001',
    ]);
    expect(await p.rows('SELECT id, v FROM zs ORDER BY id')).toEqual(['1,"a,b"', '2,c']);
    expect(await p.rows('SELECT * FROM lines ORDER BY n')).toEqual(['one,1', '"",2', 'three,3']);
    expect(await p.csv('SELECT * FROM sheet')).toEqual([
      'zip,preis_euro,day,_rescued_data',
      '01067,1234.5,2024-01-31,',
    ]);
  },

  async 'a workbook and XML keep their values, and a bad XML record costs that record alone'(p) {
    await p.define(stream('book', "dataAddress => 'Budget!A2', headerRows => 1") + stream('feed', "rowTag => 'order'"));
    const budget = [
      ['Plan'],
      ['Centre', 'Month', 'Amount'],
      [typed(0, 's'), styled(45322, 1), typed('0.10000000000000001', 'n')],
      ['012', null, typed('#N/A', 'e')],
    ];
    await p.land({
      'book/1.xlsx': workbook({ Cover: [['x']], Budget: budget }, { strings: ['<t>007</t>'], formats: [14] }),
      'book/2.xlsx': workbook(
        { Budget: [...budget.slice(0, 2), ['019', styled(43860, 1), 2]] },
        { formats: [14], from1904: true },
      ),
      'feed/1.xml': `<!DOCTYPE orders [<!ENTITY own "a"><!ENTITY outside SYSTEM "../outside.txt">]><orders>
        <order id="1"><item>&own;</item><price unit="EUR">1.5</price></order>
        <order id="2"><item></order>
        <order id="3"><item>b</item><item><![CDATA[<c>]]></item><price>2</price></order>
        <order id="4"><item>&outside;</item></order>
      </orders>`,
      'outside.txt': 'outside',
    });
    expect((await p.run()).feed.warnings).toContainEqual(
      expect.stringContaining('the entity &outside; is not expanded'),
    );
    expect(
      await p.rows("SELECT centre, month, amount, json_extract_scalar(_rescued_data, '$.amount') FROM book ORDER BY 1"),
    ).toEqual(['007,2024-01-31,0.1,', '012,,,#N/A', '019,2024-01-31,2.0,']);
    expect(
      await p.rows(
        "SELECT _id, array_join(item, ' '), f.price._value, f.price._unit, _rescued_data LIKE '%<item></order>%' FROM feed f ORDER BY 1, 5",
      ),
    ).toEqual(['1,a,1.5,EUR,', '3,b <c>,2.0,,', ',,,,false', ',,,,true']);
  },

  async 'each evolution mode deals with new columns, fields and wider values as it says'(p) {
    const modes = {
      adds: 'addNewColumns',
      widens: 'addNewColumnsWithTypeWidening',
      rescues: 'rescue',
      fails: 'failOnNewColumns',
    };
    const table = ([name, mode]: string[]) =>
      `CREATE STREAMING TABLE ${name} AS SELECT * FROM STREAM read_files('in', format => 'json', schemaEvolutionMode => '${mode}', schemaHints => 'u.born DATE');`;
    await p.define(
      `${Object.entries(modes).map(table).join('')} CREATE STREAMING TABLE below AS SELECT * FROM STREAM(widens);`,
    );
    await p.land({ 'in/1.json': jsonLines({ id: 1, n: 1, u: { born: '2000-01-31', pets: [{ name: 'Rex' }] } }) });
    await p.run();
    await p.land({ 'in/2.json': jsonLines({ id: 2, n: 1.5, u: { age: 9, pets: [{ legs: 4 }] }, more: true }) });
    const { fails, ...others } = await p.runFailing();
    expect(fails.errors[0]).toContain('more boolean');
    expect(Object.values(others).flatMap(({ errors }) => errors)).toEqual([]);
    const rows = (name: string) =>
      p.rows(
        `SELECT n, year(t.u.born), t.u.age, t.u.pets[1].name, t.u.pets[1].legs, more, json_extract_scalar(_rescued_data, '$.n') FROM ${name} t ORDER BY id`,
      );
    expect(await rows('adds')).toEqual(['1,2000,,Rex,,,', ',,9,,4,true,1.5']);
    expect(await rows('below')).toEqual(['1.0,2000,,Rex,,,', '1.5,,9,,4,true,']);
    expect(
      await p.rows(
        "SELECT json_extract_scalar(_rescued_data, '$.u.age'), json_extract_scalar(_rescued_data, '$.more') FROM rescues WHERE id = 2",
      ),
    ).toEqual(['9,true']);
  },

  async 'folders give columns, and globs and filters choose the files'(p) {
    await p.define(
      `CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('in/*/month={01,02}', format => 'json', pathGlobFilter => '*.json');`,
    );
    await p.land({
      'in/region=eu%2Fwest/month=01/a.json': '{"id":1,"month":99}',
      'in/region=__HIVE_DEFAULT_PARTITION__/month=02/a.json': '{"id":2}',
      'in/region=us/month=02/notes.txt': 'not data',
      'in/region=us/month=03/a.json': '{"id":3}',
    });
    await p.run();
    expect(await p.csv('SELECT * FROM t ORDER BY id')).toEqual([
      'id,region,month,_rescued_data',
      '1,eu/west,1,',
      '2,,2,',
    ]);
  },

  async 'existing files can be passed over, overwritten ones read again, and unreadable ones skipped until repaired'(
    p,
  ) {
    const table = (name: string, option: string) =>
      `CREATE STREAMING TABLE ${name} AS SELECT id FROM STREAM read_files('in', format => 'json', ${option});`;
    await p.define(
      table('later', 'includeExistingFiles => false, ignoreCorruptFiles => true') +
        table('again', 'allowOverwrites => true, ignoreCorruptFiles => true, maxBytesPerTrigger => 1'),
    );
    await p.land({ 'in/1.json': '{"id":1}' });
    await p.run();
    await p.land({ 'in/1.json': '{"id":10}', 'in/2.json': '{"id":2}', 'in/3.json': '[{"id":30},{"id"' });
    expect((await p.run()).later.warnings).toEqual([expect.stringContaining('in/3.json was skipped')]);
    await p.land({ 'in/3.json': '[{"id":30}]' });
    await p.run();
    expect(await p.rows('SELECT id FROM later ORDER BY 1')).toEqual(['2', '30']);
    expect(await p.rows('SELECT id FROM again ORDER BY 1')).toEqual(['1', '2', '10', '30']);
  },

  async 'a large file is parsed in parts, cut only between records'(p) {
    await p.define(stream('sheet', "maxPartitionBytes => '8k'") + stream('log', "maxPartitionBytes => '8k'"));
    const ids = Array.from({ length: 600 }, (_, id) => id);
    await p.land({
      'sheet/1.csv': `id,size,note\n${ids.map((id) => `${id},5" disk,"a\n""b""\n${id},c,d\n"\n`).join('')}`,
      'log/1.json': ids
        .map((id) => JSON.stringify({ id, list: [{ a: 1 }, { a: 2 }] }, null, 1).replace(/\n +/g, '\n'))
        .join('\n'),
    });
    expect(await p.run()).toMatchObject({ sheet: { warnings: [] }, log: { warnings: [] } });
    expect(await p.rows(`SELECT count(*), sum(id), count_if(note LIKE 'a_"b"_%,c,d_') FROM sheet`)).toEqual([
      '600,179700,600',
    ]);
    expect(await p.rows('SELECT count(*), sum(id), sum(cardinality(list)) FROM log')).toEqual(['600,179700,1200']);
  },
};
