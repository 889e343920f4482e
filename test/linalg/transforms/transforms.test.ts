import fc from 'fast-check';
import { expect, it } from 'vitest';
import { kernel, reserve, withScratch } from '../../../src/kernel/scratch';
import { columnTransform } from '../../../src/linalg/transforms/columns';
import { fourierCost, prepareFourier } from '../../../src/linalg/transforms/fourier';
import {
  cosineFour,
  cosineThree,
  cosineTwo,
  hartley,
  sineFour,
  sineOne,
} from '../../../src/linalg/transforms/trigonometric';
import { loadColumns, loadMatrix, storeMatrix } from '../../../src/tensor/transfer';
import { EPS, oddSize, onEveryBackend, seeds } from '../../support';
import { matrixOf, random, relativeError, times } from '../../support/reference';

// Whole turns come off in integers, so that the references are good to rounding.
const cos = (top, bottom) => Math.cos((Math.PI * (top % (2 * bottom))) / bottom);
const sin = (top, bottom) => Math.sin((Math.PI * (top % (2 * bottom))) / bottom);

const TRANSFORMS = { sineOne, sineFour, cosineTwo, cosineThree, cosineFour, hartley };
const DEFINITIONS = {
  sineOne: (n, k, j) => Math.sqrt(2 / (n + 1)) * sin((j + 1) * (k + 1), n + 1),
  sineFour: (n, k, j) => Math.sqrt(2 / n) * sin((2 * j + 1) * (2 * k + 1), 4 * n),
  cosineTwo: (n, k, j) => Math.sqrt((k === 0 ? 1 : 2) / n) * cos(k * (2 * j + 1), 2 * n),
  cosineThree: (n, k, j) => Math.sqrt((j === 0 ? 1 : 2) / n) * cos(j * (2 * k + 1), 2 * n),
  cosineFour: (n, k, j) => Math.sqrt(2 / n) * cos((2 * j + 1) * (2 * k + 1), 4 * n),
  hartley: (n, k, j) => (cos(2 * j * k, n) + sin(2 * j * k, n)) / Math.sqrt(n),
};

// Every small length, then powers of two, mixed radices and large primes, alone and times other factors.
const LENGTHS = [
  ...Array.from({ length: 48 }, (_, i) => i + 1),
  63,
  64,
  73,
  74,
  100,
  127,
  128,
  147,
  148,
  210,
  222,
  257,
];

function transformed(name, x, load) {
  return withScratch(() => {
    const block = load(x);
    columnTransform(TRANSFORMS[name], x.shape[0], x.shape[1])(block);
    return storeMatrix(block);
  });
}

function byDefinition(name, x) {
  const [n] = x.shape;
  return times(
    matrixOf(n, n, (k, j) => DEFINITIONS[name](n, k, j)),
    x,
  );
}

function fourier(x) {
  const [n, lines] = x.shape;
  const place = (i) => 2 * i - (i % 2);
  return withScratch(() => {
    const transform = prepareFourier(n, 2 * lines);
    const [at, spare] = [reserve(2 * n * lines), reserve(2 * n * lines)];
    for (let i = 0; i < n * lines; i++) {
      kernel.heap[at + place(i)] = x.data[i];
      kernel.heap[at + place(i) + 2] = x.imag[i];
    }
    const result = transform(at, spare);
    const plane = (offset) => x.data.map((_, i) => kernel.heap[result + place(i) + offset]);
    return { shape: x.shape, data: plane(0), imag: plane(2) };
  });
}

onEveryBackend('transforms', () => {
  it('gives the discrete Fourier transform at every kind of length', () => {
    for (const n of LENGTHS) {
      const x = random([n, 4], n, true);
      const matrix = matrixOf(n, n, (k, j) => [cos(2 * j * k, n), -sin(2 * j * k, n)], true);
      expect(relativeError(fourier(x), times(matrix, x)), `n = ${n}`).toBeLessThan(10 * EPS);
    }
  });

  it.each(Object.keys(DEFINITIONS))('gives %s as defined', (name) => {
    for (const n of LENGTHS) {
      const x = random([n, 3], n);
      expect(relativeError(transformed(name, x, loadMatrix), byDefinition(name, x)), `n = ${n}`).toBeLessThan(10 * EPS);
    }
  });

  it('takes any number of lines in either layout', () => {
    const names = fc.constantFrom(...Object.keys(DEFINITIONS));
    const lines = fc.integer({ min: 1, max: 70 });
    fc.assert(
      fc.property(
        names,
        oddSize,
        lines,
        fc.constantFrom(loadMatrix, loadColumns),
        seeds,
        (name, n, count, load, seed) => {
          const x = random([n, count], seed);
          expect(relativeError(transformed(name, x, load), byDefinition(name, x))).toBeLessThan(10 * EPS);
        },
      ),
    );
  });

  it.each([4095, 10006, 37 * 41 - 1])('loses no accuracy in a sine transform of length %i', (n) => {
    const x = random([n, 2], n);
    const twice = transformed('sineOne', transformed('sineOne', x, loadMatrix), loadMatrix);
    expect(relativeError(twice, x)).toBeLessThan(10 * EPS);
  });
});

it('plans O(log n) work per entry for a prime length', () => {
  expect(fourierCost(1_000_003)).toBeLessThan(8 * fourierCost(2 ** 20));
});
