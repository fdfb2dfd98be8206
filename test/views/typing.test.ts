import { expect, it } from 'vitest';
import { derive } from '../../lib/sql/incremental/derive.js';
import { VARCHAR } from '../../lib/sql/types.js';

it('a group by a function that the local engine lacks is found by its own value', () => {
  const table = { columns: [{ name: 's', type: VARCHAR }], change: { before: 't', added: 't' } };
  const derivation = derive(
    'SELECT unheard_of(s) AS k, CAST(unheard_of(s) AS varchar) AS label, count(*) AS n FROM t GROUP BY 1',
    () => table,
    { names: ['k', 'label', 'n'], chooseKeys: (candidates) => candidates, mayAppend: true, inputColumns: [] },
  );
  expect(derivation).toMatchObject({ technique: 'GROUP_AGGREGATE', keys: ['k'] });
});
