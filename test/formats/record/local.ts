import { it } from 'vitest';
import { localSite } from '../local-site.js';
import { SAMPLES } from '../samples/index.js';
import { record } from './record.js';

it.each(SAMPLES)('records $name locally', async (sample) => record(await localSite(sample), sample));
