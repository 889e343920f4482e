// The nearest sum of functions of one coordinate each, which is the part of a coefficient that a Kronecker sum can hold.
import { EPSILON } from '../core/floats';
import { multiplyModes } from '../tensor/mode-product';
import { largestEntry } from '../tensor/norms';
import { countEntries } from '../tensor/shape';
import { Tensor } from '../tensor/tensor';

/** values[i, j, …] ≈ mean + parts[0][i] + parts[1][j] + …, by least squares. Each part has mean 0. */
export interface AdditiveFit {
  readonly mean: number;
  readonly parts: readonly Float64Array[];
}

/** A remainder below this share of the largest value is the rounding of a formula. */
const NEGLIGIBLE = 32 * EPSILON;

/** Costs O(d) per value. */
export function fitAdditive({ shape, data }: Tensor): AdditiveFit {
  // Sums of differences are exact where the values are equal.
  const differences = new Tensor(
    shape,
    data.map((value) => value - data[0]),
  );
  const averages = shape.map((size) => new Tensor([1, size], new Float64Array(size).fill(1 / size)));
  const profiles = shape.map((_, k) =>
    multiplyModes(
      differences,
      averages.map((row, j) => (j === k ? undefined : row)),
    ),
  );
  const means = profiles.map((profile) => profile.data.reduce((sum, value) => sum + value, 0) / profile.data.length);
  return {
    mean: data[0] + means[0],
    parts: profiles.map((profile, k) => profile.data.map((value) => value - means[k])),
  };
}

/** x[…i…] ← x[…i…] − part[i] along mode k. */
export function subtractAlong(x: Tensor, part: Float64Array, k: number): void {
  const inner = countEntries(x.shape, k + 1);
  for (let at = 0, line = 0; at < x.data.length; line++) {
    const value = part[line % part.length];
    for (const end = at + inner; at < end; at++) x.data[at] -= value;
  }
}

/** What a mean and the parts along some axes leave of the values; undefined if that is only rounding. */
export function remainderOf(
  values: Tensor,
  mean: number,
  parts: readonly (Float64Array | undefined)[],
): Tensor | undefined {
  const remainder = new Tensor(
    values.shape,
    values.data.map((value) => value - mean),
  );
  for (const [k, part] of parts.entries()) if (part) subtractAlong(remainder, part, k);
  return largestEntry(remainder) > NEGLIGIBLE * largestEntry(values) ? remainder : undefined;
}
