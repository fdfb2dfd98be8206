import type { Dialect, Node } from '../../lib/sql/ast.js';
import { expressionFromText } from '../../lib/sql/parse/expression.js';
import { childrenOf, descendants } from '../../lib/sql/walk.js';

/** A nesting feeds the result of a call or an operator back in at one of its operands. */
export interface Nesting {
  name: string;
  /** Nestings of one form have the same function or operator, the same open place and the same kinds of type. */
  form: string;
  inLambda: boolean;
  atDepth: (depth: number) => string;
}

/** This test is longer than any SQL that a translator leaves to repeat. */
export const LONG_TEST = `'${'x'.repeat(2100)}' IS NULL`;

export function repeated(depth: number, innermost: string, around: (inner: string) => string): string {
  return depth === 0 ? innermost : around(repeated(depth - 1, innermost, around));
}

export function nestingsIn(sql: string, dialect: Dialect, kindOf: (sql: string) => string | undefined): Nesting[] {
  const isOpen = ({ kind }: Node) => kind !== 'lambda' && kind !== 'query';
  const textOf = ({ start, end }: Node) => sql.slice(start, end);
  return descendants(expressionFromText(sql, dialect), isOpen)
    .filter(isOpen)
    .flatMap((node) => {
      const name = node.kind === 'call' ? node.name : `${node.kind} ${'operator' in node ? node.operator : ''}`;
      const children = childrenOf(node);
      const [result, ...kinds] = [node, ...children].map((each) => kindOf(textOf(each)));
      return children.flatMap((child, index) => {
        const operand = child.kind === 'lambda' ? child.body : child;
        const around = (inner: string) =>
          `${sql.slice(node.start, operand.start)}(${inner})${sql.slice(operand.end, node.end)}`;
        const after = (test: string) => `if(${test}, ${textOf(operand)}, ${textOf(operand)})`;
        const nesting = (way: string, atDepth: Nesting['atDepth']): Nesting => ({
          name,
          form: `${name}(${kinds.join(', ')}) ${result}, at ${index + 1} ${way}`,
          inLambda: child.kind === 'lambda',
          atDepth,
        });
        // A test turns a result of any type into an operand, so this stands for every pair of functions.
        const tested = nesting('through a test', (depth) =>
          repeated(depth, LONG_TEST, (test) => `(${around(after(test))}) IS NULL`),
        );
        const direct = nesting('directly', (depth) => repeated(depth, after(LONG_TEST), around));
        return result && result === kinds[index] ? [tested, direct] : [tested];
      });
    });
}
