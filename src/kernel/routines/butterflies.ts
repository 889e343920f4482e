// The steps of Fourier, sine and cosine transforms, on many lines at once. Entry j of every line is in row j, and a row
// is `width` doubles of quads. Rows are given by the index of the first and a step, which may be negative.
// A table holds complex numbers as re, im.
import { get } from './machine';
import { add, address, getIm, getRe, mul, nextStep, put, putTurned, spread, sub } from './quad-machine';

/** yⱼ ← factor·xⱼ. */
export function scaleRows(count: i32, width: i32, factor: f64, x: i32, xStep: i32, y: i32, yStep: i32): void {
  const c = spread(factor);
  for (let j = 0; j < count; j++) {
    const from = address(x + j * xStep);
    const to = address(y + j * yStep);
    for (let i = 0; i < address(width); i = nextStep(i)) put(to + i, mul(c, getRe(from + i)), mul(c, getIm(from + i)));
  }
}

/** yⱼ ← tableⱼ·xⱼ. */
export function turnRows(count: i32, width: i32, table: i32, x: i32, xStep: i32, y: i32, yStep: i32): void {
  for (let j = 0; j < count; j++) {
    const c = spread(get(table + 2 * j));
    const s = spread(get(table + 2 * j + 1));
    const from = address(x + j * xStep);
    const to = address(y + j * yStep);
    for (let i = 0; i < address(width); i = nextStep(i)) putTurned(to + i, getRe(from + i), getIm(from + i), c, s);
  }
}

/** Row j of `sums` ← aⱼ + b₋ⱼ and row j of `differences` ← aⱼ − b₋ⱼ. Both results have rows `yStep` apart. */
export function foldRows(
  count: i32,
  width: i32,
  a: i32,
  b: i32,
  xStep: i32,
  sums: i32,
  differences: i32,
  yStep: i32,
): void {
  for (let j = 0; j < count; j++) {
    const front = address(a + j * xStep);
    const back = address(b - j * xStep);
    const sum = address(sums + j * yStep);
    const difference = address(differences + j * yStep);
    for (let i = 0; i < address(width); i = nextStep(i)) {
      const aRe = getRe(front + i);
      const aIm = getIm(front + i);
      const bRe = getRe(back + i);
      const bIm = getIm(back + i);
      put(sum + i, add(aRe, bRe), add(aIm, bIm));
      put(difference + i, sub(aRe, bRe), sub(aIm, bIm));
    }
  }
}

/**
 * From Fourier coefficients to those of a real basis. With (c, s) = tableⱼ, p = aⱼ + b₋ⱼ and q = −i·(aⱼ − b₋ⱼ):
 * yⱼ ← c·p + s·q and z₋ⱼ ← s·p − c·q.
 */
export function splitRows(count: i32, width: i32, table: i32, a: i32, b: i32, y: i32, z: i32, step: i32): void {
  for (let j = 0; j < count; j++) {
    const c = spread(get(table + 2 * j));
    const s = spread(get(table + 2 * j + 1));
    const front = address(a + j * width);
    const back = address(b - j * width);
    const first = address(y + j * step);
    const second = address(z - j * step);
    for (let i = 0; i < address(width); i = nextStep(i)) {
      const aRe = getRe(front + i);
      const aIm = getIm(front + i);
      const bRe = getRe(back + i);
      const bIm = getIm(back + i);
      const pRe = add(aRe, bRe);
      const pIm = add(aIm, bIm);
      const qRe = sub(aIm, bIm);
      const qIm = sub(bRe, aRe);
      put(first + i, add(mul(c, pRe), mul(s, qRe)), add(mul(c, pIm), mul(s, qIm)));
      put(second + i, sub(mul(s, pRe), mul(c, qRe)), sub(mul(s, pIm), mul(c, qIm)));
    }
  }
}

/** The transpose of `splitRows`. With p = c·yⱼ + s·z₋ⱼ and q = s·yⱼ − c·z₋ⱼ: aⱼ ← p − i·q and b₋ⱼ ← p + i·q. */
export function joinRows(count: i32, width: i32, table: i32, y: i32, z: i32, step: i32, a: i32, b: i32): void {
  for (let j = 0; j < count; j++) {
    const c = spread(get(table + 2 * j));
    const s = spread(get(table + 2 * j + 1));
    const first = address(y + j * step);
    const second = address(z - j * step);
    const front = address(a + j * width);
    const back = address(b - j * width);
    for (let i = 0; i < address(width); i = nextStep(i)) {
      const yRe = getRe(first + i);
      const yIm = getIm(first + i);
      const zRe = getRe(second + i);
      const zIm = getIm(second + i);
      const pRe = add(mul(c, yRe), mul(s, zRe));
      const pIm = add(mul(c, yIm), mul(s, zIm));
      const qRe = sub(mul(s, yRe), mul(c, zRe));
      const qIm = sub(mul(s, yIm), mul(c, zIm));
      put(front + i, add(pRe, qIm), sub(pIm, qRe));
      put(back + i, sub(pRe, qIm), add(pIm, qRe));
    }
  }
}

