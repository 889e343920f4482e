import { copy, maxAbs } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { loadMatrix, storeMatrix } from '../tensor/transfer';
import { applyReflectors } from './householder';
import { factorLu, solveLu } from './lu';
import { factorQr } from './qr';
import { solveTriangular } from './triangular';

/** B ← A⁻¹·B, or A⁻ᴴ·B. The factors live on the heap, so it outlasts the scratch scope that made it. */
export type Inverse = (b: Block, adjoint: boolean) => void;

/** Beyond this growth of its entries, elimination is no longer backward stable in practice. */
const MOST_GROWTH = 1e4;

function byQr(a: Block): Inverse {
  const { v, taus } = factorQr(a);
  const [vectors, triangle] = [storeMatrix(v.t), storeMatrix(a.t)];
  return (b, adjoint) =>
    withScratch(() => {
      const q = { v: loadMatrix(vectors).t, taus };
      const r = loadMatrix(triangle).t;
      if (!adjoint) applyReflectors(q, b, true);
      solveTriangular(adjoint ? r.h : r, adjoint ? 'lower' : 'upper', b);
      if (adjoint) applyReflectors(q, b);
    });
}

/** Factors a square matrix whose entries are near 1 stably, destroying it: by LU, or by QR where partial pivoting lets the entries grow. */
export function invert(a: Block): Inverse {
  const original = storeMatrix(a.t);
  const largest = maxAbs(a);
  const pivots = factorLu(a);
  if (maxAbs(a) > MOST_GROWTH * largest) {
    withScratch(() => copy(loadMatrix(original).t, a));
    return withScratch(() => byQr(a));
  }
  const factors = storeMatrix(a.t);
  return (b, adjoint) => withScratch(() => solveLu(loadMatrix(factors).t, pivots, b, adjoint));
}
