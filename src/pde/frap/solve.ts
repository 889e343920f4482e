// Fluorescence recovery after photobleaching: the problem on one grid, and the public solver.

import { KronsolveError } from '../../core/errors';
import { rangeOf } from '../../core/floats';
import type { UniformGrid } from '../../spectral/uniform/grid';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { type Discretization, solveEvolution } from '../evolution/solve';
import { differenceErrors, GridField, gridChange, gridTails, type ModeError, uniformGrid } from '../evolution/uniform';
import { uniformCaps } from '../evolution/uniform-sizes';
import { sourceShape } from '../sampling';
import type { Caps } from '../series/resolution';
import { dataErrors } from './accuracy';
import { frapFlow } from './flows';
import { speciesOf } from './generator';
import { type Frap, type FrapProblem, type FrapResult, readFrap } from './problem';
import { readOnGrid } from './reading';

type Concentrations = Record<'u' | 'free' | 'bound', GridField>;

const capsOf = ({ box }: Frap): Caps =>
  uniformCaps(box, {
    start: [32, 24, 16][box.length - 1] ?? 6,
    perAxis: box.length === 1 ? 4096 : 512,
    total: 2 ** 17,
  });

function totalOf(state: Tensor): Tensor {
  const [free, bound] = speciesOf(state);
  const total = copyTensor(free);
  addScaled(1, bound, total);
  return total;
}

function startOf({ boundFraction }: Frap, total: Tensor): Tensor {
  const start = zeroTensor([2, ...total.shape]);
  for (const [kind, own] of speciesOf(start).entries()) addScaled(kind ? boundFraction : 1 - boundFraction, total, own);
  return start;
}

function checkedRates({ data }: Tensor): Float64Array {
  const [least] = rangeOf(data);
  if (least >= 0) return data;
  throw new KronsolveError('OPTION', `bleach is a rate, and must not be negative, but reaches ${least}`);
}

/** Differences diffuse each mode too slowly by some share. The mode is then wrong by about that share of its largest height. */
function slowDiffusion({ size }: UniformGrid): ModeError {
  return (modes, i, square, deficit) => square && (deficit / square) * Math.hypot(modes[i], modes[size + i]);
}

function signalOf(state: Tensor, bleach: Float64Array): number {
  const [, peak] = rangeOf(bleach);
  const weights = bleach.map((rate) => (peak > 0 ? rate / peak : 1));
  const weighted = totalOf(state).data.reduce((sum, value, i) => sum + value * weights[i], 0);
  return weighted / weights.reduce((sum, weight) => sum + weight, 0);
}

function discretize(frap: Frap, n: readonly number[]): Discretization<Concentrations> {
  const grid = uniformGrid(frap.box, n, frap.derivatives);
  const [initial, beam] = [readOnGrid(grid, frap.initial, 'initial'), readOnGrid(grid, frap.bleach, 'bleach')];
  const [start, bleach] = [startOf(frap, initial.values), checkedRates(beam.values)];
  const misread = dataErrors(frap, grid, initial, beam);
  // No grid holds a start with an edge, but diffusion blurs it at once.
  const judged = (states: readonly Tensor[]): readonly Tensor[] => states.slice(initial.hasEdge ? 1 : 0);
  return {
    flow: frapFlow(frap, grid, bleach),
    start,
    views: {
      u: (state) => new GridField(grid, totalOf(state)),
      free: (state) => new GridField(grid, speciesOf(state)[0]),
      bound: (state) => new GridField(grid, speciesOf(state)[1]),
    },
    errors: (states) => {
      const differenced = differenceErrors(grid, states, states.map(frobeniusNorm), slowDiffusion(grid));
      return gridTails(grid, judged(states)).map((tail, k) => Math.min(1, tail + misread[k] + differenced[k]));
    },
    change: (states, coarse, sizes) => gridChange(grid, judged(states), uniformGrid(frap.box, sizes), judged(coarse)),
    report: ({ states }) => ({ signal: states.map((state) => signalOf(state, bleach)) }),
  };
}

/**
 * Solves free′ = D₁·Δfree − (bleach + on)·free + off·bound and bound′ = D₂·Δbound − (bleach + off)·bound + on·free on a
 * closed or periodic box. A product or a step costs O(log n) per point, and the recovery one step per snapshot. Throws
 * `OPTION`, `SHAPE`, `NOT_FINITE`, `TOO_LARGE`, and `NO_CONVERGENCE` for unstable steps or a missed `tol`.
 */
export function solveFrap(problem: FrapProblem): FrapResult {
  const frap = readFrap(problem);
  const { box, method, schedule } = frap;
  const impliedSizes = sourceShape(frap.initial) ?? sourceShape(frap.bleach);
  const evolution = {
    method,
    dimension: box.length,
    schedule,
    caps: capsOf(frap),
    data: { box, fixed: [frap.initial, frap.bleach] },
    ...(impliedSizes && { impliedSizes }),
  };
  const result = solveEvolution({ ...evolution, discretize: (n) => discretize(frap, n) }, problem);
  return result as typeof result & Pick<FrapResult, 'signal'>;
}
