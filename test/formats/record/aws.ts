import { it } from 'vitest';
import { awsSite } from '../aws-site.js';
import { SAMPLES } from '../samples/index.js';
import { record } from './record.js';

it.each(SAMPLES)('records $name on the rig', async (sample) => record(await awsSite(sample), sample));
