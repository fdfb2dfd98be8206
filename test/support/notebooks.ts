/** Returns an .ipynb file as Jupyter saves it, with a line of the file for each line of code. */
export function notebook(language: string, ...cells: string[]) {
  const cellOf = (text: string) => ({ cell_type: 'code', metadata: {}, outputs: [], source: text.split(/(?<=\n)/) });
  return JSON.stringify(
    { cells: cells.map(cellOf), metadata: { language_info: { name: language } }, nbformat: 4 },
    null,
    1,
  );
}
