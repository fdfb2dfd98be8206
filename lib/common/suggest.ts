import { distance } from 'fastest-levenshtein';

/** Returns the candidate that `name` is most likely a typo for. */
export function closestMatch(name: string, candidates: Iterable<string>): string | undefined {
  const allowed = Math.min(Math.max(2, Math.floor(name.length / 3)), name.length - 1);
  return [...candidates]
    .map((candidate) => ({ candidate, edits: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}

const MOST_LISTED = 12;

/** Returns the end of a message about an unknown name: the likely fix, or else the names to choose from. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const known = [...new Set(candidates)];
  const match = closestMatch(name, known);
  if (match !== undefined) return `; did you mean "${match}"?`;
  if (known.length === 0) return '';
  return `; choose from ${known.slice(0, MOST_LISTED).join(', ')}${known.length > MOST_LISTED ? ', …' : ''}`;
}
