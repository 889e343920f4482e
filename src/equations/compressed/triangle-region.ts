// The region of a small coefficient. Far from normal, its field of values decides how well shifts work, not its eigenvalues.
import { type Complex, conjugate, modulus } from '../../core/complex';
import { combine, dot, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { hermitianEigen } from '../../linalg/eigh';
import { loadColumns } from '../../tensor/transfer';
import type { Region } from './regions';
import { eigenvaluesOf, type Triangle } from './triangle';

/** Slopes of the tangents to the left side of the field of values. They grow fast, since that side is like a parabola. */
const SLOPES = [0.6, 1.5, 3, 5.5, 10, 18].flatMap((slope) => [slope, -slope]);

/** Each tangent costs a Hermitian eigenproblem, so larger triangles get only the vertical one. */
const LARGEST = 200;

/** The point of T's field of values that is farthest left after a turn by atan(slope). */
function touchingPoint(t: Block, slope: number): Complex {
  return withScratch(() => {
    const turn = { re: 1, im: slope };
    const hermitian = allocate(t.rows, t.rows, true);
    combine(turn, t, 0, hermitian);
    combine(conjugate(turn), t.h, 1, hermitian);
    const lowest = (hermitianEigen(hermitian, true).vectors as Block).col(0);
    return dot(lowest, product(t, lowest));
  });
}

export function regionOf(triangle: Triangle): Region {
  const eigenvalues = eigenvaluesOf(triangle);
  const most = eigenvalues.reduce((size, z) => Math.max(size, modulus(z)), 0);
  const least = eigenvalues.reduce((size, { re }) => Math.min(size, re), most);
  const { t } = triangle;
  if (!t) return { real: [least, most] };
  return withScratch(() => {
    const matrix = loadColumns(t);
    const vertex = touchingPoint(matrix, 0);
    if (!(vertex.re > 0)) return { real: [Math.max(least, 1e-16 * most), most], points: eigenvalues };
    const boundary = matrix.rows > LARGEST ? [] : SLOPES.map((slope) => touchingPoint(matrix, slope));
    return { real: [Math.min(vertex.re, most), most], points: [...eigenvalues, vertex, ...boundary] };
  });
}
