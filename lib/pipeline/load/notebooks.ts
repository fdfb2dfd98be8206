import * as z from 'zod';

const NOTEBOOK = z.object({
  metadata: z.looseObject({}).default({}),
  cells: z.array(z.object({ cell_type: z.string(), source: z.union([z.string(), z.array(z.string())]).default('') })),
});

const LANGUAGES = z.looseObject({
  'application/vnd.databricks.v1+notebook': z.looseObject({ language: z.string().optional() }).optional(),
  language_info: z.looseObject({ name: z.string().optional() }).optional(),
  kernelspec: z.looseObject({ language: z.string().optional() }).optional(),
});

export interface Notebook {
  language: string;
  /** This is the code of the notebook's own language. Each cell starts on the line that it has in the file. */
  text: string;
}

/** Reads an .ipynb file, or returns undefined if it is not one. As in DLT, a cell in another language is passed over. */
export function readNotebook(json: string): Notebook | undefined {
  const { data: notebook } = NOTEBOOK.safeParse(parsed(json));
  if (!notebook) return undefined;
  const { data: named = {} } = LANGUAGES.safeParse(notebook.metadata);
  const given = named['application/vnd.databricks.v1+notebook']?.language ?? named.language_info?.name;
  const language = (given ?? named.kernelspec?.language ?? 'python').toLowerCase();
  const starts = sourceLines(json);
  const lines: string[] = [];
  notebook.cells.forEach(({ cell_type: type, source }, index) => {
    const text = [source].flat().join('').trimEnd();
    const magic = /^\s*%%?(\w+)/.exec(text)?.[1]?.toLowerCase() ?? language;
    if (type !== 'code' || ![language, 'pip'].includes(magic)) return;
    while (lines.length + 1 < (starts[index] ?? 0)) lines.push('');
    const code = text.replace(/^(\s*)%%?(sql|python)\b ?/i, '$1');
    lines.push(...code.split('\n').map((line) => (/^(%[a-z]+(\s|$)|![a-z]+\s)/.test(line) ? '' : line)));
    if (language === 'sql') lines.push('-- COMMAND ----------');
  });
  return { language, text: lines.join('\n') };
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** Returns the line of the file on which each cell's first line stands. */
function sourceLines(json: string): number[] {
  let [line, offset] = [1, 0];
  return [...json.matchAll(/(?<!\\)"source"\s*:\s*\[?\s*/g)].map(({ 0: opening, index }) => {
    line += json.slice(offset, index + opening.length).split('\n').length - 1;
    offset = index + opening.length;
    return line;
  });
}
