import { expect, it } from 'vitest';
import { ruleCountsOf } from '../../lib/ui/rule-counts.js';
import type { DatasetReport } from '../../lib/update/report/summary.js';

it("a view's rows count once, however many tables read it", () => {
  const reports = [0, 5, 5].map((passed_records) => ({
    expectations: [{ dataset: 'clean', name: 'positive', passed_records, failed_records: 1 }],
  })) as DatasetReport[];
  expect(ruleCountsOf('clean', reports)).toMatchObject([{ passed_records: 5, failed_records: 1 }]);
  expect(ruleCountsOf('other', reports)).toEqual([]);
});
