import fc from 'fast-check';
import iconv from 'iconv-lite';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn } from '../../lib/sources/files/definition/options.js';
import { FileError } from '../../lib/sources/files/formats/reader.js';
import { RecordParser } from '../../lib/sources/files/formats/xml/elements.js';
import { entitiesOf } from '../../lib/sources/files/formats/xml/prolog.js';
import { RecordScanner } from '../../lib/sources/files/formats/xml/scanner.js';
import { joinXmlFields } from '../../lib/sources/files/formats/xml/shape.js';
import { tempFolder, writeFiles } from '../support/folder.js';
import { streamed } from '../support/streamed-files.js';

const XML = "format => 'xml', rowTag => 'r'";
const SOURCE = filesIn(`read_files('in', ${XML})`);
const all = (...records: string[]) => `<all>\n${records.map((content) => `<r>${content}</r>\n`).join('')}</all>`;

function scanned(xml: string, chunkLength = xml.length) {
  const scanner = new RecordScanner('a.xml', 'r');
  const records = [];
  for (let from = 0; from < xml.length; from += chunkLength)
    for (const record of scanner.write(xml.slice(from, from + chunkLength))) records.push(record);
  return [...records, ...scanner.end()];
}

describe('columns', () => {
  it('are typed as the cells of CSV are', async () => {
    const { pipeline, rows, said } = await streamed(
      `${XML}, dateFormat => 'dd.MM.yyyy', nullValue => 'NA'`,
      all(
        '<code>007</code><n> 1 </n><x>0.5</x><ok>true</ok><day>31.01.2024</day><t>2024-01-31T10:00:00+01:00</t><long>0.12345678901234567890</long>',
        '<code>8</code><n>NA</n><x>2</x><ok/><day>01.02.2024</day><t xsi:nil="true"/><long>1</long>',
      ),
    );
    expect(await pipeline.rows('SELECT typeof(n), typeof(ok), year(day), hour(t) FROM t WHERE n = 1')).toEqual([
      'bigint,boolean,2024,9',
    ]);
    expect(rows).toEqual([
      '007,2024-01-31,0.12345678901234567890,1,true,2024-01-31 09:00:00.000000,0.5,',
      '8,2024-02-01,1,,,,2.0,',
    ]);
    expect(said).toBe('');
  });

  it('take infinity and nanoseconds, and name the option that dates need', async () => {
    const { rows, said } = await streamed(
      XML,
      all('<d>31.01.2024</d><t>2024-01-31T10:00:00.1234567Z</t><x>1</x>', '<x>-INF</x>'),
    );
    expect(rows).toEqual([',,-Infinity,', '31.01.2024,2024-01-31 10:00:00.123456,1.0,']);
    expect(said).toMatch(/column d holds dates.*give dateFormat[^]*cut to microseconds/);
  });

  it('are arrays or structs in every row if they are in any, in later files too', async () => {
    const { pipeline, said } = await streamed(
      XML,
      {
        'in/a': all('<id>1</id><item><sku>a</sku></item><price>5</price>'),
        'in/b': all('<id>2</id><item><sku>b</sku></item><item><sku>c</sku></item><price unit="EUR">6</price>'),
      },
      all('<id>3</id><item><sku>d</sku><qty>4</qty></item><price>7</price>'),
    );
    const columns = 'cardinality(item), item[1].sku, item[1].qty, t.price._value, t.price._unit, _rescued_data';
    expect(await pipeline.rows(`SELECT ${columns} FROM t ORDER BY id`)).toEqual([
      '1,a,,5,,',
      '2,b,,6,EUR,',
      '1,d,4,7,,',
    ]);
    expect(said).toBe('');
  });

  it('are joined by the same rules when several tasks infer them', () => {
    const inferences = [{ fields: [{ name: '_u', guess: 'text' }] } as const, { element: 'double' } as const].map(
      (guess) => ({ fields: [{ name: 'a', guess: structuredClone(guess) as never }], hasRows: true }),
    );
    const fields = [
      { name: '_u', guess: 'text' },
      { name: '_value', guess: 'double' },
    ];
    expect(joinXmlFields(inferences, [], SOURCE)).toEqual([{ name: 'a', guess: { element: { fields } } }]);
  });

  it('lose nothing when a later file repeats a plain child, gives it attributes or has another type', async () => {
    const { rows, said } = await streamed(
      XML,
      all('<n>1</n><tag>a</tag>'),
      all('<n unit="kg">2</n><tag>b</tag><tag>c</tag>', '<n>007</n><tag><b>d</b></tag>'),
    );
    expect(rows).toEqual([`,<b>d</b>,"{'n':'007'}"`, '1,a,', `2,b,"{'tag[]':['b','c'],'n._unit':'kg'}"`]);
    expect(said).toContain('in/1: 2 records have values that do not fit');
  });

  it('keep CDATA, references and mixed content', async () => {
    const { pipeline } = await streamed(
      XML,
      all(
        '<a>x &amp; <![CDATA[</r> <y>]]><!-- <r> -->&#233;\r\nz</a><p>one <b>two</b> three</p><r><__proto__>in</__proto__></r>',
      ),
    );
    expect(
      await pipeline.rows(`SELECT a = 'x & </r> <y>é' || chr(10) || 'z', t.p._value[2], t.p.b, t.r.__proto__ FROM t`),
    ).toEqual(['true,three,two,in']);
  });

  it.each([
    ['', '_id,n_a,_rescued_data', `1,"{'_n_u':'m','_value':2}",`],
    [", attributePrefix => '', valueTag => 'v', ignoreNamespace => true", 'a,id,_rescued_data', `"{'u':'m','v':2}",1,`],
    [
      ', excludeAttribute => true, ignoreSurroundingSpaces => false, inferColumnTypes => false',
      'n_a,_rescued_data',
      ' 2 ,',
    ],
  ])('follow the options%s', async (options, header, row) => {
    const xml = '<r id="1" xmlns="a" xmlns:n="b"><n:a n:u="m"> 2 </n:a></r>';
    expect(await streamed(XML + options, xml)).toMatchObject({ header, rows: [row], said: '' });
  });

  it('may be declared, with maps, inner XML, a wildcard and corrupt records', async () => {
    const schema =
      '_id INT, ok BOOLEAN, m MAP<STRING,DECIMAL(4,2)>, raw STRING, l ARRAY<DATE>, rest ARRAY<STRING>, bad STRING';
    const { rows } = await streamed(
      `${XML}, schema => '${schema}', wildcardColName => 'rest', columnNameOfCorruptRecord => 'bad'`,
      '<r id="007"><ok>1</ok><m><a>1.5</a></m><raw><b>x</b></raw><l>2024-01-31</l><y/><z>1</z></r><r>&</r>',
    );
    expect(rows).toEqual([',,,,,,<r>&</r>', `7,true,"{'a':1.50}",<b>x</b>,"['2024-01-31']","['<y/>','<z>1</z>']",`]);
  });

  it('take hints, and are named when one placeholder makes them text', async () => {
    const { rows, said } = await streamed(
      `${XML}, schemaHints => 'l ARRAY<INT>'`,
      all('<l>1</l><n>1</n>', '<n>n/a</n>'),
    );
    expect(rows).toEqual([',n/a,', '[1],1,']);
    expect(said).toMatch(/column n is kept as text only because it holds n\/a.*nullValue/);
  });
});

