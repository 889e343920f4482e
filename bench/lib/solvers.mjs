// The kinds of solver that a case can list. Each returns one result, or a list of them (in Python, a tuple).
// Conversion to and from a peer's own types is not timed.

export const OURS = 'kronsolve';
export const UNCHECKED = 'kronsolve, check: false';
export const BLAS = 'kronsolve, blas';
export const IN_SCRATCH = 'kronsolve, in scratch memory';
export const KRONECKER = 'kronsolve, kronecker';

/** The rows of ours whose time is set over every row's, with the field and the column that hold the ratio. */
export const RATIOS = [
  { solver: OURS, field: 'ratio', heading: 'ratio' },
  { solver: UNCHECKED, field: 'ratioUnchecked', heading: 'unchecked' },
  { solver: BLAS, field: 'ratioBlas', heading: 'blas' },
  { solver: IN_SCRATCH, field: 'ratioInScratch', heading: 'in scratch' },
];

/** Whether the regression gate measures us against this row. */
export const isReference = (name, peer) => peer !== undefined || name === KRONECKER;

/** A call of this library: `solve(inputs)`. */
export function kronsolve(solve, name = OURS) {
  return { name, prepare: (inputs) => ({ call: () => solve(inputs), toTensor: (x) => x }) };
}

/** Our default call and the same without its residual check: `solve(inputs, options)`. */
export function checkedAndUnchecked(solve) {
  return [kronsolve((inputs) => solve(inputs, {})), kronsolve((inputs) => solve(inputs, { check: false }), UNCHECKED)];
}

/** Our direct solve of the full Kronecker system: `solve(inputs, options)`. */
export function kronecker(solve) {
  return kronsolve((inputs) => solve(inputs, { method: 'kronecker' }), KRONECKER);
}

/**
 * A Python expression in the inputs, `np`, `linalg`, `fft` and the functions of recipes.py.
 * `unpack`, which is not timed, turns its `answer` into real arrays.
 */
export function scipy(name, expression, unpack = 'answer') {
  return { name, peer: 'scipy', python: { expression, unpack } };
}

function rowsOf({ shape: [rows, cols], data }) {
  return Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * cols, (i + 1) * cols)));
}

function javascriptPeer(peer, name, solve, fromRows, toRows) {
  async function prepare(tensors) {
    const library = await import(peer);
    const inputs = Object.fromEntries(Object.entries(tensors).map(([key, x]) => [key, fromRows(rowsOf(x), library)]));
    const toTensor = (matrix) => {
      const rows = toRows(matrix);
      return { shape: [rows.length, rows[0].length], data: Float64Array.from(rows.flat()) };
    };
    return { call: () => solve(inputs, library), toTensor };
  }
  return { name, peer, prepare };
}

/** `solve(inputs, library)` on ml-matrix matrices. */
export function mlMatrix(solve, name = 'ml-matrix') {
  const fromRows = (rows, { Matrix }) => new Matrix(rows);
  return javascriptPeer('ml-matrix', name, solve, fromRows, (matrix) => matrix.to2DArray());
}

/** `solve(inputs, library)` on mathjs matrices. */
export function mathjs(solve, name = 'mathjs') {
  const fromRows = (rows, { matrix }) => matrix(rows);
  return javascriptPeer('mathjs', name, solve, fromRows, (matrix) => matrix.valueOf());
}
