// A hierarchically semiseparable (HSS) form from one set of random products, after Levitt and Martinsson, "Linear-complexity
// black-box randomized compression of rank-structured matrices". The matrix is D + U·Ã·Vᵀ with D, U and V block diagonal,
// and so again is Ã, on blocks merged in pairs.
import { clone, gemm, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Tensor } from '../../tensor/tensor';
import { loadRows, storeMatrix } from '../../tensor/transfer';
import { applyReflectors } from '../householder';
import { factorQr } from '../qr';
import { solveTriangular } from '../triangular';
import { findRange, type Range, SPARE_COLUMNS } from './range';
import { BATCH, type Batches, type Samples } from './samples';

/** A range of indices. Its rows and columns are those of the matrix in a leaf, and otherwise its children's bases. */
export interface HssNode {
  readonly children: readonly HssNode[];
  /** Its block of D. */
  readonly diagonal: Tensor;
  /** An orthogonal matrix whose first `rank` columns are its block of U. The root has rank 0. */
  readonly rotation: Tensor;
  readonly rank: number;
  /** Its block of V. */
  readonly columnBasis: Tensor;
}

/** Some rows of Ω and A·Ω, and of Ψ and Aᵀ·Ψ. */
type Sketch<Rows> = readonly [test: Rows, image: Rows, cotest: Rows, coimage: Rows];

/** A node, and its rows of the samples of Ã. */
interface Compressed {
  readonly node: HssNode;
  readonly sketch: Sketch<Tensor>;
}

const FIRST_SAMPLES = 48;

/** A leaf has at most this many rows per sample. */
const LEAF_SHARE = 0.6;

/** What a level drops is noise in the samples of the next, whose tolerance must stay above that. */
const NOISE_GROWTH = 2.5;

function loadLeaf(batches: Batches, start: number, size: number): Block {
  const rows = allocate(BATCH * batches.length, size).t;
  for (const [i, batch] of batches.entries()) {
    loadRows(batch, start * BATCH, BATCH, rows.colRange(i * BATCH, (i + 1) * BATCH));
  }
  return rows;
}

function loadStacked(upper: Tensor, lower: Tensor): Block {
  const [split, count] = upper.shape;
  const rows = allocate(count, split + lower.shape[0]).t;
  loadRows(upper, 0, count, rows.rowRange(0, split));
  loadRows(lower, 0, count, rows.rowRange(split));
  return rows;
}

/**
 * Combinations of the samples that vanish on a node's own rows of Ω see only its off-diagonal block, and give the range of
 * that. The others give Y·Ω⁺, which is the diagonal block but for a part in that range.
 */
function separate(test: Block, image: Block, tolerance: number): (Range & { readonly fit: Block }) | undefined {
  const { rows: own, cols: count } = test;
  if (own + SPARE_COLUMNS > count) return undefined;
  const [triangle, combined] = [clone(test.t), clone(image.t)];
  applyReflectors(factorQr(triangle), combined, true);
  const range = findRange(
    clone(combined.rowRange(own, Math.min(count, own + image.rows + SPARE_COLUMNS)).t),
    tolerance,
  );
  if (!range) return undefined;
  solveTriangular(triangle.square(0, own), 'upper', combined.rowRange(0, own));
  return { ...range, fit: combined.rowRange(0, own).t };
}

/** Basisᵀ·(image − D·test): the samples with this level's diagonal taken out. */
function reducedImage(basis: Block, image: Block, diagonal: Block, test: Block): Tensor {
  const reduced = product(basis.t, image);
  gemm(-1, product(basis.t, diagonal), test, 1, reduced);
  return storeMatrix(reduced);
}

function compressNode(sketch: Sketch<Block>, children: HssNode[], tolerance: number): Compressed | undefined {
  const [test, image, cotest, coimage] = sketch;
  const byRows = separate(test, image, tolerance);
  const byColumns = byRows && separate(cotest, coimage, tolerance);
  if (!byRows || !byColumns) return undefined;
  const [u, v] = [byRows, byColumns].map(({ rotation, rank }) => rotation.colRange(0, rank));

  // Outside the range of U the fit by rows is right; inside it, and outside that of V, the fit by columns is.
  const diagonal = byRows.fit;
  const inside = product(u.t, byColumns.fit.t);
  gemm(-1, product(inside, v), v.t, 1, inside);
  gemm(-1, u.t, diagonal, 1, inside);
  gemm(1, u, inside, 1, diagonal);
  return {
    node: {
      children,
      diagonal: storeMatrix(diagonal),
      rotation: storeMatrix(byRows.rotation),
      rank: byRows.rank,
      columnBasis: storeMatrix(v),
    },
    sketch: [
      storeMatrix(product(v.t, test)),
      reducedImage(u, image, diagonal, test),
      storeMatrix(product(u.t, cotest)),
      reducedImage(v, coimage, diagonal.t, cotest),
    ],
  };
}

/** Undefined as soon as a rank is too large for the samples at hand. */
function compressTree(samples: Samples, tolerance: number): HssNode | undefined {
  const { tests, images, coimages, matrix } = samples;
  const levels = Math.max(0, Math.ceil(Math.log2(matrix.size / (samples.count * LEAF_SHARE))));
  const visit = (start: number, size: number, height: number): Compressed | undefined => {
    // The root has no off-diagonal block, so all that its samples show of one is noise.
    const own = height === levels ? Infinity : tolerance * NOISE_GROWTH ** height;
    if (height === 0) {
      return withScratch(() => {
        const [test, image, coimage] = [tests, images, coimages].map((batches) => loadLeaf(batches, start, size));
        return compressNode([test, image, test, coimage], [], own);
      });
    }
    const half = size >> 1;
    const first = visit(start, half, height - 1);
    const second = first && visit(start + half, size - half, height - 1);
    if (!first || !second) return undefined;
    return withScratch(() => {
      const [test, image, cotest, coimage] = first.sketch.map((rows, i) => loadStacked(rows, second.sketch[i]));
      return compressNode([test, image, cotest, coimage], [first.node, second.node], own);
    });
  };
  return visit(0, matrix.size, levels)?.node;
}

/**
 * The HSS form of a matrix of moderate scale, its leaves cut off at `tolerance` times its norm. Ranks of r take about 3r
 * samples, which are drawn as needed, and O(r²·n) work. Undefined if `mostSamples` do not suffice.
 */
export function compressHss(samples: Samples, tolerance: number, mostSamples: number): HssNode | undefined {
  for (let count = FIRST_SAMPLES; ; count = Math.min(mostSamples, 1.3 * samples.count)) {
    samples.extendTo(count);
    const root = compressTree(samples, tolerance * samples.norm());
    if (root || samples.count >= mostSamples) return root;
  }
}

/** The largest rank of a node. */
export const hssRank = ({ rank, children }: HssNode): number => Math.max(rank, ...children.map(hssRank));
