// How fast the modes of a user's matrices grow. A short basis in time passes over such a mode, and finds a tame u instead.

import { identity } from '../../kernel/blas';
import { allocate } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { eig } from '../../linalg/eig';
import { type ShiftedSystem, shiftedSystem } from '../../linalg/shifted/index';
import { hermitianParts, isHermitianOperand } from '../../tensor/operand';
import { storeMatrix } from '../../tensor/transfer';
import { MOST_GROWTH } from './history';
import type { MatrixSetup } from './problem';

export interface Growth {
  /** No mode grows by much more than e to this power. */
  readonly growth: number;
  /** The largest angle by which a mode turns that lasts through the run. */
  readonly turning: number;
  readonly warnings: readonly string[];
}

const NONE: Growth = { growth: 0, turning: 0, warnings: [] };

/** The most rows for which all eigenvalues are computed. */
const LARGEST_DENSE = 500;

/** Eigenvalues beyond this multiple of the least cannot be told from the infinite ones of a singular mass. */
const FASTEST = 1e6;

/** Keeps a shift off the eigenvalues of matrices with round entries. */
export const DETUNING = 1.0123;

/** The multiple of the mass that, with diffusion·K, takes a mode that grows by e^growth to zero. */
export const shiftFor = ({ time, order, reaction }: MatrixSetup, growth: number): number =>
  reaction + (growth / (time[1] - time[0])) ** order;

const isDefinite = (system: ShiftedSystem, alpha: number, beta: number): boolean =>
  withScratch(() => system.factorDefinite?.(alpha, beta) !== undefined);

/** Whether a symmetric pencil is definite at the shift for this growth. */
const bounds = (system: ShiftedSystem, setup: MatrixSetup, growth: number): boolean =>
  isDefinite(system, setup.diffusion, shiftFor(setup, growth));

/** For a symmetric pencil with a definite mass: tries ever faster growth until the shifted matrix is definite. */
function bisectGrowth(system: ShiftedSystem, setup: MatrixSetup): number {
  if (!bounds(system, setup, MOST_GROWTH)) return Infinity;
  let [low, high] = [1, MOST_GROWTH];
  while (high - low > 1) {
    const middle = (low + high) / 2;
    [low, high] = bounds(system, setup, middle) ? [low, middle] : [middle, high];
  }
  return high;
}

/** Whether the symmetric part of the pencil shows that no mode grows. The second shift allows for a mass that is not definite. */
function isDissipative(system: ShiftedSystem, setup: MatrixSetup): boolean {
  const { stiffness, mass } = setup;
  if (mass && !isHermitianOperand(mass)) return false;
  const part = system.isHermitian ? system : shiftedSystem(hermitianParts(stiffness).hermitian, mass);
  return bounds(part, setup, 1) && (!mass || bounds(part, setup, FASTEST ** (1 / Math.max(setup.order, 0.1))));
}

/** From the eigenvalues μ of (diffusion·K + shift·M)⁻¹·M. Their modes behave like exp(t·(shift − reaction − 1/μ)^(1/order)). */
function growthOfEigenvalues(system: ShiftedSystem, setup: MatrixSetup): Growth {
  const { order, time } = setup;
  const inverse = withScratch(() => {
    const factors = system.factor(setup.diffusion, shiftFor(setup, DETUNING));
    if (!factors) return undefined;
    const columns = allocate(system.size, system.size);
    system.multiplyMass(identity(system.size), columns);
    factors.solve(columns);
    return storeMatrix(columns);
  });
  // The caller reports a singular pencil.
  if (!inverse) return NONE;
  const { data, imag } = eig(inverse, { vectors: false }).values;
  const moduli = data.map((re, i) => Math.hypot(re, imag?.[i] ?? 0));
  const least = Math.max(...moduli) / FASTEST;
  let [growth, turning] = [0, 0];
  for (const [i, modulus] of moduli.entries()) {
    if (modulus <= least) continue;
    const unit = (time[1] - time[0]) ** order / modulus;
    const [re, im] = [DETUNING ** order - unit * (data[i] / modulus), unit * Math.abs((imag?.[i] ?? 0) / modulus)];
    const [size, angle] = [Math.hypot(re, im) ** (1 / order), Math.atan2(im, re) / order];
    const exponent = size * Math.cos(angle);
    if (angle >= Math.PI || exponent < -1) continue;
    if (exponent > 1) growth = Math.max(growth, exponent);
    turning = Math.max(turning, size * Math.sin(angle) || 0);
  }
  return { ...NONE, growth, turning };
}

/** Costs a few real factorizations, or for matrices that these say nothing of, their eigenvalues. */
export function findGrowth(system: ShiftedSystem, setup: MatrixSetup): Growth {
  // Modes that do not grow may still turn, unless the pencil is symmetric.
  if (isDissipative(system, setup) && (system.isHermitian || system.size > LARGEST_DENSE)) return NONE;
  if (system.isHermitian && isDefinite(system, 0, 1)) return { ...NONE, growth: bisectGrowth(system, setup) };
  if (system.size <= LARGEST_DENSE) return growthOfEigenvalues(system, setup);
  const doubt = 'growth cannot be ruled out for these matrices, and errorEstimate holds only if no mode grows fast';
  return { ...NONE, warnings: [doubt] };
}
