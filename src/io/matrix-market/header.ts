// The banner and size line of a Matrix Market file.
import { describeCount, describeShape, describeValue } from '../../core/describe';
import { Scanner } from '../scanner';

/** For each field, the numbers that make one value. `double` and `unsigned-integer` are common extensions. */
const FIELDS = { real: 1, double: 1, integer: 1, 'unsigned-integer': 1, complex: 2, pattern: 0 };

/** The factors on the real and imaginary parts that turn a stored entry into the one across the diagonal. */
export type Mirror = readonly [re: number, im: number];

/** The mirror of each symmetry that a banner may name. */
export const SYMMETRIES: Record<string, Mirror | undefined> = {
  general: undefined,
  symmetric: [1, 1],
  'skew-symmetric': [-1, -1],
  hermitian: [1, -1],
};

const BANNER = /^%%?MatrixMarket$/i;
const MAX_SIZE = 2 ** 31 - 2;

/** What the lines before the entries say. */
export interface Header {
  readonly coordinate: boolean;
  /** The numbers in one value: 0 for a pattern, 1 for real and 2 for complex data. */
  readonly parts: number;
  readonly symmetry: string;
  /** Undefined for a general matrix. */
  readonly mirror: Mirror | undefined;
  readonly shape: readonly [number, number];
  /** The number of entries in the file. */
  readonly count: number;
}

/** A scanner with Matrix Market's comment mark. */
export function scan(bytes: Uint8Array, file: string): Scanner {
  return new Scanner(bytes, file, '%');
}

function firstWord(scanner: Scanner): string {
  let word = scanner.word();
  while (word === '' && scanner.nextLine()) word = scanner.word();
  return word;
}

/** Whether the bytes open with the banner. */
export function hasBanner(bytes: Uint8Array): boolean {
  return BANNER.test(firstWord(scan(bytes.subarray(0, 256), '')));
}

function keyword(scanner: Scanner, what: string, choices: readonly string[]): string {
  const word = scanner.word();
  if (choices.includes(word.toLowerCase())) return word.toLowerCase();
  const found = word === '' ? 'missing' : describeValue(word);
  return scanner.failAtWord(`the banner's ${what} must be ${choices.join(' or ')}, but is ${found}`);
}

function arrayCount([rows, cols]: readonly number[], symmetry: string): number {
  if (symmetry === 'general') return rows * cols;
  return (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
}

/** Reads up to the first entry. Throws `FORMAT`, also where the rest is too short for the entries promised. */
export function readHeader(scanner: Scanner): Header {
  const banner = firstWord(scanner);
  if (!BANNER.test(banner)) {
    const found = banner === '' ? 'is empty' : `starts with ${describeValue(banner)}`;
    scanner.fail(`a Matrix Market file starts like "%%MatrixMarket matrix array real general", but this one ${found}`);
  }
  keyword(scanner, 'object', ['matrix']);
  const coordinate = keyword(scanner, 'format', ['array', 'coordinate']) === 'coordinate';
  const field = keyword(scanner, 'field', Object.keys(FIELDS)) as keyof typeof FIELDS;
  const parts = FIELDS[field];
  const symmetry = keyword(scanner, 'symmetry', Object.keys(SYMMETRIES));
  if (parts === 0 && !coordinate) scanner.fail('a pattern needs the coordinate format');
  // SciPy 1.10 takes 1 and 255 for opposites in 8 bits, and the file does not say how many bits there were.
  if (field === 'unsigned-integer' && symmetry === 'skew-symmetric') {
    scanner.fail("unsigned integers cannot be skew-symmetric; write the matrix again with symmetry='general'");
  }
  scanner.expectLineEnd('the banner ends with the symmetry');

  scanner.skipToContent();
  const shape = [
    scanner.integer('the number of rows', 0, MAX_SIZE),
    scanner.integer('the number of columns', 0, MAX_SIZE),
  ] as const;
  const mirror = SYMMETRIES[symmetry];
  if (mirror && shape[0] !== shape[1]) scanner.fail(`a ${symmetry} matrix cannot be ${describeShape(shape)}`);
  const count = coordinate
    ? scanner.integer('the number of entries', 0, Number.MAX_SAFE_INTEGER)
    : arrayCount(shape, symmetry);
  scanner.expectLineEnd(`the size line holds ${coordinate ? 'rows, columns and entries' : 'rows and columns'}`);

  // Each number takes at least a digit and a separator.
  if (2 * count * (coordinate ? parts + 2 : parts) > scanner.remaining) {
    scanner.fail(
      `the header promises ${describeCount(count, 'entry', 'entries')}, more than the remaining ${describeCount(scanner.remaining, 'byte')} can hold`,
    );
  }
  return { coordinate, parts, symmetry, mirror, shape, count };
}
