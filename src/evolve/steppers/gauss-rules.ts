// The Gauss methods of one and three stages, in the eigenvectors of their Butcher matrices.
import { type Complex, conjugate, minus, ONE, over, plus, scaled, times } from '../../core/complex';

/** One eigenvalue λ of the Butcher matrix. */
export interface Pole {
  readonly lambda: Complex;
  /** Of the source at each node, in this pole's equation. */
  readonly weights: readonly Complex[];
  /** Of this pole's solution: in the state at the end of the step, and then in that at each node. */
  readonly shares: readonly Complex[];
}

export interface Rule {
  readonly nodes: readonly number[];
  readonly poles: readonly Pole[];
}

const real = (re: number): Complex => ({ re, im: 0 });

export const MIDPOINT: Rule = {
  nodes: [0.5],
  poles: [{ lambda: real(0.5), weights: [ONE], shares: [ONE, real(0.5)] }],
};

/** The weights of three points that give 1, x and x² these moments. */
function weightsFor(points: readonly Complex[], first: Complex, second: Complex): Complex[] {
  return points.map((x, i) => {
    const [a, b] = points.filter((_, j) => j !== i);
    return over(plus(minus(second, times(first, plus(a, b))), times(a, b)), times(minus(x, a), minus(x, b)));
  });
}

/** The moments are those that make the method exact for cubics. The 1/λ are the poles of the (3, 3) Padé approximant. */
export function threeStageRule(): Rule {
  const nodes = [-1, 0, 1].map((side) => 0.5 + side * Math.sqrt(0.15));
  const pair = { re: 3.677814645373914, im: 3.508761919567443 };
  const lambdas = [real(4.644370709252171), pair, conjugate(pair)].map((root) => over(ONE, root));
  const betas = weightsFor(lambdas, real(1 / 2), real(1 / 6));
  const atNodes = nodes.map((c) => weightsFor(lambdas, real(c), real(c ** 2 / 2)));
  const poles = lambdas.map((lambda, j) => ({
    lambda,
    shares: [betas[j], ...atNodes.map((row) => times(row[j], lambda))],
    weights: weightsFor(nodes.map(real), lambda, scaled(times(lambda, lambda), 2)),
  }));
  return { nodes, poles };
}
