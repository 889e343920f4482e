// The 'blas' engine: the WebAssembly routines, with large products done by OpenBLAS on the same memory.
import type { Engine, Routines } from '../engine';
import type { BlasLibrary } from './blas-library';

/**
 * The least work that goes to OpenBLAS: the multiplications of a product, and the order of a real factorization or,
 * second, of a complex one. Tests lower them, so that small cases reach it.
 */
export const crossovers = {
  gemm: 2000,
  schur: [200, 8],
  eigen: [16, 16],
  svd: [16, 8],
  qz: [8, 8],
  lu: [16],
  qr: [32, 16],
  cholesky: [16, 16],
};

/** OpenBLAS as an engine holds it. */
export interface Blas {
  readonly library: BlasLibrary;
  /** Sets its thread count, which must not change while a worker may be calling it. */
  useThreads(count: number): void;
  /** Gives it the threads that are free now. Comes before each call. */
  allotThreads(): void;
}

const [COLUMN_MAJOR, AS_IS, TRANSPOSED] = [102, 111, 112];

/** The leading dimension of a matrix read by columns, or 0 if BLAS cannot read it so. */
function leading(rows: number, cols: number, rowStride: number, colStride: number): number {
  if (rowStride !== 1 && rows > 1) return 0;
  if (cols === 1) return rows;
  return colStride >= rows ? colStride : 0;
}

/** Adds OpenBLAS to a WebAssembly engine. Without `freeThreads`, the thread count is left to another thread. */
export function withBlas(engine: Engine, library: BlasLibrary, freeThreads?: () => number): Engine {
  let origin = 0;
  const address = (index: number): number => origin + 8 * index;

  function useThreads(count: number): void {
    // Other code in the process may have changed the count, so it is read, not remembered.
    if (count !== library.threads()) library.setThreads(count);
  }

  function allotThreads(): void {
    if (freeThreads) useThreads(freeThreads());
  }

  const gemm: Routines['gemm'] = (m, n, k, alpha, a, aRow, aCol, b, bRow, bCol, beta, c, cRow, cCol) => {
    // BLAS would pack the matrix of a product with a vector, which takes longer than the product.
    if (m * n * k >= crossovers.gemm && m > 1 && n > 1) {
      const ldc = leading(m, n, cRow, cCol);
      if (!ldc && leading(n, m, cCol, cRow)) {
        gemm(n, m, k, alpha, b, bCol, bRow, a, aCol, aRow, beta, c, cCol, cRow);
        return;
      }
      const aPlain = leading(m, k, aRow, aCol);
      const bPlain = leading(k, n, bRow, bCol);
      const lda = aPlain || leading(k, m, aCol, aRow);
      const ldb = bPlain || leading(n, k, bCol, bRow);
      if (lda && ldb && ldc) {
        const aForm = aPlain ? AS_IS : TRANSPOSED;
        const bForm = bPlain ? AS_IS : TRANSPOSED;
        allotThreads();
        library.dgemm(
          COLUMN_MAJOR,
          aForm,
          bForm,
          m,
          n,
          k,
          alpha,
          address(a),
          lda,
          address(b),
          ldb,
          beta,
          address(c),
          ldc,
        );
        return;
      }
    }
    engine.routines.gemm(m, n, k, alpha, a, aRow, aCol, b, bRow, bCol, beta, c, cRow, cCol);
  };

  return {
    ...engine,
    name: 'blas',
    routines: { ...engine.routines, gemm },
    blas: { library, useThreads, allotThreads },
    grow(count: number): Float64Array {
      const heap = engine.grow(count);
      // Memory that is not shared may move as it grows.
      origin = library.addressOf(heap);
      return heap;
    },
  };
}
