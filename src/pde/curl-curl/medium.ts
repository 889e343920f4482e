// The two coefficients at one resolution, and what they say about the operator's eigenvalues.
import { rangeOf } from '../../core/floats';
import { halfLength } from '../../spectral/basis';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum } from '../box';
import { notPositive } from '../elliptic/coefficients';
import { weightedSum } from '../elliptic/grid';
import { forEachLine } from '../galerkin/axes';
import { sampleFormula } from '../sampling';
import { gridOf } from '../series/expansion';
import type { CavityAxis } from './axis';
import type { CurlCurlSetup } from './problem';

export interface Coefficient {
  /** At the fine nodes, if it is a function. */
  readonly values?: Tensor;
  readonly least: number;
  readonly most: number;
  readonly mean: number;
}

export interface Medium {
  readonly diffusion: Coefficient;
  readonly reaction: Coefficient;
  /** Whether neither coefficient varies from node to node. */
  readonly isUniform: boolean;
  /** The most that the reaction takes from an eigenvalue. */
  readonly cancelling: number;
}

export const varies = ({ least, most }: Coefficient): boolean => least < most;

function sampleCoefficient(datum: Datum, axes: readonly CavityAxis[]): Coefficient {
  const { formula } = datum;
  if (typeof formula === 'number') return { least: formula, most: formula, mean: formula };
  const values = sampleFormula(datum, gridOf(axes.map(({ fine }) => fine)));
  const [least, most] = rangeOf(values.data);
  const weights = axes.map((axis) => axis.weights);
  return { values, least, most, mean: least < most ? weightedSum(values, weights) : least };
}

/** Throws `OPTION`, naming the node, where the diffusion is not positive; otherwise as `sampleFormula` does. */
export function sampleMedium(setup: CurlCurlSetup, axes: readonly CavityAxis[]): Medium {
  const [diffusion, reaction] = [setup.diffusion, setup.reaction].map((datum) => sampleCoefficient(datum, axes));
  if (diffusion.values && diffusion.least <= 0) {
    const { data, shape } = diffusion.values;
    const at = data.indexOf(diffusion.least);
    const point = axes.map(({ fine }, k) => fine.nodes()[Math.floor(at / countEntries(shape, k + 1)) % shape[k]]);
    throw notPositive(setup.diffusion.name, diffusion.least, point);
  }
  const isUniform = !varies(diffusion) && !varies(reaction);
  return { diffusion, reaction, isUniform, cancelling: Math.max(0, -reaction.least) };
}

/**
 * The eigenvalue of curl curl on the box that is nearest to `target`, among the modes that these axes can count. They are
 * the sums of one (πm/L)² per axis, in which at most one m is 0, and on a rectangle none.
 */
export function nearestEigenvalue(axes: readonly CavityAxis[], target: number): number {
  const squares = axes.map(({ basis, wavenumbers }) =>
    wavenumbers.map((_, m) => ((Math.PI * m) / 2 / halfLength(basis.interval)) ** 2),
  );
  let nearest = Infinity;
  for (const flat of axes.length === 2 ? [undefined] : axes.keys()) {
    const family = squares.map((list, k) => (k === flat ? list : list.subarray(1)));
    forEachLine(family, 0, (partial, last) => {
      for (const square of last) {
        if (Math.abs(partial + square - target) < Math.abs(nearest - target)) nearest = partial + square;
      }
    });
  }
  return nearest;
}
