import { it } from 'vitest';
import { checkEveryCrash } from './every-write.js';
import { STREAMS } from './kinds-of-flow.js';

it.each(Object.entries(STREAMS))(
  '%s: recovery from a kill gives the tables and metrics of an undisturbed update',
  (_, kind) => checkEveryCrash(kind),
);
