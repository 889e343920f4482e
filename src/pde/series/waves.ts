// An equation like Helmholtz's has free waves, and near a resonance the faintest load excites them. A basis too short to
// hold them gives a smooth u with a small tail, so nothing in that u shows what is missing.
import { EPSILON } from '../../core/floats';
import { type Basis, halfLength } from '../../spectral/basis';

/** The share of their distance from resonance by which the waves' eigenvalues may be wrong. */
const DETUNING = 0.1;

/** Kapteyn's bound on the Bessel function J_size(κ): about what polynomials of this many terms miss of cos(κt) on [−1, 1]. */
function polynomialLoss(size: number, kappa: number): number {
  const z = Math.min(1, kappa / size);
  const root = Math.sqrt(1 - z * z);
  return ((z * Math.exp(root)) / (1 + root)) ** size;
}

/**
 * Whether a basis is too short for free waves of up to this wavenumber along it. `condition` is the size of the terms that
 * cancel in such a wave, times the norm of the discrete inverse.
 */
export function missesWaves(basis: Basis, wavenumber: number, condition: number): boolean {
  const kappa = wavenumber * halfLength(basis.interval);
  if (basis.isPeriodic) return Math.floor((basis.size - 1) / 2) < Math.round(kappa / Math.PI);
  // An eigenvalue has the square of its function's error.
  return polynomialLoss(basis.size, kappa) ** 2 * condition > DETUNING;
}

/** Whether polynomials miss more of e^(rate·x) than its least value, or rounding. Its coefficients fall like e^(−m²/2ρ). */
export function missesLayer(basis: Basis, rate: number): boolean {
  const rho = rate * halfLength(basis.interval);
  return rho > 0 && basis.size ** 2 < 2 * rho * Math.min(2 * rho, -Math.log(EPSILON));
}

/**
 * `missesWaves` for each axis of −Δ + shift, given the least eigenvalue of −d²/dx² along each. A negative one belongs to a
 * layer on a Robin side; the waves along that layer are left out, as they hold next to nothing of u where they are short.
 */
export function missedWaves(
  bases: readonly Basis[],
  lowest: readonly number[],
  shift: number,
  gain: number,
): boolean[] {
  return bases.map((basis, k) => {
    const square = lowest.reduce((rest, value, j) => (j === k ? rest : rest - Math.max(0, value)), -shift);
    return square > 0 && missesWaves(basis, Math.sqrt(square), square * gain);
  });
}
