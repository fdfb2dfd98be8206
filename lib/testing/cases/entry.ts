import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, type Document, type Node } from 'yaml';
import { suggest } from '../../common/suggest.js';
import type { Location } from '../../pipeline/graph.js';
import { DefinitionError } from '../../pipeline/problems.js';
import { DEEPEST_NESTING } from '../../sql/storage.js';
import { Untyped } from '../given/values.js';

export function mistake(location: Location, message: string): DefinitionError {
  return new DefinitionError([{ severity: 'error', location, message }]);
}

interface Source {
  file: string;
  document: Document;
  lines: LineCounter;
}

const MERGE = '<<';

/** An entry is a part of a YAML file. Each method reads it as one kind of thing, or throws a mistake at its line. */
export class Entry {
  private readonly node: Node | undefined;

  private constructor(
    private readonly source: Source,
    written: unknown,
    readonly location: Location,
    private readonly depth: number,
  ) {
    this.node = isAlias(written) ? written.resolve(source.document) : ((written ?? undefined) as Node | undefined);
    if (isAlias(written) && !this.node)
      throw this.mistake(`there is no anchor &${written.source} above; if this is text, put it in quotes`);
    if (depth > 2 * DEEPEST_NESTING) throw this.mistake('this is nested too deeply, or holds an alias of itself');
  }

  static of(file: string, text: string): Entry {
    const lines = new LineCounter();
    const document = parseDocument(text, { lineCounter: lines, prettyErrors: false });
    const [fault] = [...document.errors, ...document.warnings];
    if (!fault) return new Entry({ file, document, lines }, document.contents, { file, line: 1 }, 0);
    const { line } = lines.linePos(fault.pos[0]);
    const own = fault.code === 'MULTIPLE_DOCS' ? 'remove the "---" between tests' : fault.message;
    const message = /^ *\t/.test(text.split('\n')[line - 1] ?? '') ? 'indent with spaces, not tabs' : own;
    throw mistake({ file, line }, `this is not valid YAML for a test: ${message}`);
  }

  get kind(): 'list' | 'map' | 'scalar' | 'nothing' {
    if (isScalar(this.node)) return this.node.value === null ? 'nothing' : 'scalar';
    return isSeq(this.node) ? 'list' : isMap(this.node) ? 'map' : 'nothing';
  }

  /** Returns where the entry's text begins. A block starts on the line after its `|`. */
  get textLocation(): Location {
    const { file, line } = this.placeOf(this.node);
    return { file, line: isScalar(this.node) && this.node.type === 'BLOCK_LITERAL' ? line + 1 : line };
  }

  get isFolded(): boolean {
    return isScalar(this.node) && this.node.type === 'BLOCK_FOLDED';
  }

  mistake(message: string): DefinitionError {
    return mistake(this.location, message);
  }

  /** Returns the text as it is written, so that `1.50` and `no` stay what they are. */
  text(what: string): string {
    if (this.kind !== 'scalar' || !isScalar(this.node)) throw this.mistake(`${what} must be text`);
    return this.node.source!;
  }

  count(what: string): number {
    if (this.kind !== 'scalar' || !/^\d{1,15}$/.test(this.text(what)))
      throw this.mistake(`${what} must be a whole number`);
    return Number(this.text(what));
  }

  flag(what: string): boolean {
    if (isScalar(this.node) && typeof this.node.value === 'boolean') return this.node.value;
    throw this.mistake(`${what} must be true or false`);
  }

  list(what: string): Entry[] {
    if (!isSeq(this.node)) throw this.mistake(`${what} must be a list, with "-" before each item, or []`);
    return this.node.items.map((item) => new Entry(this.source, item, this.placeOf(item), this.depth + 1));
  }

  /** Reads a map whose members may have any names. Each member is located at its name. */
  map(what: string): Map<string, Entry> {
    if (!isMap(this.node)) throw this.mistake(`${what} must be names with values, as in "name: value"`);
    const members = new Map<string, Entry>();
    for (const { key, value } of this.node.items) {
      const place = this.placeOf(key);
      const name = isScalar(key) ? key.source! : new Entry(this.source, key, place, this.depth + 1).text('a name');
      // YAML takes `{ id:1 }` for a name with no value.
      if (value === null)
        throw mistake(
          place,
          `"${name}" has no value; put a space after its colon, and quotes around text with a comma`,
        );
      const entry = new Entry(this.source, value, place, this.depth + 1);
      if (name !== MERGE) members.set(name, entry);
      else
        for (const merged of entry.kind === 'list' ? entry.list(MERGE) : [entry])
          for (const [each, member] of merged.map(MERGE)) if (!members.has(each)) members.set(each, member);
    }
    return members;
  }

  /** Reads a map whose members must have known names. */
  fields<Name extends string>(what: string, known: readonly Name[]): Partial<Record<Name, Entry>> {
    const members = this.map(what);
    for (const [name, entry] of members)
      if (!known.includes(name as Name)) throw entry.mistake(`${what} has no key "${name}"${suggest(name, known)}`);
    return Object.fromEntries(members) as Partial<Record<Name, Entry>>;
  }

  /** Reads the entry as a value to give or to expect. An unquoted value takes its type from its column. */
  data(): unknown {
    if (this.kind === 'list') return this.list('').map((item) => item.data());
    if (this.kind === 'map') return Object.fromEntries([...this.map('')].map(([name, item]) => [name, item.data()]));
    if (this.kind === 'nothing' || !isScalar(this.node)) return null;
    const { value, type, tag, source } = this.node;
    if (value instanceof Uint8Array) return value;
    return type === 'PLAIN' && !tag?.endsWith(':str') ? new Untyped(source!) : source;
  }

  private placeOf(node: unknown): Location {
    const start = (node as Node | undefined)?.range?.[0];
    return start === undefined
      ? this.location
      : { file: this.source.file, line: this.source.lines.linePos(start).line };
  }
}
