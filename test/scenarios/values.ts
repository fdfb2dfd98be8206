import { expect } from 'vitest';
import { RESULT_FORMATS } from '../../lib/cli/output/result-formats.js';
import type { Scenarios } from './scenario.js';

export const values: Scenarios = {
  async 'every storable type keeps its value from the file to the query'(p) {
    await p.define(`
      CREATE STREAMING TABLE raw (CONSTRAINT any EXPECT (true)) AS SELECT * FROM STREAM read_files('landing', format => 'json', schema =>
        'id INT, big BIGINT, exact DECIMAL(38,10), real_ FLOAT, double_ DOUBLE, yes BOOLEAN, day DATE, at TIMESTAMP, bytes BINARY, \`Odd Name\` STRING,
         nested STRUCT<at: TIMESTAMP, \`order\`: ARRAY<STRUCT<n: DOUBLE, s: STRING>>, tags: MAP<STRING, BIGINT>>');
      CREATE MATERIALIZED VIEW copy AS SELECT * FROM raw;`);
    await p.land({
      'landing/1.json': String.raw`{"id":1,"big":9223372036854775807,"exact":1234567890123456789012345678.0123456789,"real_":0.1,"double_":1e21,"yes":true,"day":"2024-02-29","at":"2024-01-31T12:00:00.123456+02:00","bytes":"AP8=","odd name":"a\"b,😀","nested":{"at":"1969-12-31 23:59:59.000001","order":[{"n":1,"s":"x, y"},null,{"s":"null"}],"tags":{"b":2,"a":null}}}`,
    });
    await p.run();
    await p.land({ 'landing/2.json': '{"id":2,"exact":-0.5,"nested":{"order":[]}}\n{"id":3}' });
    await p.run();
    const result = await p.query('SELECT * FROM copy ORDER BY id');
    expect(RESULT_FORMATS.json(result).split('\n').slice(1, -1)).toEqual([
      String.raw`  {"id":1,"big":9223372036854775807,"exact":1234567890123456789012345678.0123456789,"real_":0.1,"double_":1e+21,"yes":true,"day":"2024-02-29","at":"2024-01-31 10:00:00.123456","bytes":"00ff","odd_name":"a\"b,😀","nested":{"at":"1969-12-31 23:59:59.000001","order":[{"n":1.0,"s":"x, y"},null,{"n":null,"s":"null"}],"tags":{"a":null,"b":2}}},`,
      '  {"id":2,"big":null,"exact":-0.5000000000,"real_":null,"double_":null,"yes":null,"day":null,"at":null,"bytes":null,"odd_name":null,"nested":{"at":null,"order":[],"tags":null}},',
      '  {"id":3,"big":null,"exact":null,"real_":null,"double_":null,"yes":null,"day":null,"at":null,"bytes":null,"odd_name":null,"nested":null}',
    ]);
  },

  async 'CSV as systems write it keeps its records and values'(p) {
    await p.define(`
      CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'csv', mode => 'PERMISSIVE',
        schema => 'id BIGINT, note STRING, cost DECIMAL(12,8), x DOUBLE, at TIMESTAMP', rescuedDataColumn => 'rescued');`);
    await p.land({
      'landing/spark.csv': 'id,note,cost,x,at,\n1,"a \\"b\\", c",1.2E-7,NaN,2024-03-01T10:00:00.1234567Z\n',
      'landing/ragged.csv': 'id;note;cost;x;at\n2.000.000;d;;-inf;1709287200;more\n3;e\n',
      'landing/web.log': '#Version: 1.0\n#Fields: note id cost x at\nf\t4\t\t\t\n',
    });
    await p.run();
    expect(
      await p.rows(
        "SELECT id, note, cost, is_nan(x), is_infinite(x), at, json_extract_scalar(rescued, '$._c5') FROM t ORDER BY id",
      ),
    ).toEqual([
      '1,"a ""b"", c",0.00000012,true,false,2024-03-01 10:00:00.123456,',
      '3,e,,,,,',
      '4,f,,,,,',
      '2000000,d,,false,true,2024-03-01 10:00:00.000000,more',
    ]);
  },

  async 'a doubtful guess names its option, and a file past a limit is skipped by name'(p) {
    await p.define(
      "CREATE STREAMING TABLE t AS SELECT * FROM STREAM read_files('landing', format => 'csv', ignoreCorruptFiles => true)",
    );
    await p.land({
      'landing/a.csv': 'k,K,n,size\na,A,1,1\u202f234\nb,B,n/a,5\n',
      'landing/b.csv': 'k,K,n,size\nc,"C,3,6\nd,D",4,7\nTotal,,7,13\n',
      'landing/c.csv': 'e,E,5,8\nf,F,6,9\n',
      'landing/wide.csv': `${Array.from({ length: 2001 }, (_, index) => `c${index}`).join()}\n`,
    });
    const said = (await p.run()).t.warnings.join('\n');
    for (const advice of ['go by their order', 'nullValue', "quote as ''", "comment as 'Total,'", 'header to false'])
      expect(said).toContain(advice);
    expect(said).toMatch(/wide.csv.* 2001 columns, and the limit is 2000/);
    expect(await p.rows('SELECT k, n, size FROM t WHERE k IS NOT NULL ORDER BY size')).toEqual([
      'b,n/a,5',
      'c,4,7',
      'Total,7,13',
      'a,1,1234',
    ]);
  },

  async "a struct's fields go into a declared column by name"(p) {
    await p.define(
      'CREATE MATERIALIZED VIEW t (r STRUCT<a: BIGINT, b: BIGINT, c: STRING>) AS SELECT CAST(ROW(1, 2) AS row(b integer, a integer)) AS r',
    );
    await p.run();
    expect(await p.rows('SELECT t.r.a, t.r.b, t.r.c FROM t')).toEqual(['2,1,']);
  },

  async 'types that Iceberg lacks are stored in wider ones'(p) {
    await p.define(`
      CREATE MATERIALIZED VIEW t (CONSTRAINT any EXPECT (half = 3)) AS
      SELECT 7 / 2 AS Half, CAST(1 AS tinyint) AS tiny, TIMESTAMP '2024-01-31 10:00:00' AS whole_seconds,
        ARRAY[TIMESTAMP '2024-01-31 10:00:00.5 UTC'] AS instants, 1.5 * 2 AS three`);
    await p.run();
    expect(await p.csv('SELECT * FROM t')).toEqual([
      'half,tiny,whole_seconds,instants,three',
      '3,1,2024-01-31 10:00:00.000000,"[""2024-01-31 10:00:00.500000""]",3.0',
    ]);
  },
};
