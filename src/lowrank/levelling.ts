// Bringing a format's arrays into a range where two of them can be multiplied.
import { rescale } from '../tensor/norms';
import { copyTensor, type Tensor } from '../tensor/tensor';
import { gauged, linksOf, weightedSource } from './links';
import type { Parts } from './parts';
import { exponentRange, type Scaled, topExponent } from './scaling';
import { levelledTucker } from './tucker-core';

/** Products of two numbers between 2^±REACH, and their sums, have full precision. */
const REACH = 480;

/** Scales each rank index by itself. This loses what is 2¹⁰⁰⁰ times smaller than the largest product of entries. */
function levelled(x: Parts): Scaled<Tensor[]> {
  if (x.kind === 'tucker') {
    const { core, factors, exponent } = levelledTucker(x);
    return { value: [core, ...factors], exponent };
  }
  let exponents: Float64Array = Float64Array.of(0);
  const value = linksOf(x).map((next) => {
    const link = gauged(next, exponents);
    exponents = link.exponents;
    return weightedSource(link);
  });
  return { value, exponent: topExponent(exponents) };
}

/** Copies of x's arrays with all entries that matter between 2^±REACH. Arrays that are so already keep their values. */
export function tamed(x: Parts): Scaled<Tensor[]> {
  const ranges = x.arrays.map(exponentRange);
  if (ranges.some(({ low, high }) => high - low > 2 * REACH)) return levelled(x);
  const centres = ranges.map(({ low, high }) => (low < -REACH || high > REACH ? Math.round((low + high) / 2) : 0));
  return {
    value: x.arrays.map((array, j) => rescale(copyTensor(array), -centres[j])),
    exponent: centres.reduce((sum, centre) => sum + centre, 0),
  };
}
