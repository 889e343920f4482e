// Damages files at random, to show that a reader ends in a value or one of our errors.
import { mutantsOf } from '../../bench/lib/mutants.mjs';
import { KronsolveError } from '../../src/core/errors';
import { seededRandom } from '../../src/core/random';
import { isLowRank, partsOf } from '../../src/lowrank/format';

/** Yields `count` damaged copies of a small file, the same for each seed. */
export const mutants = (original, count, seed = 1) => mutantsOf(original, count, seededRandom(seed).uniform);

function isFiniteValue(value) {
  const arrays = isLowRank(value) ? partsOf(value).arrays : [value];
  const planes = arrays.flatMap(({ data, values, imag }) => [data ?? values, imag ?? []]);
  return value.shape.every(Number.isSafeInteger) && planes.every((plane) => plane.every(Number.isFinite));
}

/**
 * Calls `read` on mutants of `original`, which is bytes or text. Throws unless each call returns finite tensors (one, or
 * an array of them) or throws a KronsolveError. Returns the `values` that were read and the number of `errors`.
 */
export function fuzz(original, read, { cases = 300, seed = 1 } = {}) {
  const values = [];
  let errors = 0;
  for (const bytes of mutants(original, cases, seed)) {
    try {
      const value = read(bytes);
      if (![value].flat().every(isFiniteValue)) throw new Error('the value is not finite');
      values.push(value);
    } catch (cause) {
      if (!(cause instanceof KronsolveError)) {
        const input = Buffer.from(bytes).toString('base64');
        throw new Error(`case ${values.length + errors} of seed ${seed}: ${cause}; in base64: ${input}`, { cause });
      }
      errors++;
    }
  }
  return { values, errors };
}
