// The weak form on a `MappedBasis`, for the interval scaled to [−1, 1]. The trial functions are flat in y at both ends, so
// their x-derivatives are polynomials too, and all their matrices are banded.

import type { Operand } from '../tensor/input';
import { multiplyMode } from '../tensor/mode-product';
import { asSparse, transposeOperand } from '../tensor/operand';
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval } from './axis';
import { MappedBasis } from './mapped';
import type { Ratios } from './trial-space';

/** Trial functions further apart than this are orthogonal under every form. */
const BANDWIDTH = 7;

/** A trial function and its x-derivative, each as the factor of Lₖ. */
interface Member {
  value(k: number): number;
  flux(k: number): number;
}

/** The straight line in x that has this height at one end, and is 0 at the other. x is 1.2·L₁ − 0.2·L₃. */
function hat(side: number, height: number): Member {
  const slope = (side - 0.5) * height;
  const factors = [height / 2, 1.2 * slope, 0, -0.2 * slope];
  return { value: (k) => factors[k] ?? 0, flux: (k) => (k === 0 ? slope : 0) };
}

/** The combination of Lᵢ, Lᵢ₊₂ and Lᵢ₊₄ with double zeros at both ends. Its x-derivative, a multiple of L′ᵢ₊₂, has mean square 1. */
function bubble(i: number): Member {
  const ofSlope = ((2 * i + 3) * (2 * i + 5)) / (1.5 * (i + 2) * (i + 3));
  const norm = Math.sqrt((2 * i + 3) * ofSlope);
  const last = (2 * i + 3) / (2 * i + 7);
  const factors = [1, 0, -1 - last, 0, last];
  return {
    value: (k) => (k >= i && k <= i + 4 ? factors[k - i] / norm : 0),
    flux: (k) => (k <= i + 1 && (i + k) % 2 === 1 ? (-ofSlope * (2 * k + 1)) / norm : 0),
  };
}

/** Functions as rows of coefficients on the orthonormal polynomials. */
function rowsOf(functions: readonly ((k: number) => number)[], size: number): Tensor {
  const rows = zeroTensor([functions.length, size]);
  for (const [i, factor] of functions.entries()) {
    for (let k = 0; k < size; k++) rows.data[i * size + k] = factor(k) / Math.sqrt(2 * k + 1);
  }
  return rows;
}

/** The means over x of products of the basis functions: those over y, with the weight 1.5·(1 − y²). */
function basisMass(size: number): SparseMatrix {
  // y·pₖ = link(k)·pₖ₋₁ + link(k + 1)·pₖ₊₁.
  const link = (k: number): number => k && k / Math.sqrt(4 * k * k - 1);
  const entries = Array.from({ length: size }, (_, k) => [
    [k, k, 1 - link(k) ** 2 - link(k + 1) ** 2],
    [k, k + 2, -link(k + 1) * link(k + 2)],
    [k + 2, k, -link(k + 1) * link(k + 2)],
  ])
    .flat()
    .filter(([row, col]) => row < size && col < size);
  const [rows, cols, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return compressTriplets(
    [size, size],
    rows,
    cols,
    Float64Array.from(values, (value) => 1.5 * value),
  );
}

/** Clears what cancellation left outside the band. */
function trimmed(matrix: Tensor): Tensor {
  const [size] = matrix.shape;
  for (let i = 0; i < size; i++) {
    matrix.data.fill(0, i * size, i * size + Math.max(0, i - BANDWIDTH));
    matrix.data.fill(0, i * size + i + BANDWIDTH + 1, (i + 1) * size);
  }
  return matrix;
}

/**
 * Degree n + 1 in y, for n ≥ 3: a hat for each end that is not Dirichlet, and then n − 2 functions that vanish at both.
 * Costs O(n²). Callers must not change the matrices.
 */
export class MappedAxis {
  readonly basis: MappedBasis;
  /** The number of trial functions. */
  readonly size: number;
  /** Their coefficients, as columns. */
  readonly trial: Operand;
  /** From the coefficients of u to those of du/dy. */
  readonly slopes: Tensor;
  /** From the coefficients of w to its means with each trial function v: of v·w over x and over y, and of dv/dx·w over y. */
  readonly tests: { readonly overX: Operand; readonly overY: Operand; readonly flux: Tensor };
  /** The matrices of u, du/dx and −d²u/dx² on the trial functions. The last includes Robin ends. */
  readonly mass: Tensor;
  readonly convection: Tensor;
  readonly stiffness: Tensor;
  /** For each end, the column of the trial functions' values there. */
  readonly atEnds: readonly Tensor[];

  constructor(
    readonly interval: Interval,
    ratios: Ratios,
    n: number,
  ) {
    const hatSides = [0, 1].filter((side) => ratios[side] !== Infinity);
    // So that a stiff Robin end does not dwarf the other entries of the matrices.
    const heights = hatSides.map((side) => 1 / Math.sqrt(1 + ratios[side]));
    const members = [
      ...hatSides.map((side, i) => hat(side, heights[i])),
      ...Array.from({ length: n - 2 }, (_, i) => bubble(i)),
    ];
    const [values, flux] = (['value', 'flux'] as const).map((part) =>
      rowsOf(
        members.map((member) => member[part]),
        n + 2,
      ),
    );
    const overY = asSparse(values);
    const overX = multiplyMode(values, basisMass(n + 2), 1);
    this.basis = new MappedBasis(interval, n + 2);
    this.size = members.length;
    this.trial = transposeOperand(overY);
    this.slopes = this.basis.slopes();
    this.tests = { overX: asSparse(overX), overY, flux };
    this.mass = multiplyMode(overX, overY, 1);
    this.convection = trimmed(multiplyMode(multiplyMode(this.slopes, overY, 1), overY, 0));
    this.stiffness = zeroTensor([this.size, this.size]);
    this.atEnds = [0, 1].map(() => zeroTensor([this.size, 1]));
    const { data } = this.stiffness;
    for (let i = hatSides.length; i < this.size; i++) data[i * this.size + i] = 1;
    for (const [i, side] of hatSides.entries()) {
      for (const j of hatSides.keys()) {
        data[i * this.size + j] = heights[i] * heights[j] * (i === j ? 1 / 4 + ratios[side] / 2 : -1 / 4);
      }
      this.atEnds[side].data[i] = heights[i];
    }
  }

  /** The column of the straight line in x that is 1 at one end and 0 at the other. */
  hatColumn(side: number): Tensor {
    return transpose(rowsOf([hat(side, 1).value], this.basis.size));
  }
}
