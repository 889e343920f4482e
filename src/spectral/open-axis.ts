// Galerkin axes that run to infinity, after Zhang, Gu, Wang and Li, "Efficient space-time spectral methods for second-order
// problems on unbounded domains".
import { scaledCopy } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { frobeniusNorm } from '../tensor/norms';
import { transposeOperand } from '../tensor/operand';
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';
import { Tensor, zeroTensor } from '../tensor/tensor';
import type { End, Interval, Openness } from './axis';
import { endRatio, type GalerkinAxis } from './galerkin-axis';
import { type EnergySpace, findModes, type Modes } from './modes';
import { OpenBasis } from './open-basis';

/** A combination of basis functions, as pairs of an index and a weight. */
type Combination = readonly (readonly [index: number, weight: number])[];

/** A trial function of norm 1, and its derivative by t. */
interface Member {
  readonly value: Combination;
  readonly slope: Combination;
}

const hermite = (k: number): Member => ({
  value: [[k, 1]],
  slope: [...(k > 0 ? [[k - 1, Math.sqrt(k / 2)] as const] : []), [k + 1, -Math.sqrt((k + 1) / 2)]],
});

/** The difference of two Laguerre functions, which vanishes at t = 0. */
const laguerre = (k: number): Member => ({
  value: [0, 1].map((j) => [k + j, (1 - 2 * j) * Math.SQRT1_2]),
  slope: [0, 1].map((j) => [k + j, Math.SQRT1_2 / 2]),
});

/** The first Laguerre function, which stands for the value at t = 0 where that is free. */
const HAT: Member = { value: [[0, 1]], slope: [[0, -1 / 2]] };

function columnsOf(combinations: readonly Combination[], rows: number): SparseMatrix {
  const entries = combinations.flatMap((pairs, col) => pairs.map(([row, value]) => ({ row, col, value })));
  return compressTriplets(
    [rows, combinations.length],
    entries.map(({ row }) => row),
    entries.map(({ col }) => col),
    Float64Array.from(entries, ({ value }) => value),
  );
}

const gram = (columns: SparseMatrix): Tensor => multiplyMode(columns.toDense(), transposeOperand(columns), 0);

/** The integrals of products of the Laguerre functions' derivatives. */
function laguerreStiffness(size: number): Tensor {
  const matrix = zeroTensor([size, size]);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) matrix.data[i * size + j] = Math.min(i, j) + (i === j ? 1 / 4 : 1 / 2);
  }
  return matrix;
}

/** n Hermite functions, or n + 1 Laguerre functions of which a Dirichlet end takes one. Its functions decay at an open end. */
export class OpenAxis implements GalerkinAxis {
  readonly isPeriodic = false;
  readonly isFloating = false;
  readonly size: number;
  readonly basis: OpenBasis;
  readonly trial: SparseMatrix;
  readonly #members: readonly Member[];
  /** The r of r·u + ∂u/∂n at a finite end that is not Dirichlet, in units of t; otherwise 0. */
  readonly #ratio: number;
  readonly #unit: number;
  readonly #space: EnergySpace;
  #modes: Modes | undefined;

  constructor(
    readonly interval: Interval,
    readonly open: Openness,
    readonly ends: readonly [End, End],
    n: number,
  ) {
    const ratio = open === 'both' ? Infinity : 2 * endRatio(ends[open === 'upper' ? 0 : 1], interval);
    const inner = Array.from({ length: n }, (_, k) => (open === 'both' ? hermite(k) : laguerre(k)));
    this.#members = ratio === Infinity ? inner : [HAT, ...inner];
    this.#ratio = ratio === Infinity ? 0 : ratio;
    this.#unit = interval[1] - interval[0];
    this.size = this.#members.length;
    this.basis = new OpenBasis(interval, open, open === 'both' ? n : n + 1);
    this.trial = columnsOf(
      this.#members.map(({ value }) => value),
      this.basis.size,
    );
    this.#space = this.#energySpace(n + 1);
  }

  nodes(): Float64Array {
    return this.basis.nodes();
  }

  tests(): SparseMatrix {
    const weighted = this.#members.map(
      ({ value }, i): Combination => (i === 0 && this.#ratio !== 0 ? [[0, 1 / (1 + Math.abs(this.#ratio))]] : value),
    );
    return transposeOperand(columnsOf(weighted, this.basis.size)) as SparseMatrix;
  }

  stiffness(): Tensor {
    return this.open === 'both'
      ? this.trialStiffness()
      : scaledCopy(this.#unit ** -2, laguerreStiffness(this.basis.size));
  }

  trialStiffness(): Tensor {
    return scaledCopy(this.#unit ** -2, this.#space.stiffness());
  }

  modes(): Modes {
    // An end that feeds u makes the eigenvalue −r², and u(0)² is at most `size` times the integral of u².
    const feeding = Math.max(0, -this.#ratio);
    this.#modes ??= findModes(this.#space, 1 / 4 + 2 * feeding * Math.min(feeding, this.size), this.#unit, false);
    return this.#modes;
  }

  exactEigenvalues(): undefined {
    return undefined;
  }

  #energySpace(rows: number): EnergySpace {
    const slopes = columnsOf(
      this.#members.map(({ slope }) => slope),
      rows,
    );
    const stiffness = (): Tensor => {
      const matrix = gram(slopes);
      matrix.data[0] += this.#ratio;
      return matrix;
    };
    const energy = (weights: Float64Array): number =>
      frobeniusNorm(multiplyMode(new Tensor([this.size], weights), slopes, 0)) ** 2 + this.#ratio * weights[0] ** 2;
    return { functions: this.trial, stiffness, energy };
  }
}
