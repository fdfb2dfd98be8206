import { cdcPresets } from './cdc-presets.js';
import { cdc } from './cdc.js';
import { changeFeeds } from './change-feeds.js';
import { databricks } from './databricks.js';
import { databricksForms } from './databricks-forms.js';
import { expectations } from './expectations.js';
import { files } from './files.js';
import { formats } from './formats.js';
import { incremental } from './incremental.js';
import { json } from './json.js';
import { lifecycle } from './lifecycle.js';
import { limits } from './limits.js';
import { quarantine } from './quarantine.js';
import { refreshes } from './refreshes.js';
import { repairs } from './repairs.js';
import { streamOperators } from './stream-operators.js';
import { streams } from './streams.js';
import { values } from './values.js';
import { views } from './views.js';

export const SCENARIOS = {
  streams,
  views,
  incremental,
  expectations,
  refreshes,
  lifecycle,
  files,
  formats,
  json,
  limits,
  values,
  cdc,
  cdcPresets,
  changeFeeds,
  quarantine,
  streamOperators,
  databricks,
  databricksForms,
  repairs,
};