describe('a bad record costs that record alone', () => {
  const BAD = [
    '<r><a>1</b></r>',
    '<r><a>&</a></r>',
    '<r><a>1</a>',
    '<r a="1></r>',
    '<r a="1" a="2"/>',
    '<x><a>1</a></r>',
    '<r><![CDATA[</r>',
    '<r><!-- </r>',
    '<r>1</r',
  ];

  it.each(BAD)('%s', (bad) => {
    const xml = `<all><r><a>1</a></r>${bad}<r/><r><r>2</r></r></all>`;
    const parser = new RecordParser('a.xml', SOURCE, entitiesOf(''));
    for (const chunkLength of [1, 7, xml.length]) {
      const records = scanned(xml, chunkLength);
      expect(records).toEqual(['<r><a>1</a></r>', bad, '<r/>', '<r><r>2</r></r>']);
      expect(records.map((record) => parser.parse(record).root !== undefined)).toEqual([true, false, true, true]);
    }
  });

  it('and is rescued or dropped, as is one with a bad byte', async () => {
    const [before, after] = all('<a>é</a>', '<a>?</a>', '<a>ü</a>', '<a>').split('?');
    const xml = Buffer.concat([Buffer.from(before), Buffer.of(0xff), Buffer.from(after)]);
    const { rows, said } = await streamed(XML, xml);
    expect(rows).toEqual([
      `,"{'_corrupt_record':'<r><a></r>'}"`,
      `,"{'_corrupt_record':'<r><a>\\\\xFF</a></r>'}"`,
      'é,',
      'ü,',
    ]);
    expect(said).toContain('2 records cannot be parsed');
    expect((await streamed(`${XML}, mode => 'DROPMALFORMED'`, xml)).rows).toEqual(['é,', 'ü,']);
  });

  it('however many there are', () => {
    expect(scanned(`<all>${'<r><a><r/>'.repeat(20_000)}</all>`, 4096)).toHaveLength(40_000);
  });

  it('in any text, which gives records or a named refusal however it is cut into chunks', () => {
    const pieces = [
      '<r>',
      '</r>',
      '<r/>',
      '<a>',
      '</a>',
      '<',
      '>',
      '"',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
      '<?',
      '?>',
      '&',
      'x',
      '<r a="',
    ];
    const outcome = (xml: string, chunkLength?: number) => {
      try {
        const parser = new RecordParser('a.xml', SOURCE, entitiesOf(''));
        return scanned(xml, chunkLength).map((record) => parser.parse(record));
      } catch (error) {
        if (error instanceof FileError) return error.reason;
        throw error;
      }
    };
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(...pieces), { maxLength: 25 }),
        fc.integer({ min: 1, max: 9 }),
        (parts, length) => {
          const xml = `<all>${parts.join('')}</all>`;
          expect(outcome(xml, length)).toEqual(outcome(xml));
        },
      ),
      { seed: 1, numRuns: 400 },
    );
  });
});

