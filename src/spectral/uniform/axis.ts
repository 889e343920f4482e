// One axis of a uniform grid: its nodes, its fast transform, and how that transform differentiates.
import {
  cosineFour,
  cosineThree,
  cosineTwo,
  hartley,
  sineFour,
  sineOne,
  type Transform,
} from '../../linalg/transforms/trigonometric';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import type { Interval } from '../axis';
import type { Basis } from '../basis';
import { FourierBasis, frequencyOf } from '../fourier';
import { WallBasis, type WallKind } from './wall-basis';

/** The homogeneous conditions of an axis. */
export type UniformEnds = 'periodic' | readonly [WallKind, WallKind];

/** An orthonormal transform from values to modes, and back. */
export interface TransformPair {
  readonly analyse: Transform;
  readonly synthesize: Transform;
}

/** Where first derivatives live: between two like walls, half a step off the nodes. */
export interface Slopes extends TransformPair {
  readonly points: Float64Array;
  /** Mode m of u, times `gains[m]`, is mode `target(m)` of its derivative. */
  readonly gains: Float64Array;
  readonly target: (m: number) => number;
}

export interface UniformAxis extends TransformPair {
  readonly ends: UniformEnds;
  readonly basis: Basis;
  /** The distance between nodes. */
  readonly step: number;
  /** Of each mode, and never negative. Periodic mode m is cos + sin of frequency m, or of m − n past the middle. */
  readonly wavenumbers: Float64Array;
  readonly slopes: Slopes;
  /** The matrix from modes to coefficients on `basis`. */
  toBasis(): SparseMatrix;
}

const selfInverse = (transform: Transform): TransformPair => ({ analyse: transform, synthesize: transform });

const CENTRED_COSINES: TransformPair = { analyse: cosineTwo, synthesize: cosineThree };

/** `count` points one step apart, the first of them `offset` steps above the lower end. */
export const evenPoints = (start: number, step: number, offset: number, count: number): Float64Array =>
  new Float64Array(count).map((_, i) => start + step * (i + offset));

function hartleyToFourier(n: number): SparseMatrix {
  const [rows, cols, values]: number[][] = [[0], [0], [Math.sqrt(1 / n)]];
  for (let k = 1; k < n; k++) {
    const m = frequencyOf(k);
    for (const col of 2 * m === n ? [m] : [m, n - m]) {
      rows.push(k);
      cols.push(col);
      values.push((k % 2 === 0 && col !== m ? -1 : 1) / Math.sqrt(2 * n));
    }
  }
  return compressTriplets([n, n], rows, cols, Float64Array.from(values));
}

function periodicAxis(interval: Interval, n: number): UniformAxis {
  const basis = new FourierBasis(interval, n);
  const length = interval[1] - interval[0];
  const signed = new Float64Array(n).map((_, m) => (2 * Math.PI * (2 * m > n ? m - n : m)) / length);
  // The derivative of the shortest wave vanishes at every node.
  const gains = signed.map((w, m) => (2 * m === n ? 0 : w));
  return {
    ends: 'periodic',
    basis,
    step: length / n,
    wavenumbers: signed.map(Math.abs),
    ...selfInverse(hartley),
    slopes: { ...selfInverse(hartley), points: basis.nodes(), gains, target: (m) => (n - m) % n },
    toBasis: () => hartleyToFourier(n),
  };
}

function walledAxis(interval: Interval, n: number, ends: readonly [WallKind, WallKind]): UniformAxis {
  const basis = new WallBasis(interval, n, ends);
  const step = (interval[1] - interval[0]) / basis.cells;
  const wavenumbers = basis.wavenumbers();
  const isSine = ends[0] === 'dirichlet';
  const mixed = [selfInverse(sineFour), selfInverse(cosineFour)];
  const [sines, cosines] = ends[0] === ends[1] ? [selfInverse(sineOne), CENTRED_COSINES] : mixed;
  // The cosines begin with a constant, which no sine matches.
  const shift = ends[0] !== ends[1] ? 0 : isSine ? 1 : -1;
  const indices = Array.from({ length: n }, (_, m) => m);
  return {
    ends,
    basis,
    step,
    wavenumbers,
    ...(isSine ? sines : cosines),
    slopes: {
      ...(isSine ? cosines : sines),
      points: evenPoints(interval[0], step, shift < 0 ? 1 : 0.5, n + shift),
      gains: wavenumbers.map((w) => (isSine ? w : -w)),
      target: (m) => m + shift,
    },
    toBasis: () => compressTriplets([n, n], indices, indices, new Float64Array(n).fill(Math.sqrt(1 / basis.cells))),
  };
}

/** An axis with n ≥ 1 unknowns. Its nodes are those of `FourierBasis` or `WallBasis`. */
export const uniformAxis = (interval: Interval, n: number, ends: UniformEnds): UniformAxis =>
  ends === 'periodic' ? periodicAxis(interval, n) : walledAxis(interval, n, ends);
