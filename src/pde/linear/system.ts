// Solving the discrete equations. Each pass corrects u from the residual of the sparse operator, which is accurate entry by
// entry, so the rounding errors of the dense inverse do not stay in u.
import { EPSILON } from '../../core/floats';
import { randomProbe } from '../../equations/direct/norm-estimate';
import { gmres } from '../../krylov/gmres';
import { addScaled } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { singular } from '../solvability';
import type { EquationAxis } from './axis';
import type { ScaledEquation } from './coefficients';
import { separableInverse } from './inverse';
import { generalOperator, laplaceLikeOperator, type TensorMap } from './operator';
import { separablePart } from './separable';

/** A solution, with its estimated relative error as one of the discrete equations. */
export interface Solved {
  readonly u: Tensor;
  readonly error: number;
  readonly iterations: number;
  /** Whether GMRES fell short. */
  readonly isStalled: boolean;
}

const MOST_PASSES = 10;

/** What one run of GMRES is asked to gain at most, and what the run for the probe is. */
const PASS_GAIN = 1e-9;
const PROBE_GAIN = 1e-5;

/** The entries that the basis of GMRES may take, and the range of its length under the default cap on the steps. */
const BASIS_ENTRIES = 2 ** 25;
const [SHORTEST_CYCLE, LONGEST_CYCLE] = [15, 250];

/** With a larger inverse, a rounding error in a coefficient changes u by over a thousandth. */
const SINGULAR_GAIN = 1e-3 / EPSILON;

/** The equations L·u = rows, for series u that differ from a given one by trial functions. */
export class DiscreteSystem {
  readonly apply: TensorMap;
  readonly isDirect: boolean;
  readonly #inverse: TensorMap;

  constructor(
    { terms, divisor }: ScaledEquation,
    private readonly axes: readonly EquationAxis[],
    private readonly maxIterations: number,
  ) {
    // Quotients are rougher than what was divided. If they multiply at the nodes, only u itself has to be resolved.
    const isPointwise = typeof divisor !== 'number';
    const part = separablePart(terms, axes, isPointwise);
    this.isDirect = part.leftOver === 0;
    this.apply = this.isDirect ? laplaceLikeOperator(part, axes) : generalOperator(terms, axes, isPointwise);
    this.#inverse = separableInverse(part, axes);
  }

  /** The rows of a function with these coefficients. */
  rowsOf(coefficients: Tensor): Tensor {
    return multiplyModes(
      coefficients,
      this.axes.map(({ toRows }) => toRows),
    );
  }

  /** rows − L·u. */
  defect(rows: Tensor, u: Tensor): Tensor {
    const defect = copyTensor(rows);
    addScaled(-1, this.apply(u), defect);
    return defect;
  }

  /**
   * About the norm of L⁻¹, from a random load, which unlike f cannot be orthogonal to a mode that L annihilates.
   * Throws `SINGULAR`.
   */
  probe(): { gain: number; isStalled: boolean } {
    const load = this.rowsOf(randomProbe(this.axes.map(({ basis }) => basis.size)));
    const rough = this.#inverse(load);
    const { x, converged } = Number.isFinite(frobeniusNorm(rough))
      ? this.#improve(rough, PROBE_GAIN)
      : { x: rough, converged: false };
    const gain = frobeniusNorm(this.#series(x));
    if (gain < SINGULAR_GAIN) return { gain, isStalled: !converged };
    throw singular(
      'next to no f and boundary data make a large u, as at a resonance, or where u can grow by 1e12 across the box',
    );
  }

  /** `start` meets the conditions. The passes end at the relative error `aim`, or when they gain no more. */
  solve(rows: Tensor, start: Tensor, aim: number): Solved {
    let [u, error, iterations, previous] = [start, 0, 0, Infinity];
    let weights: Tensor | undefined;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const rough = this.#inverse(this.defect(rows, u));
      const size = frobeniusNorm(rough);
      if (size === 0) return { u, error: 0, iterations, isStalled: false };
      const needed = Math.min(0.1, Math.max(PASS_GAIN, (aim * frobeniusNorm(u)) / size));
      const { x, converged, iterations: steps } = this.#improve(rough, needed);
      iterations += steps;
      const change = frobeniusNorm(this.#series(x));
      // The weights are summed, not the series: rounding must not move u off its conditions.
      if (weights) addScaled(1, x, weights);
      else weights = x;
      u = this.#series(weights);
      addScaled(1, start, u);
      error = change / frobeniusNorm(u);
      if (!converged) return { u, error: 1, iterations, isStalled: true };
      if (error <= aim || change > previous / 2) break;
      // A direct pass gains the same factor as the one before.
      if (this.isDirect && pass > 0 && error * (change / previous) <= EPSILON ** 1.25)
        return { u, error: 0, iterations, isStalled: false };
      previous = change;
    }
    return { u, error, iterations, isStalled: false };
  }

  #series(weights: Tensor): Tensor {
    return multiplyModes(
      weights,
      this.axes.map(({ trial }) => trial),
    );
  }

  /** The weights of L⁻¹·r from those of P⁻¹·r. With P on the left, the residual of GMRES is in the units of u. */
  #improve(rough: Tensor, tol: number): { x: Tensor; converged: boolean; iterations: number } {
    if (this.isDirect) return { x: rough, converged: true, iterations: 0 };
    const operator = { shape: rough.shape, apply: (x: Tensor) => this.#inverse(this.apply(this.#series(x))) };
    // A problem that needs more steps stalls in short cycles.
    const longest = Math.max(LONGEST_CYCLE, Math.ceil(this.maxIterations / 2));
    const restart = Math.max(SHORTEST_CYCLE, Math.min(longest, Math.floor(BASIS_ENTRIES / rough.data.length)));
    return gmres(operator, rough, { tol, restart, maxIterations: this.maxIterations, allowUnconverged: true });
  }
}
