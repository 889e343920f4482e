// −Δ + shift as a Kronecker sum of its axes' terms, inverted on low-rank data, whatever the discretization.
import { EPSILON } from '../../core/floats';
import type { ShiftedOperator } from '../../equations/adi/callback';
import { solveCompressed } from '../../equations/compressed/driver';
import { scaleParts, sliceParts } from '../../lowrank/algebra';
import { formatOf } from '../../lowrank/convert';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { partsOf } from '../../lowrank/format';
import { normOf } from '../../lowrank/measure';
import { type Parts, shapeOf, zeroArrays } from '../../lowrank/parts';
import { roundCores } from '../../lowrank/round';
import type { Interval } from '../../spectral/axis';
import { scaleMode } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { train } from './right-side';

/** A tensor and its estimated relative error. */
export interface Estimate {
  readonly x: Parts;
  readonly error: number;
}

/** One axis's term of the operator. */
export interface Term {
  readonly matrix: Operand | ShiftedOperator;
  readonly range: Interval;
}

/** A shift below this share of the first positive eigenvalue of a floating box leaves the operator nearly singular. */
export const WEAK_SHIFT = 1e-3;

export function diagonalTerm(values: Float64Array): Term {
  const range: Interval = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { matrix: diagonal(values), range };
}

/** Solves with a Kronecker sum whose eigenvalues are all of one sign. */
export function solveDefinite(terms: readonly Term[], rhs: Parts, tol: number): Estimate {
  const [matrices, spectra] = [terms.map(({ matrix }) => matrix), terms.map(({ range }) => range)];
  const options = { tol, spectra, check: false, allowUnconverged: true };
  const { x, errorEstimate = Infinity, converged } = solveCompressed(matrices, formatOf(rhs), options);
  return { x: partsOf(x), error: converged ? Math.min(tol, errorEstimate) : errorEstimate };
}

function normBits(x: Parts): number {
  const { value, exponent } = normOf(x);
  return Math.log2(value) + exponent;
}

/** The cores with index 0 of the first mode set to zero. */
function withoutConstant([first, ...others]: Cores): Cores {
  return [scaleMode(copyTensor(first), new Float64Array(first.shape[1]).fill(1, 1), 1), ...others];
}

/** The core of rank 1 that is 1 at index 0. */
export function unitCore(size: number): Tensor {
  const core = zeroTensor([1, size, 1]);
  core.data[0] = 1;
  return core;
}

/**
 * Solves on a floating box, where index 0 of each mode is the constant, with `shift` in the last term. The right side splits into orthogonal parts:
 * part k is constant along the modes before k and has zero mean along mode k, so it meets no eigenvalue near zero. What
 * remains is the mean, which only a shift can match. `raised(k)` is term k with the constant's eigenvalue raised to the next.
 */
export function solveFloating(
  terms: readonly Term[],
  raised: (k: number) => Term,
  shift: number,
  rhs: Parts,
  tol: number,
): Estimate {
  const shape = shapeOf(rhs);
  const last = shape.length - 1;
  const slack = tol / (4 * shape.length);
  let u: Cores = zeroArrays('tt', shape, false);
  let error = 0;
  const include = (part: Cores): void => {
    const constants = shape.slice(0, -part.length).map(unitCore);
    u = roundCores(addCores(u, [...constants, ...part]), slack > 16 * EPSILON * shape.length ? slack : 0);
  };
  let rest = asTrain(rhs).arrays;
  for (const [k, size] of shape.entries()) {
    if (k > 0) rest = sliceParts(train(rest), 0, 0);
    if (size === 1) continue;
    const part = train(roundCores(withoutConstant(rest), 0));
    const leading = raised(k);
    if (normBits(part) - Math.log2(leading.range[0]) <= normBits(train(u)) + Math.log2(slack)) continue;
    const found = solveDefinite([leading, ...terms.slice(k + 1)], part, 0.75 * tol);
    include(found.x.arrays);
    error = Math.max(error, found.error);
  }
  if (shift > 0) {
    const mean = scaleMode(copyTensor(rest[0]), unitCore(shape[last]).data, 1);
    include(scaleParts(train([mean]), 1 / shift));
  }
  // Each part was either left out or rounded in, at a cost of `slack`.
  return { x: train(u), error: error + slack * shape.length };
}
