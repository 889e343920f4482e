/** Block sizes and crossovers. Results do not depend on them beyond rounding; tests shrink them to reach blocked code. */
export const tuning = {
  /** Householder reflectors applied as one block. */
  reflectorBlock: 32,
  /** Doubles in one panel of a tensor that is streamed through scratch memory. */
  panelSize: 32768,
  /** A panel that meets a matrix product holds at least this many fibres, to repay packing the matrix. */
  panelFibres: 256,
  /** The side of the tiles in which a product of two heap matrices passes through scratch memory. */
  productTile: 1024,
  /** Real matrices up to this order are reduced to Hessenberg form without blocking. */
  smallHessenberg: 64,
  /** Hessenberg matrices up to this order get the double-shift iteration, larger ones many shifts and early deflation. */
  smallSchur: 100,
  /** Early deflation looks at this many times √n eigenvalues, and this share of them become shifts. */
  deflationWindow: 2.5,
  shiftShare: 0.67,
  /** If it deflates more than this share, it runs again before the next sweep. */
  goodHarvest: 0.2,
  /** Bulges that travel together, and how far they move before the rest of the matrix catches up. */
  bulgesPerChain: 8,
  chainStride: 32,
  /** Tridiagonal and bidiagonal matrices up to this order are not divided further. */
  smallTridiagonal: 24,
  /** The side of the blocks that back-substitution solves entry by entry. */
  substitutionBlock: 32,
  /** Real matrix equations up to this order are first tried on the path without bookkeeping. */
  smallEquation: 32,
  /** The least work worth splitting between threads, and worth a factorization of its own on another. */
  leastSharedFlops: 1.5e6,
  leastJobFlops: 2e6,
  /** Workers start once this much work could have used them, about what starting them costs. */
  flopsBeforeThreads: 1e9,
  /** Milliseconds without a sign of life, beyond the task's own time, after which a worker counts as dead. */
  workerPatience: 5000,
};
