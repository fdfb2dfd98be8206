import { isWindowCall } from '../analysis.js';
import type { Expression, Node } from '../ast.js';
import { isFloating, isInteger, isNumeric } from '../coercion.js';
import type { SqlType } from '../types.js';
import { childrenOf, descendants } from '../walk.js';
import { canonical, isAggregation, isConstant, referenced } from './columns.js';
import type { Column } from './model.js';
import { typeOf } from './typing.js';

// Twins are values that are equal and can yet be told apart: 0.0 and -0.0, one instant in two zones, or one map in two
// orders. A group of twins shows any one of them, and a changed row may hold another. So what is computed from such a
// value can be a key only if it is equal for all the twins.

/** Says how alike an expression's values are for twins. */
export type Likeness = 'identical' | 'equal' | 'different';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

const SETS_ZONE = words('at_timezone with_timezone from_unixtime');
const KEEPS_ZONE = words('date_trunc date_add');
const TESTS = words('comparison between inList isNull inQuery quantified');
const CARRIERS = words('case array row field subscript');
/** These functions give equal results for twins of any type. */
const BLIND = words(
  `coalesce if nullif try greatest least cardinality element_at contains array_position array_min array_max slice
   concat reverse to_unixtime at_timezone`,
);
/** These give equal results for the two zeros, as `power` and `atan2` do not. */
const BLIND_TO_SIGN = words(
  `abs ceil ceiling floor round truncate sign mod sqrt cbrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh
   tanh degrees radians is_nan is_finite is_infinite width_bucket from_unixtime`,
);

/** A type that is not known may have twins. */
export function hasTwins(type: SqlType | undefined): boolean {
  if (!type || type.kind === 'map') return true;
  if (type.kind === 'array') return hasTwins(type.element);
  if (type.kind === 'row') return type.fields.some((field) => hasTwins(field.type));
  return isFloating(type) || 'zoned' in type;
}

/** Tells whether an expression can give both of two twins. Many times are always in one zone, for example. */
export function givesTwins(node: Expression, inputs: Column[]): boolean {
  const [passed] = referenced(node, inputs) ?? [];
  if (passed) return holdsTwins(passed);
  const type = typeOf(node, inputs);
  if (!hasTwins(type)) return false;
  const gives = (operand: Expression): boolean => givesTwins(operand, inputs);
  const isZonedTime = type?.kind === 'timestamp';
  if (node.kind === 'arithmetic') return !isZonedTime || [node.left, node.right].some(gives);
  if (node.kind === 'cast') {
    const from = typeOf(node.operand, inputs);
    return !from || !(isInteger(from) || from.kind === 'date' || from.kind === 'timestamp') || gives(node.operand);
  }
  if (node.kind !== 'call') return true;
  if (SETS_ZONE.has(node.name)) return !node.args.slice(1).every((zone) => isConstant(zone, inputs));
  return KEEPS_ZONE.has(node.name) ? !isZonedTime || node.args.some(gives) : node.name !== 'abs';
}

export function holdsTwins({ type, twinless }: Column): boolean {
  return !twinless && hasTwins(type);
}

function whenEqual(node: Node, inputs: Column[]): Likeness {
  return givesTwins(node as Expression, inputs) ? 'equal' : 'identical';
}

/** Tells how alike an expression's value in the result is to the one that a changed row gives for it. */
export function likenessInRow(root: Node, inputs: Column[]): Likeness {
  const own = new Set(descendants(root, ({ kind }) => kind !== 'query'));
  return likenessOf(root, inputs, (node) => {
    const columns = referenced(node, inputs);
    if (!columns) return own.has(node) && (isAggregation(node) || isWindowCall(node)) ? 'different' : undefined;
    if (!columns.every(({ stable }) => stable)) return 'different';
    return columns.some(({ merged }) => merged) ? 'equal' : 'identical';
  });
}

/** Tells whether an expression is computed from stable columns of one row, and is equal for their twins. */
export function isStable(node: Node, inputs: Column[]): boolean {
  return likenessInRow(node, inputs) !== 'different';
}

/** Tells how alike an expression is in all the rows with equal `keys`, which are in their `canonical` form. */
export function likenessInGroup(root: Expression, keys: Set<string>, inputs: Column[]): Likeness {
  return likenessOf(root, inputs, (node) => {
    if (keys.has(canonical(node, inputs))) return whenEqual(node, inputs);
    return referenced(node, inputs)?.length ? 'different' : undefined;
  });
}

/** `given` tells the likeness of the nodes that are not to be looked into, such as columns. */
function likenessOf(node: Node, inputs: Column[], given: (node: Node) => Likeness | undefined): Likeness {
  const known = given(node);
  if (known) return known;
  const parts = childrenOf(node).map((child) => ({ child, likeness: likenessOf(child, inputs, given) }));
  if (parts.some(({ likeness }) => likeness === 'different')) return 'different';
  const twins = parts.flatMap(({ child, likeness }) => (likeness === 'equal' ? [child as Expression] : []));
  if (twins.length === 0) return 'identical';
  if (TESTS.has(node.kind)) return 'identical';
  return keepsEqual(node, twins, inputs) ? whenEqual(node, inputs) : 'different';
}

/** `twins` are the operands that may be either of two twins. */
function keepsEqual(node: Node, twins: Expression[], inputs: Column[]): boolean {
  const areNumbers = (): boolean =>
    twins.every((twin) => {
      const type = typeOf(twin, inputs);
      return type !== undefined && isNumeric(type);
    });
  switch (node.kind) {
    case 'negate':
      return true;
    case 'arithmetic':
      // The sign of a zero decides which infinity a division gives, and a zone decides how long a month is.
      return node.operator === '/' ? !twins.includes(node.right) : areNumbers();
    case 'cast':
      return isNumeric(node.type) || node.type.kind === 'boolean';
    case 'call':
      return BLIND.has(node.name) || BLIND_TO_SIGN.has(node.name);
    default:
      return CARRIERS.has(node.kind);
  }
}