/**
 * One pass of Stockham's FFT over 4m adjacent rows: y[4p + k] ← rootsᵖᵏ·Σⱼ (−i)ʲᵏ·x[p + jm].
 * The table `roots` has the powers of exp(−2πi/4m).
 */
export function radixFour(m: i32, width: i32, roots: i32, x: i32, y: i32): void {
  const row = address(width);
  const quarter = m * row;
  for (let p = 0; p < m; p++) {
    const c1 = spread(get(roots + 2 * p));
    const s1 = spread(get(roots + 2 * p + 1));
    const c2 = spread(get(roots + 4 * p));
    const s2 = spread(get(roots + 4 * p + 1));
    const c3 = spread(get(roots + 6 * p));
    const s3 = spread(get(roots + 6 * p + 1));
    const source = address(x) + p * row;
    const target = address(y) + 4 * p * row;
    for (let i = 0; i < row; i = nextStep(i)) {
      const a = source + i;
      const b = a + quarter;
      const c = b + quarter;
      const d = c + quarter;
      const evenSumRe = add(getRe(a), getRe(c));
      const evenGapRe = sub(getRe(a), getRe(c));
      const evenSumIm = add(getIm(a), getIm(c));
      const evenGapIm = sub(getIm(a), getIm(c));
      const oddSumRe = add(getRe(b), getRe(d));
      const oddGapRe = sub(getRe(b), getRe(d));
      const oddSumIm = add(getIm(b), getIm(d));
      const oddGapIm = sub(getIm(b), getIm(d));
      const to = target + i;
      put(to, add(evenSumRe, oddSumRe), add(evenSumIm, oddSumIm));
      if (p === 0) {
        put(to + row, add(evenGapRe, oddGapIm), sub(evenGapIm, oddGapRe));
        put(to + 2 * row, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm));
        put(to + 3 * row, sub(evenGapRe, oddGapIm), add(evenGapIm, oddGapRe));
      } else {
        putTurned(to + 2 * row, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm), c2, s2);
        putTurned(to + row, add(evenGapRe, oddGapIm), sub(evenGapIm, oddGapRe), c1, s1);
        putTurned(to + 3 * row, sub(evenGapRe, oddGapIm), add(evenGapIm, oddGapRe), c3, s3);
      }
    }
  }
}

/** The same pass for any odd radix, with the powers of exp(−2πi/(radix·m)) in `roots`. Overwrites x. */
export function radixOdd(radix: i32, m: i32, width: i32, roots: i32, x: i32, y: i32): void {
  const half = radix >> 1;
  const span = m * width;
  // Terms j and radix − j share their cosine and sine, so their sum and difference take their places.
  for (let j = 1; j <= half; j++) {
    foldRows(1, span, x + j * span, x + (radix - j) * span, 0, x + j * span, x + (radix - j) * span, 0);
  }
  const turn = 2 * m * radix;
  for (let p = 0; p < m; p++) {
    const source = address(x + p * width);
    for (let k = 0; k <= half; k++) {
      const lower = address(y + (radix * p + k) * width);
      const upper = address(y + (radix * p + radix - k) * width);
      const lowerRoot = roots + 2 * p * k;
      const upperRoot = roots + 2 * p * (radix - k);
      for (let i = 0; i < address(width); i = nextStep(i)) {
        let evenRe = getRe(source + i);
        let evenIm = getIm(source + i);
        let oddRe = spread(0);
        let oddIm = oddRe;
        let sum = source + i;
        let gap = sum + address(radix * span);
        for (let j = 0, power = 0; j < half; j++) {
          sum += address(span);
          gap -= address(span);
          power += 2 * m * k;
          if (power >= turn) power -= turn;
          const c = spread(get(roots + power));
          const s = spread(get(roots + power + 1));
          evenRe = add(evenRe, mul(c, getRe(sum)));
          evenIm = add(evenIm, mul(c, getIm(sum)));
          oddRe = add(oddRe, mul(s, getRe(gap)));
          oddIm = add(oddIm, mul(s, getIm(gap)));
        }
        putTurned(
          lower + i,
          sub(evenRe, oddIm),
          add(evenIm, oddRe),
          spread(get(lowerRoot)),
          spread(get(lowerRoot + 1)),
        );
        if (k === 0) continue;
        putTurned(
          upper + i,
          add(evenRe, oddIm),
          sub(evenIm, oddRe),
          spread(get(upperRoot)),
          spread(get(upperRoot + 1)),
        );
      }
    }
  }
}
