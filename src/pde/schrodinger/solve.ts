// The Schrödinger equation: the choice of a basis, and what is reported on any of them.
import { KronsolveError } from '../../core/errors';
import type { Run } from '../../evolve/run';
import { following } from '../../evolve/timing';
import { scaledCopy } from '../../tensor/arithmetic';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import type { Extent } from '../box';
import { solveEvolution } from '../evolution/solve';
import { densityOf } from './field';
import { fourierBasis } from './fourier';
import { hermiteBasis } from './hermite';
import {
  readSchrodinger,
  type SchrodingerBasis,
  type SchrodingerLevel,
  type SchrodingerProblem,
  type SchrodingerReport,
  type SchrodingerResult,
} from './problem';

/** The first that serves a box is taken. */
const BASES: readonly SchrodingerBasis[] = [fourierBasis, hermiteBasis];

function chooseBasis(box: readonly Extent[], problem: SchrodingerProblem): SchrodingerBasis {
  const basis = BASES.find(({ serves }) => serves(box));
  if (!basis)
    throw new KronsolveError('OPTION', 'the axes of domain must all be finite, or all be [-Infinity, Infinity]');
  for (const { name, keys } of BASES) {
    const foreign = keys.find((key) => !basis.keys.includes(key) && Reflect.get(problem, key) !== undefined);
    if (!foreign) continue;
    throw new KronsolveError(
      'OPTION',
      `${foreign} belongs to the ${name} basis, but domain takes the ${basis.name} one`,
    );
  }
  return basis;
}

/** The mean of H in a state, and the root of that of H². */
function energyOf({ hamiltonian }: SchrodingerLevel, state: Tensor, t: number): { mean: number; size: number } {
  const norm = frobeniusNorm(state);
  if (!Number.isFinite(1 / norm)) return { mean: 0, size: 0 };
  const unit = scaledCopy(1 / norm, state);
  const image = hamiltonian(unit, t);
  return { mean: innerProduct(unit, image).re, size: frobeniusNorm(image) };
}

function energyReport(
  level: SchrodingerLevel,
  { states, times }: Run,
  isKept: boolean,
): Omit<SchrodingerReport, 'basis'> {
  const all = states.map((state, i) => energyOf(level, state, times[i]));
  const energies = all.map(({ mean }) => mean);
  const change = energies.reduce((most, energy) => Math.max(most, Math.abs(energy - energies[0])), 0);
  return { energies, energyDrift: isKept ? all[0].size && change / all[0].size : undefined };
}

/**
 * Solves i·∂u/∂t = −Δu/(2·mass) + potential·u from `initial` up to `time`. On a grid of N points a product with the
 * Hamiltonian costs O(N log N). Throws `SHAPE`, `OPTION`, `NOT_FINITE`, `TOO_LARGE` and `NO_CONVERGENCE`.
 */
export function solveSchrodinger(problem: SchrodingerProblem): SchrodingerResult {
  const setup = readSchrodinger(problem, [...new Set(BASES.flatMap(({ keys }) => keys))]);
  const basis = chooseBasis(setup.box, problem);
  const evolution = basis.prepare(setup, problem);
  const discretize = (n: readonly number[]) => {
    const level = evolution.discretize(n);
    const { u } = level.views;
    return {
      ...level,
      flow: following(level.flow, setup.potential),
      views: { u, density: (state: Tensor) => densityOf(u(state)) },
      report: (run: Run) => ({
        method: level.method ?? evolution.method,
        basis: basis.name,
        ...level.report?.(run),
        ...energyReport(level, run, setup.potential.isStatic),
      }),
    };
  };
  return solveEvolution({ ...evolution, discretize }, problem) as SchrodingerResult;
}
