import { DATE, DOUBLE, TIMESTAMP, type SqlType } from '../../../../sql/types.js';
import { mergeGuesses, type Guess, type ScalarGuess } from '../../../values/inference.js';
import { NOT_FINITE, wholeMatch } from '../../../values/json-values.js';
import { PATTERNS } from '../../../values/scalars.js';
import { Evidence, MISSING, respeller, type Conventions } from '../../../values/spellings.js';
import { TOTAL } from '../../../values/totals.js';
import type { FileSource } from '../../definition/source.js';

export type CellKind = ScalarGuess | 'thousandsOrFraction';

/** A census tells what a column holds: the kinds of its plain values, and samples of all the others. */
export interface Census {
  name: string;
  path: string;
  sep: string;
  kinds: CellKind[];
  samples: string[];
}

export interface Reading {
  guess: Guess;
  warning?: string;
  /** No further value could change the guess or bring a warning. */
  final?: boolean;
}

const GROUPED_WHOLE = /^-?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*$/;
const GROUPED_FRACTION = /^-?[1-9]\d{0,2}(['’\s]\d{3})+\.\d+$/;
/** Accounts write a negative number so, but a code or a footnote may look the same. */
const OTHERWISE_SIGNED = /^[(−]|-$/;
const IP_ADDRESS = /^((1\d\d|2[0-4]\d|25[0-5]|\d\d?)(\.|$)){4}$/;

/** Guesses a column's type, and warns where it stays text although it seems to hold something else. */
export function readingOf(census: Census, source: FileSource): Reading {
  const { name, path, samples } = census;
  const isMarker = (text: string): boolean => MISSING.test(text.trim()) || NOT_FINITE.test(text.trim());
  const markers = samples.filter(isMarker);
  const values = samples.filter((text) => !isMarker(text)).map((text) => text.trim());
  const keptAsText = (guess: Guess, text: string): Reading => ({
    guess: 'text',
    warning: `${path}: column ${name} holds ${guess === 'boolean' ? 'booleans' : guess === 'date' || guess === 'timestamp' ? 'dates' : 'numbers'}, and is kept as text because of ${remedyFor(text, markers)}`,
  });

  const reading = respelled({ ...census, samples: values }, source);
  if (reading.guess === 'text') {
    // One word among values of one type most likely stands for a missing one.
    const plain = plainGuess(census.kinds, 'double');
    const isLoneWord = new Set(values).size === 1 && /^(\D+|#DIV\/0!)$/.test(values[0]!) && !TOTAL.test(values[0]!);
    if (isLoneWord && plain !== 'text' && plain !== 'nothing')
      return keptAsText(
        plain,
        samples.find((text) => !isMarker(text))!,
      );
    return { ...reading, final: !reading.warning };
  }
  if (markers.length === 0) return reading;
  if (markers.every((text) => NOT_FINITE.test(text.trim()))) {
    // NaN alone may as well be missing text.
    if (reading.guess === 'nothing' && markers.every((text) => MISSING.test(text.trim()))) return reading;
    if (mergeGuesses(reading.guess, 'double') === 'double') return { guess: 'double' };
  }
  return reading.guess === 'nothing'
    ? { guess: 'text' }
    : keptAsText(reading.guess, markers.find((text) => !NOT_FINITE.test(text.trim())) ?? markers[0]!);
}

function remedyFor(text: string, markers: string[]): string {
  const words = new Set(
    [text, ...markers.filter((marker) => !NOT_FINITE.test(marker.trim()))].map((word) => word.trim()),
  );
  if (words.size > 1)
    return `${[...words].join(' and ')}; the option nullValue takes only one of them, so convert the column with try_cast`;
  return `${text.trim()}; if that means NULL, give it as the option nullValue${text.startsWith(' ') ? ', with ignoreLeadingWhiteSpace' : ''}`;
}

function plainGuess(kinds: CellKind[], doubtful: Guess): Guess {
  return kinds.map((kind) => (kind === 'thousandsOrFraction' ? doubtful : kind)).reduce(mergeGuesses, 'nothing');
}

/** Types values in other spellings, by the options or by what they prove. Other dates stay text, with a warning. */
function respelled({ name, path, sep, kinds, samples }: Census, source: FileSource): Reading {
  const plain = plainGuess(kinds, 'double');
  if (samples.length === 0) return { guess: plain };
  const allRead = (type: SqlType, pattern: string, conventions: Conventions): boolean => {
    const [respell, fits] = [respeller(type, conventions)!, wholeMatch(pattern)];
    return samples.every((sample) => fits.test(respell(sample) ?? ''));
  };
  const keptAsText = (what: string, options: string): Reading => ({
    guess: 'text',
    warning: `${path}: column ${name} holds ${what} such as ${samples[0]}, and is kept as text; to convert them, give ${options}`,
  });

  if (!source.decimalSeparator && samples.every((sample) => GROUPED_WHOLE.test(sample))) {
    if (samples.every((sample) => IP_ADDRESS.test(sample))) return { guess: 'text' };
    const hasPoints = samples.some((sample) => sample.includes('.'));
    // Telephone and account numbers are grouped too, but are long and all of one length.
    const lengths = new Set(samples.map((sample) => sample.length));
    const mayBeCodes =
      plain === 'nothing' && samples.length > 1 && lengths.size === 1 && /^\d{3}([ .]\d{3}){2,}$/.test(samples[0]!);
    if (mayBeCodes || (hasPoints && kinds.includes('double')))
      return keptAsText('numbers', 'the column a type with schemaHints');
    const others = plainGuess(kinds, hasPoints ? 'shortInteger' : 'double');
    const warning = hasPoints
      ? `${path}: column ${name} holds values such as ${samples[0]}, read as whole numbers; if they are codes or versions, make it a STRING with schemaHints`
      : undefined;
    if (allRead(DOUBLE, PATTERNS.shortInteger, {})) return { guess: mergeGuesses(others, 'shortInteger'), warning };
    if (allRead(DOUBLE, String.raw`-?\d{1,18}`, {})) return { guess: mergeGuesses(others, 'bigint'), warning };
  }
  const evidence = new Evidence();
  for (const sample of samples) evidence.see(sample, DOUBLE);
  const conventions = evidence.conventions(source);
  const isSpelledNumber = (sample: string): boolean =>
    (sep !== ',' && sample.includes(',')) || GROUPED_WHOLE.test(sample) || GROUPED_FRACTION.test(sample);
  const beside = (guess: Guess): Reading => ({ guess: mergeGuesses(plain, guess) });
  if ((source.decimalSeparator || samples.every(isSpelledNumber)) && allRead(DOUBLE, PATTERNS.double, conventions))
    return beside('double');
  if (source.dateFormat && allRead(DATE, PATTERNS.date, conventions)) return beside('date');
  if (source.timestampFormat && allRead(TIMESTAMP, PATTERNS.fineTimestamp, conventions)) return beside('timestamp');

  if ([true, false].some((dayFirst) => allRead(TIMESTAMP, PATTERNS.fineTimestamp, { dayFirst })))
    return keptAsText('dates', 'dateFormat or timestampFormat');
  if (samples.every((sample) => /^-?\d[\d.,'’\s]*,[\d.]+$/.test(sample) || GROUPED_WHOLE.test(sample)))
    return keptAsText('numbers', 'decimalSeparator');
  if (samples.every((sample) => OTHERWISE_SIGNED.test(sample)) && allRead(DOUBLE, PATTERNS.double, conventions))
    return keptAsText('numbers', 'the column a type with schemaHints');
  return { guess: 'text' };
}
