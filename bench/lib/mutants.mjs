// Damaged copies of a file, for the benchmark and the tests.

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

/** Yields `count` copies of a small file, each cut short or changed in one to three places, as `uniform()` decides. */
export function* mutantsOf(original, count, uniform) {
  const below = (bound) => Math.floor(uniform() * bound);
  for (let k = 0; k < count; k++) {
    const bytes = Array.from(typeof original === 'string' ? new TextEncoder().encode(original) : original);
    for (let changes = below(2) ? 1 : 2 + below(2); changes > 0; changes--) {
      MUTATIONS[below(MUTATIONS.length)](bytes, below(bytes.length), below);
    }
    yield Uint8Array.from(bytes);
  }
}
