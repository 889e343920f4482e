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
};
