import { join } from 'node:path';
import { typeScriptJob } from '../daily/lakeline.js';
import { Reference } from '../daily/reference.js';
import { DAYS, Landing } from '../daily/sales.js';
import { inTurns, lakeline, together, type Measurement } from '../measuring.js';
import { counted, printTable, printTarget, shown } from '../report.js';
import { scaled, type Settings } from '../settings.js';

const MOST_TIMES_ONE_MORE_FILE = 3;

/** Loads the daily job a day at a time, and compares its repairs with one more file. */
export function repairs(settings: Settings): void {
  // Each day takes an update, so a smaller scale has fewer days, and each keeps its full size.
  const days = scaled(DAYS, settings);
  const landing = new Landing(join(settings.folder, 'landing'), { ...settings, scale: 1 });
  const folder = join(settings.folder, 'pipeline');
  const { update } = typeScriptJob(folder, landing);
  inTurns(days, [update], () => landing.addDays(1));
  console.log(`  ${counted(landing.rows)} rows in ${counted(days)} updates`);
  const reference = new Reference(join(settings.folder, 'floor.duckdb'), landing);
  reference.update();

  const checked = (step: string, measurement: Measurement): Measurement => {
    reference.check(folder, step);
    return measurement;
  };
  const oneMoreFile = (): Measurement => {
    landing.addDays(1);
    return update();
  };
  const rewindAndReplay = (): Measurement => {
    // The reference has yet to load the newest file, so it holds what the rewind must leave.
    const rewind = checked('a rewind', lakeline('rewind', folder, '--tables', 'bronze', '--back', '1'));
    reference.update();
    return together(rewind, checked('a replay', update()));
  };
  const reload = (day: number): Measurement => {
    landing.correct(day);
    reference.reload(day);
    return checked(`a reload of ${landing.pathOf(day)}`, lakeline('reload', folder, landing.pathOf(day)));
  };
  // Each round takes the next old day, so that its rows still lie where the first load put them.
  let oldDay = 0;
  const steps = {
    'one more file': oneMoreFile,
    'rewind and replay the last update': rewindAndReplay,
    'reload an old day': () => reload(oldDay++),
    'reload the newest day': () => reload(landing.days - 1),
  };
  const medians = inTurns(settings.rounds, Object.values(steps));
  // An erasure comes last, because every later update has to keep its value out.
  const product = reference.eraseProduct();
  const erasure = checked('an erasure', lakeline('erase', folder, 'bronze.StockCode', product));

  const times = ({ seconds }: Measurement): number => seconds / medians[0]!.seconds;
  const results = Object.keys(steps).map((name, index) => ({ name, taken: medians[index]! }));
  printTable([
    ['', 'time', 'times one more file'],
    ...[...results, { name: 'erase one product', taken: erasure }].map(({ name, taken }) => [
      name,
      shown(taken),
      times(taken).toFixed(2),
    ]),
  ]);
  console.log('  Same totals as the floor after each repair');
  for (const { name, taken } of results.slice(1))
    printTarget(`${name}, times one more file`, times(taken), MOST_TIMES_ONE_MORE_FILE);
}
