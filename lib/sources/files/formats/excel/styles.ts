import { getFormatDateInfo } from 'numfmt';
import type { Archive } from './archive.js';

/** A cell holds a number, and only its format tells what that means. A code, such as 007, is shown by its pattern. */
export type Meaning = 'number' | 'date' | 'timestamp' | 'time' | 'duration' | { code: string };

const MOST_STYLES = 1_000_000;
const LONGEST_FORMAT = 1000;

/** A workbook does not spell out these formats. Those from 27 to 36 and from 50 on are East Asian and Thai. */
const BUILT_IN: [first: number, last: number, Meaning][] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'timestamp'],
  [32, 33, 'time'],
  [27, 36, 'date'],
  [46, 46, 'duration'],
  [45, 47, 'time'],
  [50, 58, 'date'],
  [77, 77, 'timestamp'],
  [79, 79, 'duration'],
  [75, 80, 'time'],
  [71, 81, 'date'],
];

/** Returns the meaning of a number in each of the workbook's cell styles. */
export async function readStyles(archive: Archive, part: string): Promise<Meaning[]> {
  const formats = new Map<number, Meaning>();
  const ids: number[] = [];
  // Named styles and conditional formats use the same elements, in other sections.
  let section: string | undefined;
  await archive.read(part, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (section === 'numFmts' && formats.size < MOST_STYLES)
        formats.set(Number(numFmtId), meaningOf(formatCode));
      else if (section === 'cellXfs' && name === 'xf' && ids.length < MOST_STYLES) ids.push(Number(numFmtId));
    },
    close(name) {
      if (name === section) section = undefined;
    },
  });
  return ids.map(
    (id) => formats.get(id) ?? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number',
  );
}

function meaningOf(format: string): Meaning {
  if (format.length > LONGEST_FORMAT) return 'number';
  if (/^0(0|\\?[- ]0)+(;@)?$/.test(format)) return { code: format };
  const { type } = getFormatDateInfo(format);
  if (type !== 'date' && /^(\[[^\]]*\])*?\[(h+|m+|s+)\]/i.test(format)) return 'duration';
  return ({ none: 'number', date: 'date', datetime: 'timestamp', time: 'time' } as const)[type];
}
