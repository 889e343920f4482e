// The poisson command's spectral method, boundary conditions, grids and fractional powers.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandFolder } from '../support/command';
import { relativeError } from '../support/reference';

const { folder, kronsolve, report, load, save } = commandFolder();

const on = ([xs, ys], u) => ({ shape: [xs.length, ys.length], data: xs.flatMap((x) => ys.map((y) => u(x, y))) });
const harmonic = (x, y) => Math.exp(x) * Math.sin(y);
const LAPLACE = 'poisson --boundary exp(x)*sin(y) --domain -1:1,0:3';

test('a formula is refined to full accuracy, and written on an even grid with its ends', async () => {
  const facts = await report(`${LAPLACE} --at 0.3,1/7 -o u.npy`);
  expect(facts).toMatchObject({ method: 'spectral', converged: true, warnings: [], shape: [513, 513] });
  expect([facts.n.length, facts.errorEstimate < 1e-13]).toEqual([2, true]);
  expect(facts.value).toBeCloseTo(harmonic(0.3, 1 / 7), 13);
  expect(facts.grid[0]).toEqual(Array.from({ length: 513 }, (_, i) => i / 256 - 1));
  expect(relativeError(load('u.npy'), on(facts.grid, harmonic))).toBeLessThan(1e-13);
});

test.each([
  ['-n 20 --grid 5,4', 'x = -1 to 1 in 4 even steps, y = 0 to 3 in 3 even steps', 1e-13],
  ['-n 20 --grid nodes', 'x = -1 to 1 in 21 uneven steps', 1e-13],
  ['--method ultraspherical --grid 4', 'x = -1 to 1 in 3 even steps', 1e-11],
  ['-n 39 --method finite-difference', 'x = -0.95 to 0.95 in 38 even steps', 1e-3],
  ['-n 39 --method finite-difference --grid 7', 'x = -1 to 1 in 6 even steps', 1e-3],
])('%s says and writes where the values lie', async (line, words, tol) => {
  const { stdout } = await kronsolve(`${LAPLACE} ${line} --coordinates -o u.npz`);
  expect(stdout).toContain(words);
  const grid = ['x', 'y'].map((name) => Array.from(load('u.npz', name).data));
  expect(relativeError(load('u.npz', 'u'), on(grid, harmonic))).toBeLessThan(tol);
});

test('each side takes a condition of any kind, with either method', async () => {
  // Finite differences are exact, for every kind of side, only if u is linear along each axis.
  const u = '(3*x*y-2*y+x)';
  const outward = { xmin: '-(3*y+1)', xmax: '(3*y+1)', ymin: '-(3*x-2)', ymax: '(3*x-2)' };
  const flags = [
    (side) => `--dirichlet ${side}:${u}`,
    (side) => `--neumann ${side}:${outward[side]}`,
    (side) => `--robin ${side}:2,1/2,2*${u}+${outward[side]}/2`,
  ];
  const solves = async (kinds, method) => {
    const conditions = Object.keys(outward).map((side, k) => flags[kinds[k]](side));
    const line = `poisson --f 3*${u} --shift 3 --domain 1:2,-1:2 -n 6 --method ${method} --grid nodes -o u.npy`;
    const { grid } = await report(`${line} ${conditions.join(' ')}`);
    const exact = on(grid, (x, y) => 3 * x * y - 2 * y + x);
    expect(relativeError(load('u.npy'), exact)).toBeLessThan(1e-12);
  };
  const kinds = fc.array(fc.nat(2), { minLength: 4, maxLength: 4 });
  await fc.assert(fc.asyncProperty(kinds, fc.constantFrom('spectral', 'finite-difference'), solves), { numRuns: 25 });
});

test.each([
  ['--f 2*sin(x)*cos(y) --domain 0:2*pi,0:pi --periodic x --neumann 0 --at 1,2', Math.sin(1) * Math.cos(2)],
  ['--f 2*sin(x)*cos(y) --domain 0:2*pi,0:2*pi --periodic x,y --at 1,2', Math.sin(1) * Math.cos(2)],
  ['--neumann x,y:0 --dirichlet zmax:4 --at 0.1,0.2,0.3', 1.2],
  ['--boundary "x > 2 ? 0 : x" --neumann y:0 --at 0.3,0.9', 0.3],
  ['--domain 0:1,0:1,0:1,0:1 -n 2 --grid 2 --neumann 0 --dirichlet x4:x4 --at 0,0,1,0.7', 0.7],
  ['--f sin(x)*sin(2*y) --domain 0:pi,0:pi --s 1/3 --at 1,1', (Math.sin(1) * Math.sin(2)) / Math.cbrt(5)],
  ['--f cos(3*x) --domain 0:pi --neumann 0 --s 0.5 --at 1', Math.cos(3) / 3],
  ['--f sin(2*x) --domain 0:pi --s 0.5 --method extension --at 1', Math.sin(2) / 2],
])('poisson %s', async (line, exact) => {
  expect((await report(`poisson ${line}`)).value).toBeCloseTo(exact, 11);
});

