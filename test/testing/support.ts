import { testPipeline, type TestOptions } from '../../lib/testing/index.js';
import { definitionFiles, tempFolder, type Files } from '../support/folder.js';

/** Makes a test of some Athena SQL, or of a folder with these files. */
export function testOf(definition: string | Files, options?: TestOptions) {
  return testPipeline(tempFolder(definitionFiles(definition)), options);
}

export const SHOP = `
  CREATE STREAMING TABLE bronze AS
    SELECT * FROM STREAM read_files('landing/orders', format => 'csv', schemaHints => 'amount DECIMAL(10,2)');
  CREATE STREAMING TABLE silver (
    CONSTRAINT positive EXPECT (amount > 0) ON VIOLATION DROP ROW,
    CONSTRAINT has_id EXPECT (id IS NOT NULL) ON VIOLATION FAIL UPDATE
  ) TBLPROPERTIES ('lakeline.quarantine' = 'rejected', 'lakeline.dropDuplicates' = 'id')
    AS SELECT CAST(id AS bigint) AS id, amount FROM STREAM(bronze);
  CREATE MATERIALIZED VIEW gold AS SELECT count(*) AS orders, sum(amount) AS total FROM silver;`;