describe('a file', () => {
  it.each(
    [
      ['<all><r>1</r><r>2', /ends inside <r>, so it has been cut short/],
      ['<all><r>1</r>', /ends inside <all>/],
      ['<r>1</r><r', /cut short/],
      ['{"a":1}', /it is not XML/],
      [`<all><r>${'x'.repeat(17 * 1024 ** 2)}</r></all>`, /over the limit of 16 MB/],
      [`${'<r>'.repeat(5000)}${'</r>'.repeat(5000)}`, /deeper than the limit of 200/],
    ].map(([xml, fault]) => ({ xml: xml as string, fault })),
  )('is refused: $fault', ({ xml, fault }) => {
    expect(() => scanned(xml, 1 << 20)).toThrow(fault);
  });

  it('is refused for a record of too many elements', () => {
    const parser = new RecordParser('a.xml', SOURCE, entitiesOf(''));
    expect(() => parser.parse(`<r>${'<a/>'.repeat(500_000)}</r>`)).toThrow('limit of 500,000 elements and attributes');
  });

  it('that is too deep is skipped with ignoreCorruptFiles', async () => {
    const files = { 'in/a': all('<a>1</a>'), 'in/b': all('<a>'.repeat(9000) + '</a>'.repeat(9000)) };
    const { rows, said } = await streamed(`${XML}, ignoreCorruptFiles => true`, files);
    expect(rows).toEqual(['1,']);
    expect(said).toMatch(/in\/b was skipped.*limit of 200/);
  });

  it('with no element of the rowTag is named, unless it is empty', async () => {
    const other = '<all><R>1</R></all>';
    const message = /in\/\d has no element <r>; as rowTag, give one of all, R/;
    expect(await streamed(XML, other)).toMatchObject({ failed: true, said: expect.stringMatching(message) });
    const later = await streamed(XML, all('<a>1</a>'), { 'in/1': other, 'in/2': '<all/>' });
    expect(later.said.split('\n')).toEqual([expect.stringMatching(message)]);
  });

  it('is read in the encoding that it declares', async () => {
    const declaring = (name: string, text: string) =>
      `<?xml version="1.0" encoding="${name}"?>${all(`<a>${text}</a>`)}`;
    const files = {
      'in/a.xml': iconv.encode(declaring('windows-1251', 'Да'), 'windows-1251'),
      'in/b.xml': iconv.encode(declaring('UTF-16', 'é'), 'utf-16le', { addBOM: true }),
      'in/c.xml': declaring('utf-16', 'ü'),
    };
    expect(await streamed("rowTag => 'r'", files)).toMatchObject({ rows: ['é,', 'ü,', 'Да,'], said: '' });
  });

  it('keeps an attribute named nil whose value is no truth value', async () => {
    const { header, rows } = await streamed(XML, all('<a x:nil="unknown">1</a>'));
    expect([header, ...rows]).toEqual(['a,_rescued_data', `"{'_value':1,'_x_nil':'unknown'}",`]);
  });

  it('has its own short entities expanded, and no outside entity or bomb', async () => {
    const folder = tempFolder();
    writeFiles(folder, { outside: 'OUTSIDE' });
    const bomb = Array.from({ length: 12 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');
    const prolog = `<!DOCTYPE all [<!ENTITY e0 "ha"><!ENTITY co "&e0; &#38; co"><!ENTITY copy SYSTEM "file://${join(folder, 'outside')}">${bomb}]>`;
    const { rows, said } = await streamed(
      XML,
      prolog + all('<a>&co;</a>', '<a>&copy;</a>', '<a>&e12;</a>', '<a>&constructor;</a>'),
    );
    const corrupt = (name: string) => `,"{'_corrupt_record':'<r><a>&${name};</a></r>'}"`;
    expect(rows).toEqual([corrupt('constructor'), corrupt('copy'), corrupt('e12'), 'ha & co,']);
    expect(said).toContain('the entity &copy; is not expanded');
    const parser = new RecordParser('a.xml', SOURCE, entitiesOf(`<!ENTITY a "${'x'.repeat(1000)}">`));
    expect(() => parser.parse(`<r>${'&a;'.repeat(20_000)}</r>`)).toThrow('limit of 16 MB');
  });
});
