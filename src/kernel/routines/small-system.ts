// The linear systems of order up to 4 that arise where two diagonal blocks of real Schur forms meet.
import { get, set } from './machine';
import { swap } from './vector';

/** A system is four rows this far apart, each with its right-hand side last. */
const SYSTEM_ROW: i32 = 5;
export const SYSTEM_SIZE: i32 = 20;

export function clearSystem(system: i32, order: i32): void {
  for (let i = 0; i < order * SYSTEM_ROW; i++) set(system + i, 0);
}

/**
 * Adds sign·P·X·Qᵀ, for an m×n unknown X numbered by columns. P and Q have the strides given;
 * a negative address stands for the identity.
 */
export function addTerm(system: i32, m: i32, n: i32, sign: f64, p: i32, pCol: i32, q: i32, qRow: i32, qCol: i32): void {
  for (let j = 0; j < n; j++) {
    for (let l = 0; l < n; l++) {
      if (q < 0 && j !== l) continue;
      const weight = q < 0 ? sign : sign * get(q + j * qRow + l * qCol);
      const corner = system + j * m * SYSTEM_ROW + l * m;
      set(corner, get(corner) + (p < 0 ? weight : weight * get(p)));
      if (m === 1) continue;
      const lower = corner + SYSTEM_ROW;
      set(lower + 1, get(lower + 1) + (p < 0 ? weight : weight * get(p + pCol + 1)));
      if (p < 0) continue;
      set(corner + 1, get(corner + 1) + weight * get(p + pCol));
      set(lower, get(lower) + weight * get(p + 1));
    }
  }
}

/** Where right-hand side i is, and after `solveSystem` unknown i. */
export function sideOf(system: i32, i: i32): i32 {
  return system + i * SYSTEM_ROW + 4;
}

/** Gaussian elimination with row pivoting. Pivots smaller than `least` are raised to it. */
export function solveSystem(system: i32, order: i32, least: f64): void {
  const end = system + order * SYSTEM_ROW;
  for (let k = 0, row = system; k < order; k++, row += SYSTEM_ROW) {
    let best = row;
    for (let other = row + SYSTEM_ROW; other < end; other += SYSTEM_ROW) {
      if (Math.abs(get(other + k)) > Math.abs(get(best + k))) best = other;
    }
    if (best !== row) swap(SYSTEM_ROW, row, 1, best, 1);
    const inverse = 1 / (Math.abs(get(row + k)) < least ? least : get(row + k));
    set(row + k, inverse);
    for (let other = row + SYSTEM_ROW; other < end; other += SYSTEM_ROW) {
      const factor = get(other + k) * inverse;
      for (let j = k + 1; j < SYSTEM_ROW; j++) set(other + j, get(other + j) - factor * get(row + j));
    }
  }
  for (let k = order - 1; k >= 0; k--) {
    const row = system + k * SYSTEM_ROW;
    let rest = get(row + 4);
    for (let j = k + 1; j < order; j++) rest -= get(row + j) * get(sideOf(system, j));
    set(row + 4, rest * get(row + k));
  }
}
