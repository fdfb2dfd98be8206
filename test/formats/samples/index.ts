import { athena } from './athena.js';
import { databricks } from './databricks.js';

export const SAMPLES = [athena, databricks];
