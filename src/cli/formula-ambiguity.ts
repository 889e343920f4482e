// Formulas that mathjs reads in one way, while their writer may well mean another.
import type * as mathjs from 'mathjs';

type Node = mathjs.MathNode & Partial<Pick<mathjs.OperatorNode, 'fn' | 'implicit' | 'args'>>;

const COMPARISONS = ['smaller', 'smallerEq', 'larger', 'largerEq', 'equal', 'unequal'];

const operandsOf = (node: Node): readonly Node[] => (node.type === 'OperatorNode' && node.args) || [];

const isSymbol = (node: Node, names: readonly string[]): boolean =>
  node.type === 'SymbolNode' && names.includes((node as mathjs.SymbolNode).name);

/** `node` and the operations within it that share its first (`0`) or last (`-1`) character, up to any bracket. */
function edgeOf(node: Node, side: 0 | -1): Node[] {
  const nodes: Node[] = [];
  for (let next: Node | undefined = node; next; next = operandsOf(next).at(side)) nodes.push(next);
  return nodes;
}

/** Such as e^2 or e^-pi, but not e^x or e^(2). */
function isBarePowerOfE(node: Node, variables: readonly string[]): boolean {
  if (node.fn !== 'pow') return false;
  const [base, exponent] = operandsOf(node);
  if (!isSymbol(base, ['e'])) return false;
  return edgeOf(exponent, 0).some(
    (part) => part.type === 'ConstantNode' || (part.type === 'SymbolNode' && !isSymbol(part, variables)),
  );
}

function comparedFirst(node: Node): Node | undefined {
  if (node.type === 'RelationalNode') return (node as mathjs.RelationalNode).params[0];
  return COMPARISONS.includes(node.fn ?? '') ? operandsOf(node)[0] : undefined;
}

/** What is unclear about the outermost operation of `node`, if anything. */
export function ambiguityOf(node: Node, variables: readonly string[]): string | undefined {
  const [left, right] = operandsOf(node);
  // mathjs reads 1/2x as x/2, but y/2x as y/(2x).
  if ((node.implicit && left.fn === 'divide') || (node.fn === 'divide' && right.implicit)) {
    return 'a product without * after a division, as in 1/2x, is ambiguous; add * or brackets';
  }
  // It reads e^2x as x times e^2.
  if (node.implicit && edgeOf(left, -1).some((part) => isBarePowerOfE(part, variables))) {
    return 'a product without * after a power of e, as in e^2x, is ambiguous; write exp(2x) or e^2*x';
  }
  // It reads not x > 1 as (not x) > 1, where Python and Fortran compare first.
  const compared = comparedFirst(node);
  if (compared && edgeOf(compared, 0).some(({ fn }) => fn === 'not')) {
    return 'not before a comparison, as in not x > 1, is ambiguous; write not (x > 1)';
  }
  return undefined;
}
