import { expect } from 'vitest';
import type { Driver } from '../support/driver.js';

export const ANN = 'ann@example.com';
/** None of these may be stored anywhere once Ann has been erased. */
export const OF_ANN = [ANN, '12 Elm Row', '9 Ash Close'];

const csv = (...rows: string[]) => ['email,street,amount,n', ...rows, ''].join('\n');
const definition = (rule: string) => `
  CREATE STREAMING TABLE bronze AS SELECT * FROM STREAM read_files('landing', format => 'csv',
    schema => 'email STRING, street STRING, amount BIGINT, n BIGINT', rescuedDataColumn => '_rescued_data');
  CREATE STREAMING TABLE silver (CONSTRAINT positive EXPECT (amount > 0) ON VIOLATION ${rule}) TBLPROPERTIES (lakeline.quarantine = 'rejected')
    AS SELECT email AS contact, street, amount, n FROM STREAM(bronze);
  CREATE STREAMING TABLE people TBLPROPERTIES (delta.enableChangeDataFeed = true) FLOW AUTO CDC FROM STREAM(silver) KEYS (contact) APPLY AS DELETE WHEN n = 5 SEQUENCE BY n;
  CREATE STREAMING TABLE deliveries TBLPROPERTIES (delta.enableChangeDataFeed = true) AS SELECT street, n FROM STREAM(silver);
  CREATE MATERIALIZED VIEW gold REFRESH POLICY INCREMENTAL AS SELECT contact, sum(amount) AS total FROM people GROUP BY contact;`;

/**
 * Leaves a person in every kind of place: tables, a quarantine, remembered changes, feeds, removed rows, a former
 * generation, rescued text and a failure's events. `whileErasing` runs the erasure, and looks for what is left.
 */
export async function checkErasure(p: Driver, whileErasing: (erase: () => Promise<void>) => Promise<void>) {
  await p.define(definition('FAIL UPDATE'));
  await p.land({
    'landing/1.csv': csv(`${ANN},12 Elm Row,10,1`, 'bob@example.com,3 Oak Way,20,2', `${ANN},12 Elm Row,-1,3`),
  });
  expect((await p.runFailing()).silver.errors.join()).toContain(ANN);
  await p.define(definition('DROP ROW'));
  await p.run({ fullRefresh: ['bronze'], cascade: true });
  await p.land({
    'landing/2.csv': csv(`${ANN},9 Ash Close,5,4`, `${ANN},9 Ash Close,5,5`, `shifted,9 Ash Close,${ANN},6`),
  });
  await p.run();

  await whileErasing(async () => {
    const report = await p.update(await p.erasing('bronze', 'email', [ANN]));
    expect([report.state, report.failedOperations, report.repair]).toEqual([
      'COMPLETED',
      [],
      'erase from bronze.email',
    ]);
    expect(report.warnings).toContain(
      'the erasure changes no source, and the rows came from landing/1.csv, landing/2.csv',
    );
  });
  const counts = [
    'bronze',
    'silver',
    'rejected',
    'people',
    "table_changes('people', 0)",
    "table_changes('deliveries', 0)",
  ];
  expect(await p.rows(`SELECT ${counts.map((table) => `(SELECT count(*) FROM ${table})`)}, * FROM deliveries`)).toEqual(
    ['1,1,0,1,1,1,3 Oak Way,2'],
  );

  await p.land({
    'landing/3.csv': csv(`${ANN},9 Ash Close,1,7`, `again,9 Ash Close,${ANN},8`, 'bob@example.com,3 Oak Way,2,9'),
  });
  const { warnings, datasets } = await p.update({});
  expect([warnings, datasets[0].warnings]).toEqual([
    [],
    [expect.stringMatching(/^landing.3.csv: 1 record [^@]* erased value$/)],
  ]);
  expect(await p.rows('SELECT *, (SELECT count(*) FROM bronze) FROM gold')).toEqual(['bob@example.com,2,2']);
}
