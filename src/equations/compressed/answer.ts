// From the best pass to the tensor that is returned: the ranks are rounded while it is small, then the bases go in.
import { formatOf } from '../../lowrank/convert';
import type { LowRank } from '../../lowrank/format';
import { tuckerArrays } from '../../lowrank/hosvd';
import { type Parts, ranksOf } from '../../lowrank/parts';
import { trainCores } from '../../lowrank/round';
import { spread } from '../../lowrank/scaling';
import { Truncation } from '../../lowrank/truncate';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { brief, type Outcome } from './converge';
import type { Pass } from './pass';
import { multiplyModes } from './right-side';

export type OutputKind = 'tt' | 'tucker';

interface Rounded {
  readonly small: Parts;
  readonly error: number;
}

/** x in a format of this kind, within `tol` unless `maxRank` cuts deeper. */
export function rounded(x: Parts | Tensor, kind: OutputKind, modes: number, tol: number, maxRank?: number): Rounded {
  const truncation = new Truncation(kind === 'tt' ? modes - 1 : modes, tol, () => maxRank ?? Infinity);
  const arrays = (kind === 'tt' ? trainCores : tuckerArrays)(x, truncation);
  return { small: { kind, arrays }, error: truncation.error };
}

/** The coarsest of a few roundings that keeps the residual under `limit`, or else the finest. */
function roundedByResidual(round: (tol: number) => Rounded, residual: (x: Parts) => number, limit: number): Rounded {
  for (let tol = limit; ; tol /= 8) {
    const candidate = round(tol);
    if (tol < 1e-16 || residual(candidate.small) <= limit) return candidate;
  }
}

interface Goal {
  readonly kind: OutputKind;
  readonly tol: number;
  readonly maxRank: number;
  /** There if `tol` bounds the residual, not the error. */
  readonly residual: ((x: Parts) => number) | undefined;
}

/** The small solution with the least ranks that the rest of `tol` allows. `shortfall` says if `maxRank` cost the tolerance. */
export function roundAnswer(
  { pass, measure, converged }: Outcome,
  { kind, tol, maxRank, residual }: Goal,
): Rounded & { readonly shortfall?: string } {
  const round = (within: number, limit?: number): Rounded =>
    rounded(pass.small, kind, pass.bases.length, within, limit);
  // Multiplying out the bases adds rounding errors of its own to the residual, hence the margin.
  const wanted = !converged
    ? round(Math.min(tol, 1e-14))
    : residual
      ? roundedByResidual(round, residual, Math.max(0.7 * tol, (tol + measure) / 2))
      : round(tol - measure);
  const needed = Math.max(1, ...ranksOf(wanted.small));
  if (needed <= maxRank) return wanted;
  const cut = round(1e-16, maxRank);
  const reached = residual ? residual(cut.small) : measure + cut.error;
  if (reached <= tol) return cut;
  const miss = `the ${residual ? 'residual' : 'error'} is ${brief(reached)}`;
  return { ...cut, shortfall: `tol ${tol} needs rank ${needed}, but with maxRank ${maxRank} ${miss}` };
}

/** A small solution at full size and scale. */
export function multipliedOut(small: Parts, { bases, exponent }: Pass): LowRank {
  const { kind } = small;
  const arrays = multiplyModes(small, bases).arrays.map((array, j) =>
    kind === 'tucker' && j === 0 ? copyTensor(array) : array,
  );
  return formatOf({ kind, arrays: spread(arrays, exponent, kind === 'tt' ? bases.length - 1 : 0) });
}
