// The spectral method for any f: in low-rank form for a low-rank one, and dense for the others.
import { limits } from '../core/limits';
import { countEntries } from '../tensor/shape';
import { readSizes } from './box';
import { galerkinPoisson } from './galerkin/poisson';
import { isOpen } from './open/placement';
import { openPoisson } from './open/poisson';
import type { PoissonSetup, PreparedPoisson } from './poisson-problem';
import { isCompressed } from './sampling';
import { basisSize } from './series/resolution';
import { ultrasphericalPoisson } from './ultraspherical/poisson';

/** Whether f is of low rank, or is left open in a problem that no other f would suit. */
function expectsLowRank({ problem, box, f }: PoissonSetup): boolean {
  if (problem.f !== undefined || problem.n === undefined) return isCompressed(f);
  const nodes = countEntries(readSizes(problem.n, box.length).map((n, k) => basisSize(box[k], n)));
  return (problem.maxRank ?? Infinity) < Infinity || 8 * nodes > limits.maxBytes;
}

/** Prepares for the kind of f that is expected, and for the other when it comes. Throws as `solvePoisson` does. */
export function spectralPoisson(setup: PoissonSetup): PreparedPoisson {
  if (isOpen(setup.box)) return openPoisson(setup);
  let lowRank = expectsLowRank(setup) ? ultrasphericalPoisson(setup) : undefined;
  let dense = lowRank ? undefined : galerkinPoisson(setup);
  return {
    grid: () => (dense ?? lowRank)?.grid() ?? [],
    solve(f, check) {
      if (isCompressed(f)) {
        lowRank ??= ultrasphericalPoisson(setup);
        return lowRank.solve(f, check);
      }
      dense ??= galerkinPoisson(setup);
      return dense.solve(f, check);
    },
  };
}
