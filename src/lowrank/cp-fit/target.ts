// Every source is fitted in one form: a train of norm 1, with each mode cut down to the space that its fibres span.
import { scaledCopy, scaleMode } from '../../tensor/arithmetic';
import { frobeniusNorm, rescale } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { countEntries } from '../../tensor/shape';
import { copyTensor, Tensor } from '../../tensor/tensor';
import { mirroredCores } from '../cores';
import { reduceModes } from '../hosvd';
import { denseOf } from '../measure';
import { type Cores, hasImag, type Parts, shapeOf } from '../parts';
import { trainCores } from '../round';
import { type Scaled, spread } from '../scaling';
import { Truncation } from '../truncate';
import type { Terms } from './terms';

/** The source is norm·(cores ×₀ bases[0] ×₁ …), but for the relative error `lost`. */
export interface FitTarget {
  /** All real or all complex, and left-orthogonal but for the last. */
  readonly cores: Cores;
  /** Each core with its two ranks exchanged. */
  readonly mirrored: Cores;
  /** The train's entries, if they are few. */
  readonly dense: Tensor | undefined;
  readonly bases: readonly Tensor[];
  readonly norm: Scaled;
  readonly lost: number;
}

const MOST_DENSE_ENTRIES = 2 ** 16;
/** A tolerance below this would keep the rounding noise of the source as ranks. */
const FINEST_CUT = 1e-14;

/** Compresses a source that is not empty, losing about `tol`. A zero source has zero as its last core and its norm. */
export function prepareTarget(source: Tensor | Parts, tol: number): FitTarget {
  const modes = shapeOf(source).length;
  const cuts = [0, 1, 2].map(() => new Truncation(modes, tol < FINEST_CUT ? undefined : tol / 2));
  const isChain = !(source instanceof Tensor) && source.kind !== 'tucker';
  const reduced = reduceModes(isChain ? source : { kind: 'tt', arrays: trainCores(source, cuts[0]) }, cuts[1]);
  const train = trainCores(reduced.chain, cuts[2]);
  const complex = hasImag([...train, ...reduced.factors]);
  let { exponent } = reduced;
  // An extreme norm comes spread over the cores.
  const cores = train.map((core) => {
    const shift = Math.round(Math.log2(frobeniusNorm(core) / Math.sqrt(core.shape[2]) || 1));
    exponent += shift;
    return rescale(copyTensor(core, complex), -shift);
  });
  const value = frobeniusNorm(cores[modes - 1]);
  cores[modes - 1] = scaledCopy(1 / (value || 1), cores[modes - 1]);
  const parts: Parts = { kind: 'tt', arrays: cores };
  return {
    cores,
    mirrored: mirroredCores(cores).reverse(),
    dense: countEntries(shapeOf(parts)) <= MOST_DENSE_ENTRIES ? denseOf(parts) : undefined,
    bases: reduced.factors,
    norm: { value, exponent },
    lost: cuts.reduce((sum, { error }) => sum + error, 0),
  };
}

/** The factors of the source that terms of the target stand for. The first takes the weights. */
export function expandTerms({ bases, norm }: FitTarget, { factors, weights }: Terms): Tensor[] {
  const arrays = factors.map((factor, k) => multiplyMatrices(bases[k], factor));
  const lengths = weights.map((weight) => weight * norm.value);
  scaleMode(arrays[0], lengths, 1);
  return spread(arrays, norm.exponent);
}
