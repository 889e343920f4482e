// Damages files at random, to show that a reader ends in a value or one of our errors.
import { KronsolveError } from '../../src/core/errors';
import { seededRandom } from '../../src/core/random';
import { isLowRank, partsOf } from '../../src/lowrank/format';

const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];
const EDGE_WORDS = [0, 1, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff, 0x7ff00000];
const EDGE_TEXTS = ['-', '0', '99999999', '99999999999999999999', 'e999', 'nan', '\n', ',', '"', '[', '(', ' '];

/** Each takes the bytes as a plain array, a position and a source of random integers, and changes the array. */
const MUTATIONS = [
  (bytes, at) => bytes.splice(at),
  (bytes, at, below) => bytes.splice(at, 1, bytes[at] ^ (1 << below(8))),
  (bytes, at, below) => bytes.splice(at, 1, below(256)),
  (bytes, at, below) => bytes.splice(at, 1, EDGE_BYTES[below(EDGE_BYTES.length)]),
  (bytes, at, below) => bytes.splice(at, 1, 0x30 + below(10)),
  (bytes, at, below) => {
    const word = new Uint8Array(Uint32Array.of(EDGE_WORDS[below(EDGE_WORDS.length)]).buffer);
    bytes.splice(below(2) ? at : at & ~3, 4, ...(below(4) ? word : word.reverse()));
  },
  (bytes, at, below) => {
    const text = new TextEncoder().encode(EDGE_TEXTS[below(EDGE_TEXTS.length)]);
    bytes.splice(at, below(2) * text.length, ...text);
  },
  (bytes, at, below) => bytes.splice(at, 1 + below(16)),
  (bytes, at, below) => bytes.splice(below(bytes.length), 0, ...bytes.slice(at, at + 1 + below(32))),
];

/** Yields `count` copies of a small file, each cut short or changed in one to three places. */
export function* mutants(original, count, seed = 1) {
  const { uniform } = seededRandom(seed);
  const below = (bound) => Math.floor(uniform() * bound);
  for (let k = 0; k < count; k++) {
    const bytes = Array.from(typeof original === 'string' ? new TextEncoder().encode(original) : original);
    for (let changes = below(2) ? 1 : 2 + below(2); changes > 0; changes--) {
      MUTATIONS[below(MUTATIONS.length)](bytes, below(bytes.length), below);
    }
    yield Uint8Array.from(bytes);
  }
}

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
