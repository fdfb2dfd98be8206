import { filesOf as cdcFiles } from '../../examples/cdc/data.js';
import { recordings } from '../../examples/landing.js';
import { HOUR, messagesOf } from '../../examples/music/data.js';
import { REFERENCE_FILES } from '../../examples/music/reference.js';
import { filesOf as retailFiles } from '../../examples/retail/data.js';

const START = Date.UTC(2025, 0, 1);

/** Gives each example's new files for a day. By the fourth day, its views are refreshed as they will be from then on. */
export const DAILY_FILES = {
  retail: retailFiles,
  music: (day: number) => ({
    ...(day === 1 && REFERENCE_FILES),
    ...recordings(day, messagesOf(day, START + day * HOUR)),
  }),
  cdc: cdcFiles,
};
export const DAYS = [1, 2, 3, 4];
