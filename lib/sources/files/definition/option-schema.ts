import * as z from 'zod';
import { DURATION_HINT, secondsIn } from '../../../sql/durations.js';
import { EVOLUTION_MODES, FILE_FORMATS, PARSE_MODES } from './source.js';

// As in Spark, every value may be given as text, and neither names nor choices mind their case.

const flag = z.stringbool({ error: 'must be true or false' });
const character = z.string().max(1, 'must be one character');
const wholeNumber = z.string().regex(/^\d+$/, 'must be a whole number').transform(Number);
const count = wholeNumber.refine((number) => number > 0, 'must be above zero');
const bytes = z
  .string()
  .regex(/^[1-9]\d* ?[kmgt]?b?$/i, 'must be a size such as 500m or 10g')
  .transform((size) => parseInt(size) * 1024 ** ('kmgt'.indexOf(/[kmgt]/i.exec(size)?.[0].toLowerCase() ?? '-') + 1));
const duration = z
  .string()
  .refine((text) => secondsIn(text) !== undefined, `must be ${DURATION_HINT}`)
  .transform((text) => secondsIn(text)!);
const inUtc = (text: string): Date =>
  new Date(
    /:\d\d(\.\d+)?$/.test(text) && !/[+-]\d\d:\d\d$/.test(text) ? `${text}Z` : text.replace(/ ?UTC(\+0)?$/, 'Z'),
  );
const instant = z
  .string()
  .refine(
    (text) => /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(inUtc(text).getTime()),
    'must be a time such as 2024-01-31 10:00:00',
  )
  .transform((text) => inUtc(text).toISOString());

function choice<const Choices extends readonly string[]>(choices: Choices): z.ZodType<Choices[number]> {
  const respelled = (value: unknown): unknown =>
    choices.find((name) => name.toLowerCase() === String(value).toLowerCase()) ?? value;
  return z.preprocess(respelled, z.enum(choices));
}

export const FILE_OPTIONS = z.strictObject({
  format: choice(FILE_FORMATS).optional(),
  pathGlobFilter: z.string().optional(),
  useStrictGlobber: flag.optional(),
  modifiedAfter: instant.optional(),
  modifiedBefore: instant.optional(),
  includeExistingFiles: flag.default(true),
  allowOverwrites: flag.default(false),
  ignoreCorruptFiles: flag.default(false),
  ignoreMissingFiles: flag.default(false),
  useNotifications: flag.optional(),
  backfillInterval: duration.default(24 * 3600),
  maxFilesPerTrigger: count.default(1000),
  maxBytesPerTrigger: bytes.optional(),
  maxPartitionBytes: bytes.default(512 * 1024 ** 2),

  schema: z.string().optional(),
  schemaHints: z.string().optional(),
  inferColumnTypes: flag.optional(),
  schemaEvolutionMode: choice(EVOLUTION_MODES).optional(),
  partitionColumns: z.string().optional(),
  rescuedDataColumn: z.string().optional(),
  columnNameOfCorruptRecord: z.string().optional(),
  mode: choice(PARSE_MODES).optional(),

  encoding: z.string().optional(),
  dateFormat: z.string().optional(),
  timestampFormat: z.string().optional(),
  decimalSeparator: choice(['.', ',']).optional(),
  header: flag.optional(),
  skipRows: wholeNumber.default(0),
  sep: z
    .string()
    .min(1, 'must not be empty')
    .transform((text) => text.replace('\\t', '\t'))
    .optional(),
  quote: character.default('"'),
  escape: character.optional(),
  comment: z.string().optional(),
  nullValue: z.string().optional(),
  ignoreLeadingWhiteSpace: flag.default(false),
  ignoreTrailingWhiteSpace: flag.default(false),
  wholeText: flag.default(false),
  decimalHandling: choice(['precise', 'string']).optional(),
  timestampUnit: choice(['seconds', 'milliseconds', 'microseconds', 'nanoseconds']).optional(),

  dataAddress: z.string().optional(),
  headerRows: z
    .string()
    .regex(/^[01]$/, 'must be 0 or 1; to pass over a title, start dataAddress below it')
    .transform((text) => Number(text) as 0 | 1)
    .optional(),
  operation: choice(['readSheet', 'listSheets']).optional(),

  rowTag: z
    .string()
    .regex(/^[^\s<>/&"'=]+$/, "must be one element's name, with no brackets or path")
    .optional(),
  attributePrefix: z.string().optional(),
  valueTag: z
    .string()
    .regex(/[\p{L}\p{N}_]/u, 'must be a name')
    .optional(),
  excludeAttribute: flag.optional(),
  ignoreSurroundingSpaces: flag.optional(),
  ignoreNamespace: flag.optional(),
  wildcardColName: z.string().optional(),
});

/** Maps other names for options, in lower case, to the usual names. */
export const SYNONYMS = new Map(
  Object.entries({
    delimiter: 'sep',
    charset: 'encoding',
    filenamepattern: 'pathGlobFilter',
    usemanagedfileevents: 'useNotifications',
  }),
);

/**
 * These Auto Loader options, in lower case, ask for what Lakeline does anyway or has no need of. `inferSchema` is among
 * them because in Auto Loader, too, only `inferColumnTypes` decides.
 */
export const WITHOUT_EFFECT = new Set(
  `multiline recursivefilelookup mergeschema inferschema readercasesensitive schemalocation validateoptions
   useincrementallisting maxfileage fetchparallelism region compression maxcolumns maxcharspercolumn samplingratio`.split(
    /\s+/,
  ),
);

/** Databricks has these options, here in lower case, and Lakeline does not. Each comes with what to do instead. */
export const UNSUPPORTED = new Map(
  Object.entries({
    rowvalidationxsdpath: 'declare a schema, and check the rows with expectations',
    singlevariantcolumn: 'let the columns be inferred, or keep a part as text with schemaHints',
    listsheets: 'give the option operation as listSheets',
    locale: 'give decimalSeparator, dateFormat or timestampFormat',
    timezone: 'a time with no offset is kept as it is written, so convert it in the query',
    timestampntzformat: 'give timestampFormat',
    ...Object.fromEntries(
      ['', '.retentionduration', '.movedestination', '.waitforcompletion'].map((part) => [
        `cleansource${part}`,
        'remove it, and expire old files with a lifecycle rule of their bucket',
      ]),
    ),
  }),
);
