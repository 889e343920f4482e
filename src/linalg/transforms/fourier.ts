// The complex FFT of any length, on many lines at once: Stockham's passes for small prime factors, and for the rest
// Bluestein's convolution ("A linear filtering approach to the computation of discrete Fourier transform").
import { releaseWhenIdle } from '../../core/idle';
import { clear } from '../../kernel/blas';
import { kernel, reserve, withScratch } from '../../kernel/scratch';

/** Larger primes are cheaper by convolution than by a butterfly. */
const LARGEST_RADIX = 31;

/**
 * Transforms the adjacent rows at `x`, with as many at `spare` to work in, and returns which of the two has the result.
 * Row j holds entry j of every line, in quads: re₀ re₁ im₀ im₁ for two lines.
 */
export type Fourier = (x: number, spare: number) => number;

/** One factor's share of the work, from the rows at `x`, which it may overwrite, to those at `y`. */
type Pass = (x: number, y: number) => void;

/** A table in scratch memory of size·exp(iπ·top(j)/bottom) for j < count. `top` gives whole numbers, and is called in order. */
function computedPhases(count: number, size: number, top: (j: number) => number, bottom: number): number {
  const table = reserve(2 * count);
  const { heap } = kernel;
  for (let j = 0; j < count; j++) {
    // Whole quarter turns come off in integers, so that the rounded angle is at most π/4.
    const twice = 2 * top(j);
    const quarters = Math.round(twice / bottom);
    const angle = (Math.PI * (twice - quarters * bottom)) / (2 * bottom);
    const signed = quarters & 2 ? -size : size;
    heap[table + 2 * j] = signed * (quarters & 1 ? -Math.sin(angle) : Math.cos(angle));
    heap[table + 2 * j + 1] = signed * (quarters & 1 ? Math.cos(angle) : Math.sin(angle));
  }
  return table;
}

/** A single line costs less than its tables, and a time stepper transforms it again and again. So short tables are kept. */
const KEPT = { least: 16, entries: 2 ** 19 };
const keptTables = new Map<string, Float64Array>();
let keptEntries = 0;

function forgetTables(): void {
  keptTables.clear();
  keptEntries = 0;
}

/** A table in scratch memory of size·exp(iπ·(first + stride·j)/bottom) for j < count, with whole `first` and `stride`. */
export function phaseTable(count: number, size: number, first: number, stride: number, bottom: number): number {
  const top = (j: number): number => first + stride * j;
  if (count < KEPT.least || 8 * count > KEPT.entries) return computedPhases(count, size, top, bottom);
  const key = `${count} ${size} ${first} ${stride} ${bottom}`;
  const kept = keptTables.get(key);
  if (kept) {
    const table = reserve(kept.length);
    kernel.heap.set(kept, table);
    return table;
  }
  const table = computedPhases(count, size, top, bottom);
  if (keptEntries + 2 * count > KEPT.entries) forgetTables();
  keptTables.set(key, kernel.heap.slice(table, table + 2 * count));
  keptEntries += 2 * count;
  releaseWhenIdle(forgetTables);
  return table;
}

/** The factors of n in the order of their passes. The last may be a product of primes above `LARGEST_RADIX`. */
function factorize(n: number): number[] {
  const factors: number[] = [];
  let rest = n;
  const takeOut = (radix: number): void => {
    for (; rest % radix === 0; rest /= radix) factors.push(radix);
  };
  takeOut(4);
  for (let radix = 3; radix <= LARGEST_RADIX; radix += 2) takeOut(radix);
  takeOut(2);
  return rest > 1 ? [...factors, rest] : factors;
}

/** The cheapest length for a cyclic convolution that stands for a transform of length n. */
function convolutionLength(n: number): number {
  const lengths = [1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2((2 * n - 2) / odd)));
  return lengths.reduce((best, length) => (length * fourierCost(length) < best * fourierCost(best) ? length : best));
}

