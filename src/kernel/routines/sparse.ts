// The product of a matrix in compressed rows with many columns. Along a row, the sums of several columns stay in
// registers: six pairs at most, since with more the runtime keeps one in memory.
import { gatherPair, getPair, madd, scatterPair, setPair } from './lanes';
import { get, getInteger, SIMD, set } from './machine';

/** Adjacent columns are taken this many at a time, so that the rows of a band stay in the fastest cache. */
const STRIP = 120;
/** And contiguous columns this many. */
const LINES = 24;

function storeApart(alpha: v128, sum: v128, adds: boolean, y: i32, yCol: i32): void {
  scatterPair(y, yCol, adds ? madd(alpha, sum, gatherPair(y, yCol)) : f64x2.mul(alpha, sum));
}

/** `multiplySparse` for adjacent columns, a multiple of 12 of them. */
function multiplyAdjacent(
  rows: i32,
  cols: i32,
  alpha: f64,
  starts: i32,
  columns: i32,
  values: i32,
  x: i32,
  xRow: i32,
  adds: boolean,
  y: i32,
  yRow: i32,
): void {
  for (let i = 0; i < rows; i++) {
    const first = getInteger(starts + i);
    const end = getInteger(starts + i + 1);
    for (let j = 0; j < cols; j += 12) {
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let s4 = s0;
      let s5 = s0;
      const q = y + i * yRow + j;
      if (adds) {
        s0 = getPair(q);
        s1 = getPair(q + 2);
        s2 = getPair(q + 4);
        s3 = getPair(q + 6);
        s4 = getPair(q + 8);
        s5 = getPair(q + 10);
      }
      for (let e = first; e < end; e++) {
        const weight = f64x2.splat(alpha * get(values + e));
        const p = (x + j + getInteger(columns + e) * xRow) << 3;
        s0 = madd(weight, v128.load(p), s0);
        s1 = madd(weight, v128.load(p, 16), s1);
        s2 = madd(weight, v128.load(p, 32), s2);
        s3 = madd(weight, v128.load(p, 48), s3);
        s4 = madd(weight, v128.load(p, 64), s4);
        s5 = madd(weight, v128.load(p, 80), s5);
      }
      setPair(q, s0);
      setPair(q + 2, s1);
      setPair(q + 4, s2);
      setPair(q + 6, s3);
      setPair(q + 8, s4);
      setPair(q + 10, s5);
    }
  }
}

/** `multiplySparse` for four columns at any distance. */
function multiplyFour(
  rows: i32,
  alpha: f64,
  starts: i32,
  columns: i32,
  values: i32,
  x: i32,
  xRow: i32,
  xCol: i32,
  adds: boolean,
  y: i32,
  yRow: i32,
  yCol: i32,
): void {
  const alphas = f64x2.splat(alpha);
  let e = getInteger(starts);
  for (let i = 0; i < rows; i++) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    for (const end = getInteger(starts + i + 1); e < end; e++) {
      const weight = f64x2.splat(get(values + e));
      const p = x + getInteger(columns + e) * xRow;
      s0 = madd(weight, gatherPair(p, xCol), s0);
      s1 = madd(weight, gatherPair(p + 2 * xCol, xCol), s1);
    }
    storeApart(alphas, s0, adds, y + i * yRow, yCol);
    storeApart(alphas, s1, adds, y + i * yRow + 2 * yCol, yCol);
  }
}

/** Whether the row after this one has its entries one column further on, as within a band. */
function continuesDiagonals(starts: i32, columns: i32): boolean {
  const first = getInteger(starts);
  const end = getInteger(starts + 1);
  if (getInteger(starts + 2) - end !== end - first) return false;
  for (let e = first; e < end; e++)
    if (getInteger(columns + e + end - first) !== getInteger(columns + e) + 1) return false;
  return true;
}

