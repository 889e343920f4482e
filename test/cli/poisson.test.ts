import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { cp } from '../../src';
import { readTensor, writeTensor } from '../../src/io/node';
import { decodePicture } from '../../src/io/pictures';
import { kronsolveIn, wordsOf } from '../support/command';
import { temporaryFolder } from '../support/package';
import { relativeError } from '../support/reference';

const folder = temporaryFolder();
const at = (name) => join(folder, name);
const poisson = (line, host = {}) => kronsolveIn(folder, wordsOf(`poisson --method finite-difference ${line}`), host);

async function reportOf(line) {
  const { status, stdout, stderr } = await poisson(`${line} --json`);
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

const nodes = (n, a = 0, b = 1) => Array.from({ length: n }, (_, i) => a + ((b - a) * (i + 1)) / (n + 1));
const outer = (vectors) => ({
  shape: vectors.map(({ length }) => length),
  data: vectors.reduce((all, vector) => all.flatMap((p) => vector.map((q) => p * q))),
});

// Second differences of a parabola are exact, so the grid adds no error to a product of them.
const [PX, PY] = [5, 7].map((n) => nodes(n).map((x) => x * (1 - x)));
const TERMS = [
  [PX.map(() => 2), PY],
  [PX, PY.map(() => 2)],
];

beforeAll(() => {
  writeTensor(
    at('f.csv'),
    PX.map((p) => PY.map((q) => 2 * (p + q))),
  );
  writeTensor(at('f.npz'), cp(TERMS));
  writeTensor(at('column.csv'), TERMS[0][0]);
});

test('a product of parabolas is exact on any box, with any grid and shift', async () => {
  const axis = fc.record({ n: fc.integer({ min: 1, max: 6 }), a: fc.integer({ min: -3, max: 3 }), extra: fc.nat(3) });
  const solves = async (axes, shift) => {
    const ends = axes.map(({ a, extra }) => [a, a + 1 + extra]);
    const names = axes.length > 3 ? ['x1', 'x2', 'x3', 'x4'] : 'xyz';
    const factors = ends.map(([a, b], k) => `(${names[k]}-(${a}))*(${b}-${names[k]})`);
    const terms = factors.map((_, k) => factors.map((factor, j) => (j === k ? '2' : factor)).join('*'));
    const f = [...terms, [shift, ...factors].join('*')].join('+');
    const domain = ends.map((pair) => pair.join(':'));
    const report = await reportOf(`--f ${f} --domain ${domain} -n ${axes.map(({ n }) => n)} --shift ${shift} -o u.npy`);
    const grid = ends.map(([a, b], k) => nodes(axes[k].n, a, b));
    const exact = outer(ends.map(([a, b], k) => grid[k].map((x) => (x - a) * (b - x))));
    expect(relativeError(readTensor(at('u.npy')), exact)).toBeLessThan(1e-13);
    expect(report).toMatchObject({
      method: 'finite-difference',
      shape: exact.shape,
      grid: grid.map((xs) => xs.map((x) => expect.closeTo(x, 12))),
      min: expect.closeTo(Math.min(...exact.data), 11),
      max: expect.closeTo(Math.max(...exact.data), 11),
    });
  };
  await fc.assert(
    fc.asyncProperty(fc.array(axis, { minLength: 1, maxLength: 4 }), fc.constantFrom(0, 7, -0.25), solves),
    { numRuns: 25 },
  );
});

test('the error at a point falls with the square of the step', async () => {
  const line = '--f "5*sin(x)*sin(2*y)" --domain 0:pi,0:pi --at pi/2,pi/4';
  const error = async (n) => (await reportOf(`${line} -n ${n}`)).value - 1;
  expect((await error(31)) / (await error(63))).toBeCloseTo(4, 1);
});

test.each([
  ['x', 2],
  ['exp(x)*2z', 3],
  ['0', 2],
])('%s alone has %i axes', async (f, axes) => {
  expect((await reportOf(`--f ${f} -n 3`)).shape).toEqual(Array(axes).fill(3));
});

test.each([
  ['f.csv', outer([PX, PY]), 1e-14],
  ['column.csv', outer([PX]), 1e-14],
  ['f.npz', outer([PX, PY]), 1e-7],
])('%s holds f on the grid', async (file, exact, tol) => {
  const { ranks } = await reportOf(`${file} -o u.npz`);
  const u = readTensor(at('u.npz'));
  expect([u.shape, ranks !== undefined]).toEqual([exact.shape, file === 'f.npz']);
  expect(relativeError(u.toDense(), exact)).toBeLessThan(tol);
});

test('the plot has x across and y upward', async () => {
  await reportOf('--f "x<0.2 and y>0.8" -n 31 --plot u.png');
  const { shape, data } = decodePicture(readFileSync(at('u.png')), 'u.png');
  const [rows, columns] = shape;
  const isYellow = (p) => data[3 * p] > 230 && data[3 * p + 1] > 200 && data[3 * p + 2] < 80;
  const peak = Array.from({ length: rows * columns }, (_, p) => p).filter(
    (p) => isYellow(p) && p % columns < 0.8 * columns,
  );
  expect(peak.length).toBeGreaterThan(0);
  expect(peak.every((p) => p % columns < columns / 3 && p / columns < rows / 3)).toBe(true);
});

test.each([
  ['--f z -n 3', 'u at z = 0.5'],
  ['--f z -n 3 --at 0,0,1/4', 'u at z = 0.25'],
  ['column.csv', 'u'],
])('the plot of %s is labelled %s', async (line, label) => {
  await reportOf(`${line} --plot u.svg`);
  expect(readFileSync(at('u.svg'), 'utf8')).toContain(`>${label}<`);
});

test('a terminal sees the work, and then a clean line', async () => {
  const { stderr } = await poisson('--f 1 -n 3', { columns: 80 });
  expect(stderr).toContain('solving');
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
});

test.each([
  ['', 2, /needs a formula/],
  ['sin(x)', 2, /a formula follows --f/],
  ['--f f.csv', 2, /without --f/],
  ['f.csv --f 1', 2, /not both/],
  ['f.csv -n 3', 2, /with a file/],
  ['--f process.exit(9)', 2, /character 8/],
  ['--f z --domain 0:1,0:1', 2, /unknown name "z"/],
  ['--f 1 --domain 1:0', 2, /a < b/],
  ['--f 1 --domain 0,1', 2, /a:b for each axis/],
  ['--f 1 --domain 0:1 -n 3,3', 2, /--n has 2 numbers, but the box has 1 axis/],
  ['--f 1 --at 0.5,2', 2, /outside/],
  ['--f z -o u.csv', 2, /cannot hold a tensor of order 3/],
  ['--f 1 --max-n 9', 2, /--max-n has no effect on finite differences/],
  ['--f 1 --tol 1e-3', 2, /--tol has no effect/],
  ['f.npz --coordinates -o u.npz', 2, /low-rank u/],
  ['missing.csv', 1, /no such file/],
  ['f.csv --domain 0:1,0:1,0:1', 1, /5×7/],
  ['--f 1/(x-0.5) -n 3', 1, /Infinity at \(0.5, 0.25\)/],
  ['--f 1 --domain 0:1 -n 1 --shift -8', 1, /singular/],
  ['--f x -n 100000', 1, /above the limit/],
])('poisson %s exits with %i', async (line, code, message) => {
  const { status, stdout, stderr } = await poisson(`${line} --plot never.png`);
  expect(stderr).toMatch(message);
  expect([status, stdout, existsSync(at('never.png'))]).toEqual([code, '', false]);
});