test('rough data end with code 3, unless the cap, the tolerance or the user allows the answer', async () => {
  const line = 'poisson --dirichlet ymax:1 --grid 3 --at 0.5,0.5';
  const { status, stdout, stderr } = await kronsolve(`${line} --max-n 20 -o never.npy`);
  expect([status, stdout, existsSync(join(folder, 'never.npy'))]).toEqual([3, '', false]);
  expect(stderr).toMatch(/xmin meets ymax.*raise --tol or --max-n; --allow-unconverged writes the solution\n$/);
  const allowed = await report(`${line} --max-n 20 --allow-unconverged`);
  expect(allowed).toMatchObject({
    converged: false,
    n: [20, 20],
    warnings: ['xmin', 'xmax'].map((side) => expect.stringContaining(`${side} meets ymax`)),
  });
  // Four such problems add up to u = 1.
  expect(await report(`${line} --tol 0.01`)).toMatchObject({ converged: true, value: expect.closeTo(0.25, 3) });
});

test('a fractional power of smooth data needs no --tol, and warns of its error', async () => {
  const facts = await report('poisson --f 1 --s 0.5 --max-n 48 --grid 3');
  expect(facts).toMatchObject({ converged: true, warnings: [expect.stringMatching(/good to about 8e-5 only/)] });
});

test('the ultraspherical method keeps u compressed beyond three axes', async () => {
  const problem = `--f 4*sin(x1)*sin(x2)*sin(x3)*sin(x4) --domain ${Array(4).fill('0:pi')} --method ultraspherical`;
  const { ranks, grid, value } = await report(`poisson ${problem} -n 14 --tol 1e-9 --at 1,1,1,1 -o u.npz`);
  expect(Math.max(...ranks)).toBe(1);
  expect(value).toBeCloseTo(Math.sin(1) ** 4, 8);
  expect(load('u.npz').get([5, 5, 5, 5])).toBeCloseTo(Math.sin(grid[0][5]) ** 4, 8);
});

test('a terminal sees each step of the refinement', async () => {
  const { stderr } = await kronsolve(LAPLACE, { columns: 80 });
  expect(stderr).toMatch(/solving \[#+-*\] n = \d+×\d+, error \d/);
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
});

test.each([
  ['--neumann left:0', 2, /unknown side "left"; known: x, y, xmin/],
  ['--neumann x=0', 2, /a colon follows the sides/],
  ['--neumann x:', 2, /empty/],
  ['--periodic xmin', 2, /unknown axis "xmin"/],
  ['--periodic x --neumann xmax:0', 2, /--periodic and --neumann both give a condition on xmax/],
  ['--boundary 1 --neumann 0', 2, /on all sides/],
  ['--boundary 1 --periodic x,y', 2, /--boundary has no effect/],
  ['--robin x:1,2', 2, /a,b,g/],
  ['--robin 0,0,1', 2, /--robin has a = b = 0/],
  ['--robin x,1,0', 2, /a of --robin/],
  ['--f 1 -n 8 --tol 1e-3', 2, /--tol has no effect with --n/],
  ['--f 1 --max-n 5000', 2, /--max-n must/],
  ['--f 1 --max-rank 2', 2, /--max-rank has no effect/],
  ['--f 1 -n 12 --method ultraspherical --max-rank 1', 3, /--max-rank/],
  ['--f 1 --grid 1', 2, /--grid must/],
  ['--f 1 --grid even', 2, /nodes, or the points/],
  ['--f 1 --coordinates', 2, /without -o/],
  ['--f 1 --coordinates -o u.csv', 2, /use .npz/],
  ['f.npy --method spectral', 2, /needs a formula/],
  ['f.npy --s 0.5', 2, /--s needs a formula/],
  ['--f 1 --s 1', 2, /--s must be above 0 and below 1/],
  ['--f 1 --s 0.5 --shift 1', 2, /cannot be combined/],
  ['--f 1 --s 1e-9 --method extension', 2, /--s must be at least/],
  ['--f 1 --s 0.5 --method finite-difference', 2, /with --s, --method must/],
  ['--f 1 --s 0.5 --robin -1,1,0', 2, /positive in --robin/],
  ['--f 1 --s 0.5 --max-n 12 --tol 1e-8', 3, /raise --tol or --max-n/],
  ['--f 1 --grid 1e6', 1, /--grid 1e6 needs/],
  ['--f 1 -n 3,5000', 1, /--n along y is 5000/],
  ['--neumann xmin:1/x', 1, /the Neumann value on xmin returned Infinity/],
  ['--f 1 --neumann 0', 1, /incompatible/],
  ['--f 1 --shift -2*pi^2', 1, /--shift -19.7392 cancels/],
])('poisson %s exits with %i', async (line, code, message) => {
  save({
    'f.npy': [
      [1, 2],
      [3, 4],
    ],
  });
  const { status, stdout, stderr } = await kronsolve(`poisson ${line}`);
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([code, '']);
});
