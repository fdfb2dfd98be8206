/** A report labels its row of totals so. */
export const TOTAL =
  /^(?:(?:grand|sub|report|overall)[ -]?)?(?:totals?|all|sum|summe|gesamt\p{L}*|totaal|totale|summa|suma|razem|итого|всего|合計|合计|总计)(?: (?:general|général|amount|for .*|\(.*\)))? ?:?$/iu;

/** A total may be rounded to cents, unless the figures are too small for that. Nothing is the total of zero. */
export function isTotalOf(figure: number, sum: number): boolean {
  return Math.abs(figure - sum) < Math.min(0.005, Math.abs(sum) / 1000);
}
