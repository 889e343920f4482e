// Spectral Galerkin axes, after Shen and Wang, "Fourierization of the Legendre–Galerkin method and a new space–time
// spectral method". Functions are kept as coefficients on an orthonormal basis, and integrals are means.
import { EPSILON } from '../core/floats';
import { scaledCopy } from '../tensor/arithmetic';
import { diagonal } from '../tensor/banded';
import type { Operand } from '../tensor/input';
import { transposeOperand } from '../tensor/operand';
import { SparseMatrix } from '../tensor/sparse';
import type { Tensor } from '../tensor/tensor';
import { type Axis, admitsConstants, type End, type Ends, type Interval } from './axis';
import { type Basis, halfLength } from './basis';
import { FourierBasis } from './fourier';
import { LegendreBasis } from './legendre';
import { findModes, type Modes } from './modes';
import { type Ratios, TrialSpace } from './trial-space';

/** An axis with the functions in which a solution is sought. Callers must not change the matrices. */
export interface TrialAxis extends Axis {
  /** Orthonormal under the mean. */
  readonly basis: Basis;
  /** The coefficients of the `size` trial functions, as sparse columns of length 1. */
  readonly trial: Operand;
}

/** An axis on which −d²/dx² is discretized in weak form. */
export interface GalerkinAxis extends TrialAxis {
  /** The test functions for a residual, as rows: the trial functions, less the weight of a stiff Robin end. */
  tests(): Operand;
  /** The means of products of the basis functions' derivatives. The ends add nothing to it. */
  stiffness(): Operand;
  /** The matrix of −d²/dx² on the trial functions, Robin ends included. It is exactly zero off a narrow band. */
  trialStiffness(): Operand;
  /** Costs O(n³) on the first call. */
  modes(): Modes;
  /** The first eigenvalues of −d²/dx² itself. Unknown with a Robin end. */
  exactEigenvalues(): Float64Array | undefined;
}

/** The r of r·u + ∂u/∂n on the interval scaled to [−1, 1]. Infinity where rounding could not tell the end from Dirichlet. */
export function endRatio({ value, slope }: End, interval: Interval): number {
  const ratio = (value / slope) * halfLength(interval);
  return Math.abs(ratio) * EPSILON < 1 ? ratio : Infinity;
}

/** The most that ends which feed u, those with r < 0, take from an eigenvalue of `size` polynomials on [−1, 1]. */
export function feedingBound(ratios: readonly number[], size: number): number {
  const r = -Math.min(0, ...ratios);
  // The second bound is from u(±1)² ≤ size²·mean(u²).
  return r * Math.min(1 + r, size ** 2);
}

class FourierAxis implements GalerkinAxis {
  readonly ends = 'periodic';
  readonly isPeriodic = true;
  readonly isFloating = true;
  readonly basis: FourierBasis;
  readonly trial: Operand;

  constructor(
    readonly interval: Interval,
    readonly size: number,
  ) {
    this.basis = new FourierBasis(interval, size);
    this.trial = diagonal(new Float64Array(size).fill(1));
  }

  nodes(): Float64Array {
    return this.basis.nodes();
  }

  tests(): Operand {
    return this.trial;
  }

  stiffness(): Operand {
    return diagonal(this.exactEigenvalues());
  }

  trialStiffness(): Operand {
    return this.stiffness();
  }

  modes(): Modes {
    return { values: this.exactEigenvalues(), vectors: this.trial };
  }

  exactEigenvalues(): Float64Array {
    return this.basis.wavenumbers().map((wavenumber) => wavenumber ** 2);
  }
}

class LegendreAxis implements GalerkinAxis {
  readonly isPeriodic = false;
  readonly isFloating: boolean;
  readonly size: number;
  readonly basis: LegendreBasis;
  readonly trial: Operand;
  readonly #ratios: Ratios;
  readonly #space: TrialSpace;
  #modes: Modes | undefined;

  constructor(
    readonly interval: Interval,
    readonly ends: readonly [End, End],
    n: number,
    isHomogeneous: boolean,
  ) {
    this.#ratios = [endRatio(ends[0], interval), endRatio(ends[1], interval)];
    this.#space = new TrialSpace(n, this.#ratios, isHomogeneous && this.#ratios.every((r) => r >= 0));
    this.isFloating = admitsConstants(ends);
    this.size = this.#space.size;
    this.basis = new LegendreBasis(interval, n + 2);
    this.trial = this.#space.functions;
  }

  nodes(): Float64Array {
    return this.basis.nodes();
  }

  tests(): Operand {
    const weights = new Float64Array(this.size).fill(1);
    for (const [i, side] of this.#space.hatSides.entries()) weights[i] = 1 / (1 + Math.abs(this.#ratios[side]));
    const { shape, rowStart, columns, values } = this.#space.functions;
    const weighted = values.map((value, p) => value * weights[columns[p]]);
    return transposeOperand(new SparseMatrix(shape, rowStart, columns, weighted, undefined));
  }

  stiffness(): Tensor {
    return this.basis.stiffness();
  }

  trialStiffness(): Tensor {
    return scaledCopy(halfLength(this.interval) ** -2, this.#space.stiffness());
  }

  modes(): Modes {
    this.#modes ??= this.#findModes();
    return this.#modes;
  }

  exactEigenvalues(): Float64Array | undefined {
    if (this.#ratios.some((r) => r !== 0 && r !== Infinity)) return undefined;
    const offset = this.#ratios.filter((r) => r === Infinity).length / 2;
    const step = Math.PI / 2 / halfLength(this.interval);
    return new Float64Array(this.size).map((_, k) => (step * (k + offset)) ** 2);
  }

  #findModes(): Modes {
    const definite = 1 + 2 * feedingBound(this.#ratios, this.basis.size);
    return findModes(this.#space, definite, halfLength(this.interval), this.isFloating);
  }
}

/**
 * A Fourier axis of n functions, or a Legendre axis of degree n + 1. With `isHomogeneous` the trial functions may meet
 * Neumann and Robin conditions themselves; pass it only if all the boundary data of the box are zero.
 */
export function galerkinAxis(interval: Interval, ends: Ends, n: number, isHomogeneous: boolean): GalerkinAxis {
  return ends === 'periodic' ? new FourierAxis(interval, n) : new LegendreAxis(interval, ends, n, isHomogeneous);
}
