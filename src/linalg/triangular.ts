import { ONE, over } from '../core/complex';
import { gemm, scale, splitPoint } from '../kernel/blas';
import type { Block } from '../kernel/block';

/** B ← T⁻¹·B, reading only the named triangle of T; with `unit`, not its diagonal. For B·T⁻¹, pass both transposed. */
export function solveTriangular(t: Block, triangle: 'lower' | 'upper', b: Block, unit: boolean = false): void {
  const n = t.rows;
  if (n <= 1) {
    if (n === 1 && !unit) scale(over(ONE, t.entry(0, 0)), b);
    return;
  }
  const half = splitPoint(n);
  const [top, bottom] = [b.rowRange(0, half), b.rowRange(half)];
  if (triangle === 'lower') {
    solveTriangular(t.square(0, half), triangle, top, unit);
    gemm(-1, t.sub(half, n, 0, half), top, 1, bottom);
    solveTriangular(t.square(half), triangle, bottom, unit);
  } else {
    solveTriangular(t.square(half), triangle, bottom, unit);
    gemm(-1, t.sub(0, half, half, n), bottom, 1, top);
    solveTriangular(t.square(0, half), triangle, top, unit);
  }
}
