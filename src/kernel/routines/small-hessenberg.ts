import { get, set } from './machine';
import { gemv, rankOne } from './matrix';
import { length3, TINY } from './scalar';
import { copyScaled, length } from './vector';
import { workArea } from './work-area';

/** A ← A·(I − tau·v·vᵀ) for an m×n matrix with any strides. */
function reflectRight(m: i32, n: i32, a: i32, aRow: i32, aCol: i32, tau: f64, v: i32): void {
  const sums = v + n;
  copyScaled(m, 0, sums, 1, sums, 1);
  gemv(m, n, 1, a, aRow, aCol, v, 1, sums, 1);
  rankOne(m, n, -tau, sums, 1, v, 1, a, aRow, aCol);
}

/** Takes A, of order n, to Hessenberg form without blocking. Unless z < 0, the identity there becomes the transformation. */
export function smallHessenberg(n: i32, a: i32, z: i32, ld: i32): void {
  const v = workArea();
  for (let k = 1; k < n - 1; k++) {
    const x = a + k + (k - 1) * ld;
    const rest = length(n - k - 1, x + 1, 1);
    if (rest >= TINY) {
      const first = get(x);
      const beta = first < 0 ? length3(first, rest, 0) : -length3(first, rest, 0);
      const tau = (beta - first) / beta;
      copyScaled(n - k, 1 / (first - beta), x, 1, v, 1);
      set(v, 1);
      set(x, beta);
      reflectRight(n, n - k, a + k * ld, 1, ld, tau, v);
      reflectRight(n - k, n - k, a + k + k * ld, ld, 1, tau, v);
      if (z >= 0) reflectRight(n - 1, n - k, z + 1 + k * ld, 1, ld, tau, v);
    }
    copyScaled(n - k - 1, 0, x + 1, 1, x + 1, 1);
  }
}
