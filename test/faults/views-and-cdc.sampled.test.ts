import { it } from 'vitest';
import { checkEveryCrash } from './every-write.js';
import { VIEWS_AND_CDC } from './kinds-of-flow.js';

it.each(Object.entries(VIEWS_AND_CDC))(
  '%s: recovery from a kill gives the tables and metrics of an undisturbed update',
  (_, kind) => checkEveryCrash(kind),
);
