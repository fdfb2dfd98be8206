import { UserError } from '../../common/errors.js';
import { DURATION_HINT, secondsIn } from '../../sql/durations.js';
import type { Problems } from '../problems.js';
import { openLineageSettings, type OpenLineageSettings } from './open-lineage.js';

/** A pipeline's configuration values give these settings for its updates. */
export interface UpdateSettings {
  /** Production mode tries a table again this many times after a transient fault. */
  flowRetries: number;
  dropInactiveTables: boolean;
  /** `run --continuous` pauses this long between updates. */
  triggerSeconds: number;
  /** `event_log` keeps an event this long. */
  eventSeconds: number;
  /** A streaming table's columns widen with its query. It is left out unless set, since fingerprints hash it. */
  widensTypes?: true;
  openLineage?: OpenLineageSettings;
}

type Kind<Value> = [wanted: string, read: (text: string) => Value | undefined];

const COUNT: Kind<number> = ['a whole number', (text) => (/^\d{1,4}$/.test(text) ? Number(text) : undefined)];
const SWITCH: Kind<boolean> = [
  'true or false',
  (text) => (/^(true|false)$/i.test(text) ? /true/i.test(text) : undefined),
];
const DURATION: Kind<number> = [DURATION_HINT, secondsIn];

export function updateSettings(
  configuration: ReadonlyMap<string, string>,
  file: string,
  problems: Problems,
): UpdateSettings {
  const setting = <Value>(key: string, [wanted, read]: Kind<Value>, fallback: string): Value =>
    problems.attempt('', { file, line: 1 }, () => {
      const value = read(configuration.get(key) ?? fallback);
      if (value === undefined) throw new UserError(`${key} is '${configuration.get(key)}', but must be ${wanted}`);
      return value;
    }) ?? read(fallback)!;
  return {
    flowRetries: setting('pipelines.maxFlowRetryAttempts', COUNT, '5'),
    dropInactiveTables: setting('pipelines.dropInactiveTables', SWITCH, 'false'),
    triggerSeconds: setting('pipelines.trigger.interval', DURATION, '5 seconds'),
    eventSeconds: setting('lakeline.eventRetention', DURATION, '90 days'),
    widensTypes: setting('pipelines.enableTypeWidening', SWITCH, 'false') || undefined,
    openLineage: problems.attempt('', { file, line: 1 }, () => openLineageSettings(configuration)),
  };
}
