import { athena } from './athena.js';
import { databricks } from './databricks.js';
import { layout } from './layout.js';

export const SAMPLES = [athena, databricks, layout];
