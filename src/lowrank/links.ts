// A train or a CP tensor as a chain of links: each index of a mode selects a matrix, and an entry is their product.
// The matrices of a CP tensor are diagonal, and are never formed.
import { Block } from '../kernel/block';
import { kernel, reserve } from '../kernel/scratch';
import { multiplyMode } from '../tensor/mode-product';
import { copyTensor, planesOf, Tensor } from '../tensor/tensor';
import type { Parts } from './parts';
import { exponentOf } from './scaling';

/** A view of `size` matrices, each left×right: entry (a, b) of matrix i is at a·leftStep + i·step + b·rightStep. */
export interface Link {
  readonly source: Tensor;
  readonly left: number;
  readonly size: number;
  readonly right: number;
  /** This or `rightStep` is 1. */
  readonly leftStep: number;
  readonly step: number;
  readonly rightStep: number;
  /** Only the diagonals are stored, as one row: `left` is 1, and stands for `right`. */
  readonly isDiagonal: boolean;
}

/** Link k of a train or a CP tensor. */
export function linkOf({ kind, arrays }: Parts, k: number): Link {
  const source = arrays[k];
  if (kind === 'tt') {
    const [left, size, right] = source.shape;
    return { source, left, size, right, leftStep: size * right, step: right, rightStep: 1, isDiagonal: false };
  }
  const [size, rank] = source.shape;
  if (arrays.length === 1 && rank > 1) {
    const ones = new Tensor([1, rank], new Float64Array(rank).fill(1));
    return linkOf({ kind, arrays: [multiplyMode(source, ones, 1)] }, 0);
  }
  const row = { source, left: 1, size, right: rank, leftStep: 0, step: rank, rightStep: 1, isDiagonal: false };
  if (k === 0) return row;
  return k === arrays.length - 1 ? transposed(row) : { ...row, isDiagonal: true };
}

export function linksOf(x: Parts): Link[] {
  return x.arrays.map((_, k) => linkOf(x, k));
}

function transposed(link: Link): Link {
  const { left, right, leftStep, rightStep } = link;
  return link.isDiagonal ? link : { ...link, left: right, right: left, leftStep: rightStep, rightStep: leftStep };
}

/** The chain as read from its other end. */
export function mirrored(links: readonly Link[]): Link[] {
  return links.map(transposed).reverse();
}

/** For each (a, b), by rows, the largest magnitude in any of the matrices. */
export function envelopeOf({ source, left, size, right, leftStep, step, rightStep }: Link): Float64Array {
  const largest = new Float64Array(left * right);
  // The innermost loop follows memory, whichever way the link is read.
  const [outer, outerStep, outerJump, inner, innerJump] =
    rightStep === 1 ? [left, leftStep, right, right, 1] : [right, rightStep, 1, left, right];
  for (const plane of planesOf(source)) {
    for (let p = 0; p < outer; p++) {
      for (let i = 0; i < size; i++) {
        for (let q = 0, from = p * outerStep + i * step, to = p * outerJump; q < inner; q++) {
          const magnitude = Math.abs(plane[from + q]);
          if (magnitude > largest[to + q * innerJump]) largest[to + q * innerJump] = magnitude;
        }
      }
    }
  }
  return largest;
}

/**
 * A link, with powers of two for its entries that take in one exponent per row and give out one per column.
 * Exponents per rank index, not per link, keep the terms of a sum right however unequal their cores are.
 */
export interface GaugedLink extends Link {
  readonly weights: Float64Array;
  readonly exponents: Float64Array;
}

/** Gauges a link whose rows carry these exponents, so that the largest entry of each column is near 1. */
export function gauged(link: Link, incoming: Float64Array): GaugedLink {
  const { right, isDiagonal } = link;
  const envelope = envelopeOf(link);
  const exponents = new Float64Array(right).fill(-Infinity);
  const rowExponent = (p: number): number =>
    envelope[p] === 0 ? -Infinity : incoming[isDiagonal ? p : Math.floor(p / right)];
  for (let p = 0; p < envelope.length; p++) {
    exponents[p % right] = Math.max(exponents[p % right], rowExponent(p) + exponentOf(envelope[p]));
  }
  const weights = envelope.map((_, p) =>
    rowExponent(p) === -Infinity ? 0 : 2 ** (rowExponent(p) - exponents[p % right]),
  );
  return { ...link, weights, exponents };
}

/** The link's array with the weights applied. */
export function weightedSource({ source, weights, left, size, right, leftStep, step, rightStep }: GaugedLink): Tensor {
  const result = copyTensor(source);
  for (const plane of planesOf(result)) {
    for (let a = 0; a < left; a++) {
      for (let i = 0; i < size; i++) {
        for (let b = 0; b < right; b++) plane[a * leftStep + i * step + b * rightStep] *= weights[a * right + b];
      }
    }
  }
  return result;
}

/** An uninitialized block whose columns follow each other without gaps, so that it can be `recut`. */
export function allocatePacked(rows: number, cols: number, complex: boolean): Block {
  return new Block(reserve(rows * cols), complex ? reserve(rows * cols) : -1, rows, cols, 1, rows, 1);
}

/** The memory of a packed block, cut into columns of another length. */
export function recut({ re, im, rows, cols }: Block, length: number): Block {
  return new Block(re, im, length, (rows * cols) / length, 1, length, 1);
}

/** The weighted matrices `from` to `to`, one below the other, in a packed block. */
export function loadSlices(link: GaugedLink, from: number, to: number): Block {
  const { source, weights, left, right, leftStep, step, rightStep } = link;
  const height = left * (to - from);
  const block = allocatePacked(height, right, source.imag !== undefined);
  const { heap } = kernel;
  planesOf(source).forEach((plane, isImag) => {
    for (let i = from; i < to; i++) {
      for (let a = 0; a < left; a++) {
        const origin = a * leftStep + i * step;
        const target = (isImag ? block.im : block.re) + (i - from) * left + a;
        for (let b = 0; b < right; b++)
          heap[target + b * height] = plane[origin + b * rightStep] * weights[a * right + b];
      }
    }
  });
  return block;
}
