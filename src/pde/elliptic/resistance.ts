// A thin layer of small diffusion can be most of the resistance ∫dx/diffusion across the box, and then changes u by far more
// than its width suggests. This file compares that resistance with the one that the discrete equations have.
import { fromReference } from '../../spectral/basis';
import type { Datum } from '../box';
import { sampleFormula } from '../sampling';
import type { GridAxis } from './grid';

/** About how many lines along an axis are compared, and at how many points. */
const LINES = 16;
const POINTS = 4096;

const sumOf = (terms: Float64Array): number => terms.reduce((sum, term) => sum + term, 0);

/**
 * The mean of 1/diffusion as the trial functions feel it. Their slopes lack the last Legendre polynomial, so they cannot
 * be steep at one node alone: what that polynomial explains of a flux meets no resistance.
 */
function discreteResistance({ axis, weights, basis }: GridAxis, resistivity: Float64Array): number {
  const terms = resistivity.map((value, i) => value * weights[i]);
  if (axis.isPeriodic) return sumOf(terms);
  const last = weights.map((_, i) => basis.values.data[(i + 1) * weights.length - 1]);
  const share = sumOf(terms.map((term, i) => term * last[i])) / sumOf(terms.map((term, i) => term * last[i] ** 2));
  return sumOf(terms.map((term, i) => term * (1 - share * last[i]) ** 2));
}

/**
 * By what share the conductance along axis k is wrong, given the logarithm of its diffusion. Lines conduct side by side,
 * so an obstacle that the flux can pass counts only by its cross-section.
 */
export function conductanceMiss(logarithm: Datum, grid: readonly GridAxis[], k: number): number {
  const count = Math.round(LINES ** (1 / Math.max(1, grid.length - 1)));
  const across = grid.map(({ axis }) =>
    new Float64Array(count).map((_, i) => fromReference((2 * i + 1) / count - 1, axis.interval)),
  );
  const conductance = (points: Float64Array, resistance: (resistivity: Float64Array) => number): number => {
    const coordinates = across.map((own, j) => (j === k ? points : own));
    const { data } = sampleFormula(logarithm, coordinates);
    const stride = count ** (grid.length - 1 - k);
    const lines = new Float64Array(data.length / points.length).map((_, line) => {
      const first = (line - (line % stride)) * points.length + (line % stride);
      return 1 / resistance(points.map((_, i) => Math.exp(-data[first + i * stride])));
    });
    return sumOf(lines);
  };
  const { axis } = grid[k];
  // The midpoint rule in the angle of Chebyshev points, which also sees a layer on a side.
  const angles = new Float64Array(POINTS).map((_, i) => (Math.PI * (i + 0.5)) / POINTS);
  const widths = angles.map(Math.sin);
  const total = sumOf(widths);
  const probes = angles.map((angle) => fromReference(Math.cos(angle), axis.interval));
  const probed = conductance(probes, (values) => sumOf(values.map((value, i) => value * widths[i])) / total);
  const discrete = conductance(axis.nodes(), (values) => discreteResistance(grid[k], values));
  return Math.abs(discrete - probed) / Math.min(discrete, probed);
}
