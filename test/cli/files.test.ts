// `compress` and `info`.
import { expect, test } from 'vitest';
import { cp, laplacian } from '../../src';
import { coarsen } from '../../src/cli/coarsen';
import { decode } from '../../src/io';
import { commandFolder } from '../support/command';
import { random, relativeError } from '../support/reference';

const { kronsolve, report, bytesOf, load, save } = commandFolder();

test.each(['tt', 'tucker', 'cp'])('compress --kind %s meets --tol and reports the true error', async (kind) => {
  const { error, ranks, storage } = await report(`compress F.npy --kind ${kind} --tol 1e-4 -o x.npz`);
  expect(error).toBeLessThan(1e-4);
  expect(relativeError(load('x.npz'), load('F.npy')) / error).toBeCloseTo(1, 6);
  expect(storage).toBeLessThan(8 ** 3 / 3);
  expect(await report('info x.npz')).toMatchObject({ kind, shape: [8, 8, 8], ranks, storage });
});

test('compress --max-rank leaves the error of the dropped singular values', async () => {
  save({
    'd.csv': [
      [4, 0],
      [0, 3],
    ],
  });
  const { error, notes } = await report('compress d.csv --max-rank 1 -o x.csv --plot values.svg');
  expect(error).toBeCloseTo(3 / 5, 14);
  expect(notes).toEqual([expect.stringMatching(/x\.csv gets the expanded tensor/)]);
  expect(bytesOf('values.svg').toString()).toContain('Singular values');
});

test('info describes a matrix', async () => {
  const facts = { kind: 'sparse', shape: [8, 8], nonzeros: 22, min: -1, max: 2, hermitian: true, bandwidths: [1, 1] };
  expect(await report('info K.mtx')).toMatchObject({ ...facts, norm: expect.closeTo(Math.sqrt(46), 13) });
});

test('info lists variables, and converts one or all', async () => {
  expect((await kronsolve('info model.mat')).stdout).toMatch(/^A +40×40 +sparse double\nB +40×1 +double$/m);
  await report('info model.mat -o all.json');
  await report('info model.mat:E -o e.npz');
  expect(load('all.json', 'B').data).toEqual(load('model.mat', 'B').data);
  expect(load('e.npz').data).toEqual(load('model.mat', 'E').data);
});

test('matrices too large to expand are plotted', async () => {
  const factor = random([30_000], 1);
  save({ 'sparse.npz': laplacian(30_000), 'factors.npz': cp([[factor, factor]]) });
  for (const name of ['sparse', 'factors']) {
    await report(`info ${name}.npz --plot ${name}.png`);
    expect(bytesOf(`${name}.png`).toString('latin1', 1, 4)).toBe('PNG');
  }
});

test('a coarse picture samples a low-rank matrix, and keeps the peaks of a sparse one', () => {
  const ramp = (n) => Float64Array.from({ length: n }, (_, i) => i + 1);
  const { slice, grid } = coarsen(cp([[ramp(1000), ramp(3)]]));
  expect([grid[0].length, grid[0].at(-1), grid[1]]).toEqual([256, 999, [0, 1, 2]]);
  expect(slice.toArray()).toEqual(grid[0].map((i) => grid[1].map((j) => expect.closeTo((i + 1) * (j + 1), 9))));
  const sparse = decode('%%MatrixMarket matrix coordinate real general\n9000 2 3\n1 2 1\n2 2 -7\n9000 1 5\n');
  const rows = coarsen(sparse).slice.toArray();
  expect([rows[0], rows[255], rows.flat().filter(Boolean).length]).toEqual([[0, -7], [5, 0], 2]);
});
