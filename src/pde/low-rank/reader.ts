// Interpolation in a low-rank tensor: each pair of weights acts on the array of its own mode.
import { formatOf } from '../../lowrank/convert';
import { type LowRank, partsOf } from '../../lowrank/format';
import { mapModes } from '../../lowrank/parts';
import { countEntries } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { Reader } from '../differences/difference-field';
import type { Pair } from '../differences/interpolation';

/** The array whose index p along `axis` is what pair p makes of x. */
function applyPairs({ shape, data }: Tensor, axis: number, pairs: readonly Pair[]): Tensor {
  const result = zeroTensor(shape.map((size, k) => (k === axis ? pairs.length : size)));
  const inner = countEntries(shape, axis + 1);
  for (let slab = 0, to = 0; slab < data.length; slab += shape[axis] * inner) {
    for (const { first, second, firstWeight, secondWeight } of pairs) {
      for (let j = slab; j < slab + inner; j++) {
        result.data[to++] = firstWeight * data[j + first * inner] + secondWeight * data[j + second * inner];
      }
    }
  }
  return result;
}

const resampled = (x: LowRank, choices: readonly (readonly Pair[])[]): LowRank =>
  formatOf(mapModes(partsOf(x), (array, axis, k) => applyPairs(array, axis, choices[k])));

export const lowRankReader: Reader<LowRank> = {
  contract: (x, pairs) =>
    resampled(
      x,
      pairs.map((pair) => [pair]),
    ).get(pairs.map(() => 0)),
  contractAll: (x, choices) => resampled(x, choices).toDense(),
};
