// Where descents start.
import type { Random } from '../../core/random';
import { identity, product } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { generalEigen } from '../../linalg/eig';
import { factorLu, solveLu } from '../../linalg/lu';
import { svd } from '../../linalg/svd/svd';
import { adjoint, conjugated, leadingRange } from '../../tensor/arithmetic';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, planesOf, reshape, Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import { addCores } from '../cores';
import { asTrain, pickColumns } from '../exact';
import { frameOf } from '../frames';
import { logTermNorms } from '../measure';
import type { Cores } from '../parts';
import { roundCores, trainCores } from '../round';
import { keptCount, Truncation } from '../truncate';
import { type Fit, measure } from './descend';
import type { FitTarget } from './target';
import { balanced, gatherColumns, joinTerms, normalizeColumns, type Terms } from './terms';

/**
 * Mutually orthogonal terms of a left-orthogonal train, by SVDs of SVDs, as in Batselier, Liu and Wong, "A constructive
 * algorithm for decomposing a tensor into a finite sum of orthonormal rank-1 terms". It drops terms that weigh `delta`
 * together, and the smallest beyond `limit`. Undefined as soon as that has cost more than `mostError`.
 */
export function orthogonalTerms(
  cores: Cores,
  delta: number,
  limit: number,
  mostError: number = Infinity,
): Fit | undefined {
  let factors: Tensor[] = [];
  // Each column is what one term still has to split, over the cores that are left.
  let pending = new Tensor([1, 1], Float64Array.of(1));
  let error = 0;
  for (let k = cores.length - 1; k > 0; k--) {
    const [left, size, right] = cores[k].shape;
    const matrices = multiplyMatrices(transpose(pending), transpose(reshape(cores[k], [left * size, right])));
    const branches = Array.from({ length: pending.shape[1] }, (_, parent) => {
      const matrix = reshape(leadingRange(matrices, parent, parent + 1), [left, size]);
      const { values, v } = svd(matrix);
      const [rest, fibres] = [multiplyMatrices(matrix, v), conjugated(v)];
      return Array.from(values.data, (weight, j) => ({ parent, weight, rest, fibres, j }));
    }).flat();
    branches.sort((a, b) => b.weight - a.weight);
    const weights = Float64Array.from(branches, ({ weight }) => weight);
    const count = Math.max(1, Math.min(limit, keptCount(weights, Math.sqrt(Math.max(0, delta ** 2 - error ** 2) / k))));
    error = weights.subarray(count).reduce((sum, weight) => Math.hypot(sum, weight), error);
    if (error > mostError) return undefined;
    const kept = branches.slice(0, count);
    const parents = kept.map(({ parent }) => parent);
    const fresh = gatherColumns(kept.map(({ fibres, j }) => [fibres, j]));
    factors = [fresh, ...factors.map((factor) => pickColumns(factor, parents))];
    pending = gatherColumns(kept.map(({ rest, j }) => [rest, j]));
  }
  const first = multiplyMatrices(reshape(cores[0], cores[0].shape.slice(1)), pending);
  return { terms: { weights: normalizeColumns(first), factors: [first, ...factors] }, error };
}

/** Up to `count` large terms of any train. */
export function leadingTerms(cores: Cores, count: number): Terms {
  return (orthogonalTerms(roundCores(cores, 0), 0, count) as Fit).terms;
}

/** What the terms leave of the target. */
function remainder({ cores }: FitTarget, terms: Terms): Cores {
  return addCores(cores, asTrain({ kind: 'cp', arrays: balanced(terms) }).arrays, -1);
}

/** The terms, and as many of the largest terms of what they leave as make up `rank`. */
export function padded(target: FitTarget, terms: Terms, rank: number): Terms {
  const missing = rank - terms.weights.length;
  return missing === 0 ? terms : joinTerms([terms, leadingTerms(remainder(target, terms), missing)]);
}

/** A fit within `error`, from the terms and orthogonal terms of what they leave, if `maxRank` in all are enough. */
export function completed(target: FitTarget, terms: Terms, error: number, maxRank: number): Fit | undefined {
  const room = maxRank - terms.weights.length;
  const rest = room > 0 && orthogonalTerms(roundCores(remainder(target, terms), 0), 0.9 * error, room, error);
  const fit = rest && measure(target, joinTerms([terms, rest.terms]));
  return fit && fit.error <= error ? fit : undefined;
}

