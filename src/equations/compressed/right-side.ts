// A compressed right-hand side, as small arrays in an orthonormal basis of each mode.

import { EPSILON } from '../../core/floats';
import { leadingBasis } from '../../lowrank/basis';
import { extend, extendTriangle, join, trianglesAfter, unitFrame } from '../../lowrank/frames';
import { tamed } from '../../lowrank/levelling';
import { linksOf } from '../../lowrank/links';
import { mapModes, type Parts } from '../../lowrank/parts';
import { keptCount } from '../../lowrank/truncate';
import { orthonormalized } from '../../lowrank/tucker-core';
import { adjoint } from '../../tensor/arithmetic';
import type { Operand } from '../../tensor/input';
import { multiplyMode } from '../../tensor/mode-product';
import { multiplyMatrices } from '../../tensor/products';
import { reshape, type Tensor } from '../../tensor/tensor';

/** 2^exponent · small ×₀ bases[0] ×₁ bases[1] …, where each basis has orthonormal columns. */
export interface Nested<T = Parts> {
  readonly small: T;
  readonly bases: readonly Tensor[];
  readonly exponent: number;
}

export interface RightSide extends Nested {
  /** For each basis, how much of the tensor lies along each column, relative to the first. */
  readonly weights: readonly Float64Array[];
}

/** The left singular vectors of an unfolding that are more than noise, with their singular values. */
function fibreSpace(x: Tensor, k: number): { basis: Tensor; weights: Float64Array } {
  let weights: Float64Array = new Float64Array(0);
  const basis = leadingBasis(x, k, (values) => {
    weights = values
      .slice(0, Math.max(1, keptCount(values, 8 * EPSILON * values[0])))
      .map((value) => value / values[0]);
    return weights.length;
  });
  return { basis, weights };
}

/** F, which is not zero, in the bases of its higher-order SVD. Its Tucker core is not formed. */
export function nestRightSide(f: Parts): RightSide {
  if (f.kind === 'tucker') {
    const { core, factors, exponent } = orthonormalized(f);
    const spaces = factors.map((_, k) => fibreSpace(core, k));
    return {
      small: { kind: f.kind, arrays: [core, ...spaces.map(({ basis }) => adjoint(basis))] },
      bases: spaces.map(({ basis }, k) => multiplyMatrices(factors[k], basis)),
      weights: spaces.map(({ weights }) => weights),
      exponent,
    };
  }
  const { value: arrays, exponent } = tamed(f);
  const chain = { kind: f.kind, arrays };
  const links = linksOf(chain);
  const after = trianglesAfter(links);
  let before = unitFrame();
  const spaces = links.map((link, k) => {
    const { value: centre } = join(extend(before, link), after[k]);
    const space = fibreSpace(reshape(centre, [before.matrix.shape[0], link.size, centre.shape[1]]), 1);
    before = extendTriangle(before, link);
    return space;
  });
  return {
    small: mapModes(chain, (array, axis, k) => multiplyMode(array, adjoint(spaces[k].basis), axis)),
    bases: spaces.map(({ basis }) => basis),
    weights: spaces.map(({ weights }) => weights),
    exponent,
  };
}

/** x ×₀ matrices[0] ×₁ matrices[1] …, in x's format. */
export function multiplyModes(x: Parts, matrices: readonly Operand[]): Parts {
  return mapModes(x, (array, axis, k) => multiplyMode(array, matrices[k], axis));
}
