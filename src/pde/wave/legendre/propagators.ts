// Sums of the functions cⱼ(z) = Σᵢ (−z)ⁱ/(2i + j)! of z = dt²·A. They begin with cos √z and sin √z/√z, and solve
// y″ + A·y = F exactly for a polynomial F.
import { EPSILON, largestIn } from '../../../core/floats';
import { recent } from '../../../evolve/steppers/caches';
import { addMultiple, combineThree } from '../../../krylov/vectors';
import type { Interval } from '../../../spectral/axis';
import { ChebyshevBasis } from '../../../spectral/chebyshev';
import { multiplyMode, multiplyModes } from '../../../tensor/mode-product';
import type { Action } from '../../../tensor/operator';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';
import type { AxisModes } from './separable';

/** Σⱼ cⱼ·wⱼ and Σⱼ cⱼ₊₁·wⱼ, in new memory. A propagator is always given the same number of terms w. */
export type Propagator = (dt: number, w: readonly Tensor[]) => [Tensor, Tensor];

/** Whole steps, and the pieces on either side of a snapshot. */
const KEPT_LENGTHS = 3;

/** Below this |z| the recurrence cⱼ = 1/j! − z·cⱼ₊₂ is stable downward, and above it upward. */
const SMALL = 16;
const SERIES_TERMS = 16;

/** Row j holds cⱼ at each dt²·λ, for j up to `last` ≥ 1. */
function tabulate(eigenvalues: Float64Array, dt: number, last: number): Float64Array[] {
  const rows = Array.from({ length: last + 1 }, () => new Float64Array(eigenvalues.length));
  const inverseFactorials = [1];
  for (let j = 1; j <= last + 2 * SERIES_TERMS; j++) inverseFactorials.push(inverseFactorials[j - 1] / j);
  for (let at = 0; at < eigenvalues.length; at++) {
    const z = dt * dt * eigenvalues[at];
    if (Math.abs(z) >= SMALL) {
      const root = Math.sqrt(Math.abs(z));
      rows[0][at] = z > 0 ? Math.cos(root) : Math.cosh(root);
      rows[1][at] = (z > 0 ? Math.sin(root) : Math.sinh(root)) / root;
      for (let j = 2; j <= last; j++) rows[j][at] = (inverseFactorials[j - 2] - rows[j - 2][at]) / z;
      continue;
    }
    for (let j = last; j >= 0; j--) {
      let sum = 0;
      if (j + 2 <= last) sum = rows[j + 2][at];
      else for (let i = SERIES_TERMS; i > 0; i--) sum = inverseFactorials[j + 2 * i] - z * sum;
      rows[j][at] = inverseFactorials[j] - z * sum;
    }
  }
  return rows;
}

/** In the eigenvectors of a Kronecker sum. Costs d mode products for each term and each sum, whatever dt. */
export function modalPropagator(modes: readonly AxisModes[], terms: number): Propagator {
  const eigenvalues = modes.reduce((sums: Float64Array, { values }) => {
    const n = values.length;
    return new Float64Array(sums.length * n).map((_, at) => sums[Math.floor(at / n)] + values[at % n]);
  }, Float64Array.of(0));
  const synthesis = modes.map(({ vectors }) => vectors);
  const analysis = synthesis.map((vectors) => transpose(vectors));
  const tableOf = recent(KEPT_LENGTHS, (dt) => tabulate(eigenvalues, dt, terms));
  return (dt, w) => {
    const table = tableOf(dt);
    const [first, second] = [zeroTensor(w[0].shape), zeroTensor(w[0].shape)];
    for (const [j, term] of w.entries()) {
      const { data } = multiplyModes(term, analysis);
      const [own, next] = [table[j], table[j + 1]];
      for (let i = 0; i < data.length; i++) {
        first.data[i] += own[i] * data[i];
        second.data[i] += next[i] * data[i];
      }
    }
    return [multiplyModes(first, synthesis), multiplyModes(second, synthesis)];
  };
}

/** The Chebyshev coefficients of each cⱼ on the spectrum, without the last ones that rounding hides. */
function chebyshevSeries(spectrum: Interval, dt: number, terms: number): Float64Array[] {
  // They are Bessel functions J₂ₖ(phase), which fall off past 2k = phase within a few times its cube root.
  const phase = dt * Math.sqrt(spectrum[1] - spectrum[0]);
  const basis = new ChebyshevBasis(spectrum, Math.ceil(phase / 2 + 6 * Math.cbrt(phase)) + 4);
  const series = tabulate(basis.nodes(), dt, terms).map(
    (values) => multiplyMode(new Tensor([basis.size], values), basis.analysis(), 0).data,
  );
  const noise = 16 * EPSILON * largestIn(series[0]);
  let length = basis.size;
  while (length > 2 && Math.abs(series[0][length - 1]) <= noise) length--;
  return series.map((coefficients) => coefficients.subarray(0, length + 1));
}

/** By Clenshaw's recurrence, for any A whose eigenvalues lie in `spectrum`. Costs about dt·√‖A‖ products. */
export function chebyshevPropagator(stiffness: Action, spectrum: Interval, terms: number): Propagator {
  const seriesOf = recent(KEPT_LENGTHS, (dt) => chebyshevSeries(spectrum, dt, terms));
  const [centre, radius] = [(spectrum[0] + spectrum[1]) / 2, (spectrum[1] - spectrum[0]) / 2];
  const sumOf = (series: readonly Float64Array[], w: readonly Tensor[]): Tensor => {
    let [current, before] = [zeroTensor(w[0].shape), zeroTensor(w[0].shape)];
    const image = zeroTensor(w[0].shape);
    for (let k = series[0].length - 1; k >= 0; k--) {
      const factor = (k === 0 ? 1 : 2) / radius;
      if (k < series[0].length - 1) stiffness(current, image);
      combineThree(before, -1, before, factor, image, -factor * centre, current);
      combineThree(before, 1, before, series[0][k], w[0], series[1][k], w[1]);
      for (let j = 2; j < w.length; j++) addMultiple(before, series[j][k], w[j]);
      [current, before] = [before, current];
    }
    return current;
  };
  return (dt, w) => [sumOf(seriesOf(dt), w), sumOf(seriesOf(dt).slice(1), w)];
}
