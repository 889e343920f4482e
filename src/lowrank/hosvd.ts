// The higher-order SVD, truncated one mode after another as in Vannieuwenhoven, Vandebril and Meerbergen,
// "A new truncation strategy for the higher-order singular value decomposition".
import { checkSize } from '../core/limits';
import { adjoint } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { multiplyMatrices } from '../tensor/products';
import { countEntries } from '../tensor/shape';
import { reshape, type Tensor } from '../tensor/tensor';
import { extend, extendTriangle, halves, join, trianglesAfter, unitFrame } from './frames';
import { tamed } from './levelling';
import { linkOf, linksOf } from './links';
import { arraysOf, describeModes, hasImag, type Parts, placeOf, shapeOf, zeroArrays } from './parts';
import { restoreScale, splitScale } from './scaling';
import { Truncation } from './truncate';
import { orthonormalized, type ScaledTucker } from './tucker-core';

function reduceDense(x: Tensor, truncation: Truncation): ScaledTucker {
  const { value, exponent } = splitScale(x);
  let core = value;
  const factors = x.shape.map((_, k) => {
    const basis = truncation.basis(core, k, k);
    core = multiplyMode(core, adjoint(basis), k);
    return basis;
  });
  return { core, factors, exponent };
}

function reduceTucker(x: Parts, truncation: Truncation): ScaledTucker {
  const outer = orthonormalized(x);
  const { core, factors, exponent } = reduceDense(outer.core, truncation);
  return {
    core,
    factors: factors.map((factor, k) => multiplyMatrices(outer.factors[k], factor)),
    exponent: exponent + outer.exponent,
  };
}

/**
 * A train or a CP tensor as 2^exponent · chain ×₀ factors[0] ×₁ …, with orthonormal factors and a chain of its own kind.
 * A link between the triangles of its two sides has the singular values of the whole tensor's unfolding.
 */
export function reduceModes(x: Parts, truncation: Truncation): { chain: Parts; factors: Tensor[]; exponent: number } {
  const { value: arrays, exponent } = tamed(x);
  const chain = { kind: x.kind, arrays };
  const links = linksOf(chain);
  const triangles = trianglesAfter(links);
  let before = unitFrame();
  const factors = links.map((link, k) => {
    const { value: centre } = join(extend(before, link), triangles[k]);
    const centreShape = [before.matrix.shape[0], link.size, centre.shape[1]];
    const basis = truncation.basis(reshape(centre, centreShape), 1, k);
    arrays[k] = multiplyMode(arrays[k], adjoint(basis), placeOf(x.kind, k).axis);
    before = extendTriangle(before, linkOf(chain, k));
    return basis;
  });
  return { chain, factors, exponent };
}

function reduceChain(x: Parts, truncation: Truncation): ScaledTucker {
  const { chain, factors, exponent } = reduceModes(x, truncation);
  const ranks = shapeOf(chain);
  checkSize(countEntries(ranks), `the Tucker core (${describeModes(ranks)})`, 'use toTT');
  const core = join(...halves(linksOf(chain)));
  return { core: reshape(core.value, ranks), factors, exponent: exponent + core.exponent };
}

/** The core and factors of a dense tensor or of any format, after d cuts. */
export function tuckerArrays(x: Tensor | Parts, truncation: Truncation): Tensor[] {
  const shape = shapeOf(x);
  if (shape.includes(0)) return zeroArrays('tucker', shape, hasImag(arraysOf(x)));
  const { core, factors, exponent } =
    'kind' in x ? (x.kind === 'tucker' ? reduceTucker : reduceChain)(x, truncation) : reduceDense(x, truncation);
  return restoreScale([core, ...factors], exponent, 0);
}

/**
 * A Tucker form of a dense tensor within the relative error `tol`; 0 means exact to rounding. Costs O(nᵈ⁺¹).
 * The factors are orthonormal, times powers of two if the norm is extreme.
 */
export function hosvd(dense: Tensor, tol: number): { core: Tensor; factors: Tensor[] } {
  const [core, ...factors] = tuckerArrays(dense, new Truncation(dense.shape.length, tol));
  return { core, factors };
}
