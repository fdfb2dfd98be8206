import { join } from 'node:path';
import { typeScriptJob } from '../daily/lakeline.js';
import { TOTALS } from '../daily/queries.js';
import { DAYS, Landing } from '../daily/sales.js';
import { inTurns, lakelineRow, node } from '../measuring.js';
import { checkSameTotals, printTable, printTarget, shown } from '../report.js';
import type { Settings } from '../settings.js';

const MOST_TIMES_THE_OTHER = 1.05;

/** Compares one more file of the daily job in this build and in that of another checkout. */
export function builds(settings: Settings): void {
  const { against, rounds } = settings;
  if (against === undefined) return console.log('  Left out: give another built checkout as --against');
  const landing = new Landing(join(settings.folder, 'landing'), settings);
  landing.addDays(DAYS);
  const [own, other] = [join(settings.folder, 'own'), join(settings.folder, 'other')];
  typeScriptJob(other, landing);
  const updates = [typeScriptJob(own, landing).update, () => node(join(against, 'dist/bin/lakeline.js'), 'run', other)];
  inTurns(1, updates);
  // The build that runs first after a file has landed is slower for that, so each is timed in that place.
  const [ours, theirs] = inTurns(
    rounds,
    updates.map((update) => () => {
      landing.addDays(1);
      const taken = update();
      for (const each of updates) if (each !== update) each();
      return taken;
    }),
  );
  printTable([
    ['', 'one more file'],
    ['this build', shown(ours!)],
    [against, shown(theirs!)],
  ]);
  checkSameTotals([own, other].map((folder) => [folder, lakelineRow(folder, TOTALS)]));
  printTarget('one more file, times the other build', ours!.seconds / theirs!.seconds, MOST_TIMES_THE_OTHER);
}