/** Random directions of weight 0. */
export function randomTerms({ cores }: FitTarget, rank: number, random: Random): Terms {
  const factors = cores.map(({ shape, imag }) => zeroTensor([shape[1], rank], imag !== undefined));
  for (const factor of factors) {
    for (const plane of planesOf(factor)) plane.set(plane.map(() => random.normal()));
    normalizeColumns(factor);
  }
  return { factors, weights: new Float64Array(rank) };
}

/** The largest terms of the CP tensor that the target was made from. */
export function ownTerms({ cores, bases, norm }: FitTarget, given: readonly Tensor[], rank: number): Terms {
  const logs = logTermNorms(given);
  const order = [...logs.keys()].sort((a, b) => logs[b] - logs[a] || 0).slice(0, rank);
  const factors = given.map((factor, k) => {
    const columns = frameOf(pickColumns(factor, order)).matrix;
    const projected = copyTensor(multiplyMatrices(adjoint(bases[k]), columns), cores[0].imag !== undefined);
    normalizeColumns(projected);
    return projected;
  });
  // Terms that cancel to nothing must still leave finite sums.
  return {
    factors,
    weights: Float64Array.from(order, (r) => Math.min(1e30, 2 ** (logs[r] - norm.exponent) / norm.value)),
  };
}

/** The eigenvectors of second·first⁻¹, in a real basis for real data, and their inverse. Undefined if either is singular. */
function pencilBasis(first: Tensor, second: Tensor): [Tensor, Tensor] | undefined {
  const inverse = (a: Tensor): Tensor | undefined =>
    withScratch(() => {
      const [factors, result] = [loadColumns(a), identity(a.shape[0], a.shape[0], a.imag !== undefined)];
      solveLu(factors, factorLu(factors), result);
      const stored = storeMatrix(result);
      return frobeniusNorm(stored) < 1e18 ? stored : undefined;
    });
  const divisor = inverse(first);
  if (!divisor) return undefined;
  const basis = withScratch(() => {
    const { values, vectors } = generalEigen(product(loadMatrix(second), loadMatrix(divisor)));
    const found = storeMatrix(vectors);
    const { shape, data, imag } = found;
    if (first.imag || !imag) return found;
    return new Tensor(
      shape,
      data.map((re, p) => (values[p % values.length].im < 0 ? imag[p] : re)),
    );
  });
  const dual = inverse(basis);
  return dual && [basis, dual];
}

/**
 * Up to `rank` terms by the eigenvectors of two slices of one core, after Leurgans, Ross and Abel, "A decomposition for
 * three-way arrays". They are exact for a sum of terms that are independent on both sides of that core.
 * Without `random` it takes the two leading slices, and with it two mixtures of all.
 */
export function pencilTerms(target: FitTarget, rank: number, random?: Random): Terms | undefined {
  const orders = target.cores.map(({ shape: [left, size, right] }) => (size > 1 ? Math.min(left, right, rank) : 0));
  const order = Math.max(...orders);
  if (order < 2) return undefined;
  // Near the middle both sides have many modes, and so the most independent terms.
  const middle = (orders.length - 1) / 2;
  const [k] = [...orders.keys()]
    .filter((mode) => orders[mode] === order)
    .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
  const cores = trainCores({ kind: 'tt', arrays: target.cores }, new Truncation(orders.length - 1, 1e-20, () => order));
  const [left, size, right] = cores[k].shape;
  if (left !== order || right !== order) return undefined;
  const slice = (i: number): Tensor => {
    const mixture = new Float64Array(size).map((_, j) => (random ? random.normal() : Number(i === j)));
    return reshape(multiplyMode(cores[k], new Tensor([1, size], mixture), 1), [order, order]);
  };
  const found = pencilBasis(slice(0), slice(1));
  if (!found) return undefined;
  const [columns, rows] = [transpose(found[0]), found[1]];
  const separate = (r: number): Terms => {
    const term = [...cores];
    term[k - 1] = multiplyMode(cores[k - 1], leadingRange(columns, r, r + 1), 2);
    term[k] = multiplyMode(cores[k], leadingRange(rows, r, r + 1), 0);
    return leadingTerms(term, 1);
  };
  return joinTerms(Array.from({ length: order }, (_, r) => separate(r)));
}
