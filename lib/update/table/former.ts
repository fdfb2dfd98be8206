import type { Table } from '../../state/tables.js';
import { operationEnded } from '../report/events.js';
import type { Update } from '../runtime.js';
import { removeDiscarded, swapInNext } from './generations.js';

const KEPT_MS = 24 * 3600_000;

/** Puts a generation that a full refresh replaced back in place, and gives up all later ones. It is safe to repeat. */
export async function restoreFormer(update: Update, table: Table, number: number): Promise<void> {
  const { former = [], next: begun, discarded = [] } = table.state;
  const restored = former.find((generation) => generation.number === number);
  if (restored) {
    await table.save({
      next: { ...restored, replacedAt: undefined } as typeof begun,
      swapping: true,
      fullRefreshDue: undefined,
      former: former.filter((generation) => generation.number < number),
      discarded: [
        ...discarded,
        ...former.filter((generation) => generation.number > number),
        ...(begun ? [begun] : []),
      ],
    });
  }
  if (table.state.swapping) await swapInNext(update, table);
}

/** Removes the generations that have been kept for a day or, if the user has asked for upkeep, all of them. */
export async function retireFormer(update: Update, table: Table, all: boolean): Promise<void> {
  const { former = [], discarded = [] } = table.state;
  const isYoung = ({ replacedAt }: (typeof former)[number]): boolean => Date.now() - Date.parse(replacedAt) < KEPT_MS;
  const [kept, retired] = all ? [[], former] : [former.filter(isYoung), former.filter((each) => !isYoung(each))];
  if (retired.length > 0) {
    const message = `${table.name}: its rows from before the full refresh are removed, so that can no longer be rewound`;
    await table.save(
      { former: kept.length > 0 ? kept : undefined, discarded: [...discarded, ...retired] },
      retired.some(isYoung) ? [operationEnded(table.name, 'UPKEEP', 'COMPLETED', message)] : [],
    );
  }
  await removeDiscarded(update, table);
}
