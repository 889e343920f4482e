// The free waves of a system: e^(iκx) along an axis solves it with no load where κ² is an eigenvalue of −B⁻¹·A.
import { eig } from '../../linalg/eig';
import { fromReference } from '../../spectral/basis';
import type { Datum } from '../box';
import { valueAt } from '../sampling';
import { invertSmall } from './coefficients';
import { functionEntries } from './coupled-axis';
import { type Square, type System, squareOf } from './system';

/** Coefficients vary along one axis at most, so points on the box's diagonal see all of them. */
const POINTS = 17;

/** A wave whose κ² is further than this angle from the real axis dies out within a few of its lengths. */
const DAMPED = 0.1;

function wavenumberAt(reaction: Square<Datum>, diffusion: Square<Datum>, point: readonly number[]): number {
  const m = reaction.length;
  const [a, b] = [reaction, diffusion].map((matrix) => squareOf(m, (r, s) => valueAt(matrix[r][s], point)));
  const inverse = invertSmall(b)?.inverse;
  if (!inverse) return 0;
  const ratio = squareOf(m, (r, s) => inverse[r].reduce((sum, entry, t) => sum - entry * a[t][s], 0));
  if (!ratio.flat().every(Number.isFinite)) return 0;
  const { data, imag } = eig(ratio, { vectors: false }).values;
  return Math.sqrt(Math.max(0, ...data.filter((square, i) => Math.abs(imag?.[i] ?? 0) < DAMPED * square)));
}

/** For each axis, the greatest wavenumber of a free wave along it; 0 if there is none or its diffusion is singular. */
export function wavenumbers(system: System): number[] {
  const count = functionEntries(system).length > 0 ? POINTS : 1;
  const points = Array.from({ length: count }, (_, i) =>
    system.boxes[0].map(({ interval }) => fromReference((2 * i + 1) / count - 1, interval)),
  );
  return system.diffusion.map((b) => Math.max(...points.map((point) => wavenumberAt(system.reaction, b, point))));
}
