/** Quotes one argument of a command that is printed for the user to paste. */
export function shellWord(text: string): string {
  return /^[\w@./\\:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