/** Roughly the time per entry of a transform of length n, in passes of radix 4. */
export function fourierCost(n: number): number {
  const costOf = (radix: number): number => {
    if (radix <= LARGEST_RADIX) return radix % 2 === 0 ? 1 : 1.5 + radix / 3;
    const length = convolutionLength(radix);
    return 2 + (length / radix) * (1 + 2 * fourierCost(length));
  };
  return factorize(n).reduce((sum, radix) => sum + costOf(radix), 0);
}

/** The table of the transform of the conjugate chirp, delayed by one entry and divided by `length`. */
function filterTable(chirp: number, n: number, length: number): number {
  const table = reserve(2 * length);
  withScratch(() => {
    const fourier = prepareFourier(length, 4);
    const [x, spare] = [reserve(4 * length), reserve(4 * length)];
    const { heap } = kernel;
    heap.fill(0, x, x + 4 * length);
    for (let j = 1 - n; j < n; j++) {
      const at = x + 4 * ((j + 1 + length) % length);
      heap[at] = heap[chirp + 2 * Math.abs(j)] / length;
      heap[at + 2] = -heap[chirp + 2 * Math.abs(j) + 1] / length;
    }
    const spectrum = fourier(x, spare);
    for (let j = 0; j < 2 * length; j++) heap[table + j] = heap[spectrum + 2 * j];
  });
  return table;
}

/** A whole transform of length n on rows of `run` doubles, taken `width` at a time. */
function convolutionPass(n: number, run: number, width: number): Pass {
  const length = convolutionLength(n);
  let square = 1;
  const nextSquare = (j: number): number => {
    square = (square + 2 * j - 1) % (2 * n);
    return -square;
  };
  const chirp = computedPhases(n, 1, nextSquare, n);
  const filter = filterTable(chirp, n, length);
  const fourier = prepareFourier(length, width);
  const [padded, spare] = [reserve(length * width), reserve(length * width)];
  return (x, y) => {
    for (let left = 0; left < run; left += width) {
      kernel.routines.turnRows(n, width, chirp, x + left, run, padded, width);
      clear(padded + n * width, (length - n) * width);
      kernel.routines.turnRows(length, width, filter, fourier(padded, spare), width, padded, width);
      // A second forward transform is the inverse read backwards; the filter's delay puts entry 0 in the last row.
      kernel.routines.turnRows(n, width, chirp, fourier(padded, spare) + (length - 1) * width, -width, y + left, run);
    }
  };
}

/** The pass that splits transforms of length radix·m, on rows of `run` doubles, into ones of length m. */
function butterflyPass(radix: number, m: number, run: number): Pass {
  const roots = phaseTable(radix % 2 === 1 ? radix * m : (radix - 1) * m, 1, 0, -2, radix * m);
  if (radix === 4) return (x, y) => kernel.routines.radixFour(m, run, roots, x, y);
  if (radix !== 2) return (x, y) => kernel.routines.radixOdd(radix, m, run, roots, x, y);
  return (x, y) => {
    for (let p = 0; p < m; p++)
      kernel.routines.foldRows(1, run, x + p * run, x + (p + m) * run, 0, y + 2 * p * run, y + (2 * p + 1) * run, 0);
    if (m > 1) kernel.routines.turnRows(m, run, roots, y + run, 2 * run, y + run, 2 * run);
  };
}

/**
 * Prepares Xₖ = Σⱼ xⱼ·exp(−2πi·jk/n) for n ≥ 1 rows of `width` doubles, a multiple of 4. Costs O(n log n) per line.
 * Its tables live until the enclosing `withScratch` ends.
 */
export function prepareFourier(n: number, width: number): Fourier {
  let m = n;
  const passes = factorize(n).map((radix) => {
    const run = (n / m) * width;
    m /= radix;
    return radix > LARGEST_RADIX ? convolutionPass(radix, run, width) : butterflyPass(radix, m, run);
  });
  return (x, spare) => {
    for (let k = 0; k < passes.length; k++) passes[k](k & 1 ? spare : x, k & 1 ? x : spare);
    return passes.length & 1 ? spare : x;
  };
}
