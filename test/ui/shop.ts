import { jsonLines } from '../support/folder.js';

export const MARKUP = `<img src=x onerror="document.title='ran'">`;

export const SHOP = {
  'pipeline.ts': `
    import { files, pipeline } from 'lakeline';
    const p = pipeline({ name: 'shop' });
    p.streamingTable('bronze_orders', { from: files('landing', { format: 'json', schema: 'id INT, amount INT, note STRING' }) });
    p.streamingTable('silver_orders', {
      comment: ${JSON.stringify(MARKUP)},
      query: 'SELECT id, amount * 100 AS cents, note FROM STREAM(bronze_orders)',
      expectOrDrop: { positive: 'cents > 0' },
      expectOrFail: { has_id: 'id IS NOT NULL' },
      quarantine: 'bad_orders',
    });
    p.materializedView('gold_notes', { query: 'SELECT note, sum(cents) AS total FROM silver_orders GROUP BY note' });
    p.savedQuery('totals', { title: 'Totals', chart: 'bar', query: 'SELECT note, total FROM gold_notes ORDER BY total' });
    export default p;`,
  'landing/1.json': jsonLines(
    { id: 1, amount: 5, note: 'plain' },
    { id: 2, amount: 7, note: MARKUP },
    { id: 3, amount: -1, note: 'refund' },
  ),
};

/** This query would take days. */
export const ENDLESS_QUERY = `SELECT sum(a * b * c * d % 7) AS n
  FROM bronze_orders, ${['a', 'b', 'c', 'd'].map((name) => `UNNEST(sequence(1, 9000)) AS ${name}_(${name})`).join(', ')}`;

export const ENDLESS_VIEW = { 'slow.sql': `CREATE MATERIALIZED VIEW gold_slow AS ${ENDLESS_QUERY};` };