/** `multiplySparse` for two rows that continue diagonals, and contiguous columns, a multiple of 6 of them. */
function multiplyTwoRows(
  cols: i32,
  alpha: f64,
  starts: i32,
  columns: i32,
  values: i32,
  x: i32,
  xCol: i32,
  adds: boolean,
  y: i32,
  yCol: i32,
): void {
  const alphas = f64x2.splat(alpha);
  const first = getInteger(starts);
  const end = getInteger(starts + 1);
  const step = xCol << 3;
  for (let j = 0; j < cols; j += 6) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    const q = y + j * yCol;
    if (adds) {
      s0 = getPair(q);
      s1 = getPair(q + yCol);
      s2 = getPair(q + 2 * yCol);
      s3 = getPair(q + 3 * yCol);
      s4 = getPair(q + 4 * yCol);
      s5 = getPair(q + 5 * yCol);
    }
    const left = x + j * xCol;
    for (let e = first; e < end; e++) {
      const weights = f64x2.mul(alphas, gatherPair(values + e, end - first));
      let p = (left + getInteger(columns + e)) << 3;
      s0 = madd(weights, v128.load(p), s0);
      p += step;
      s1 = madd(weights, v128.load(p), s1);
      p += step;
      s2 = madd(weights, v128.load(p), s2);
      p += step;
      s3 = madd(weights, v128.load(p), s3);
      p += step;
      s4 = madd(weights, v128.load(p), s4);
      p += step;
      s5 = madd(weights, v128.load(p), s5);
    }
    setPair(q, s0);
    setPair(q + yCol, s1);
    setPair(q + 2 * yCol, s2);
    setPair(q + 3 * yCol, s3);
    setPair(q + 4 * yCol, s4);
    setPair(q + 5 * yCol, s5);
  }
}

/** `multiplySparse` for contiguous columns, a multiple of 12 of them. */
function multiplyContiguous(
  rows: i32,
  cols: i32,
  alpha: f64,
  starts: i32,
  columns: i32,
  values: i32,
  x: i32,
  xCol: i32,
  adds: boolean,
  y: i32,
  yCol: i32,
): void {
  for (let i = 0; i < rows; i++) {
    if (i + 1 < rows && continuesDiagonals(starts + i, columns)) {
      multiplyTwoRows(cols, alpha, starts + i, columns, values, x, xCol, adds, y + i, yCol);
      i++;
      continue;
    }
    for (let j = 0; j < cols; j += 4) {
      multiplyFour(1, alpha, starts + i, columns, values, x + j * xCol, 1, xCol, adds, y + i + j * yCol, 1, yCol);
    }
  }
}

/**
 * Y ← alpha·A·X + beta·Y, where beta is 0 or 1 and Y is rows × cols. Row i of A has the entries from starts[i] to
 * starts[i + 1] of `columns` and `values`; `starts` and `columns` are read by `getInteger`.
 */
export function multiplySparse(
  rows: i32,
  cols: i32,
  alpha: f64,
  starts: i32,
  columns: i32,
  values: i32,
  x: i32,
  xRow: i32,
  xCol: i32,
  beta: f64,
  y: i32,
  yRow: i32,
  yCol: i32,
): void {
  const adds = beta !== 0;
  let j = 0;
  if (SIMD) {
    while (xCol === 1 && yCol === 1 && j + 12 <= cols) {
      const width = cols - j < STRIP ? cols - j - ((cols - j) % 12) : STRIP;
      multiplyAdjacent(rows, width, alpha, starts, columns, values, x + j, xRow, adds, y + j, yRow);
      j += width;
    }
    while (xRow === 1 && yRow === 1 && j + 12 <= cols) {
      const width = cols - j < LINES ? cols - j - ((cols - j) % 12) : LINES;
      multiplyContiguous(rows, width, alpha, starts, columns, values, x + j * xCol, xCol, adds, y + j * yCol, yCol);
      j += width;
    }
    for (; j + 4 <= cols; j += 4) {
      multiplyFour(rows, alpha, starts, columns, values, x + j * xCol, xRow, xCol, adds, y + j * yCol, yRow, yCol);
    }
  }
  for (; j < cols; j++) {
    const column = x + j * xCol;
    let e = getInteger(starts);
    for (let i = 0; i < rows; i++) {
      let sum: f64 = 0;
      for (const end = getInteger(starts + i + 1); e < end; e++) {
        sum += get(values + e) * get(column + getInteger(columns + e) * xRow);
      }
      const q = y + i * yRow + j * yCol;
      set(q, adds ? get(q) + alpha * sum : alpha * sum);
    }
  }
}
