import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { laplacian } from '../../src';
import { decode } from '../../src/io';
import { readTensor, writeTensor } from '../../src/io/node';
import { publicData } from '../support';
import { requireBuild, root, run, temporaryFolder } from '../support/package';
import { random, relativeError, scaledBy, size, times, transposed } from '../support/reference';

const folder = temporaryFolder();
const cli = join(root, 'dist', 'cli.js');
const kronsolve = (...args) => run(process.execPath, [cli, ...args], folder);
const save = (name, value) => writeTensor(join(folder, name), value);
const load = (name) => readTensor(join(folder, name));

const SAMPLE = ['sylvester', 'A.mtx', 'B.mtx', 'C.mtx'];
const SOLUTION = { shape: [4, 2], data: [1, 5, 2, 6, 3, 7, 4, 8] };
const REPORT = /^method +\w+\nresidual +\d\.\d\de[-+]\d+\n(iterations .*\nconverged +yes\n)?time +[\d.]+ m?s\n$/;

beforeAll(() => {
  requireBuild();
  cpSync(join(root, 'examples', 'sylvester'), folder, { recursive: true });
  save('one.mtx', [[1]]);
  save('minus.mtx', [[-1]]);
  writeFileSync(join(folder, 'bad.mtx'), '%%MatrixMarket matrix array real general\n1 1\nx\n');
});

test.each(['schur', 'eigen', 'kronecker', 'adi'])('--method %s writes the solution and prints the report', (method) => {
  const { status, stdout, stderr } = kronsolve(...SAMPLE, '-o', `${method}.mtx`, '--method', method);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(REPORT);
  expect(stdout).toContain(method);
  expect(relativeError(load(`${method}.mtx`), SOLUTION)).toBeLessThan(1e-13);
});

test('without -o, standard output holds the solution alone', () => {
  const { stdout, stderr } = kronsolve(...SAMPLE);
  expect(relativeError(decode(stdout), SOLUTION)).toBeLessThan(1e-13);
  expect(stderr).toMatch(REPORT);
});

test.for(['CDplayer', 'building'])('the Gramians of %s give its published Hankel singular values', (model, context) => {
  const [A, B, C, hsv] = ['A', 'B', 'C', 'hsv'].map((name) => publicData(context, `slicot-mor/${model}/${name}.mtx`));
  const gramian = (left, right, factor) => {
    save('rhs.mtx', scaledBy(times(factor, transposed(factor)), -1));
    expect(kronsolve('sylvester', left, right, 'rhs.mtx', '-o', 'gramian.mtx').status).toBe(0);
    return load('gramian.mtx');
  };
  save('At.mtx', transposed(readTensor(A).toDense()));
  const P = gramian(A, 'At.mtx', readTensor(B));
  const Q = gramian('At.mtx', A, transposed(readTensor(C)));
  const { shape, data } = times(P, Q);
  const trace = data.reduce((sum, entry, p) => (p % (shape[0] + 1) === 0 ? sum + entry : sum), 0);
  expect(Math.abs(trace / size(readTensor(hsv)) ** 2 - 1)).toBeLessThan(1e-9);
});

test.each([
  [['--help'], /Commands:\n +sylvester/],
  [['sylvester', '-h'], /--method.*Examples:/s],
  [['help', 'sylvester'], /--method.*Examples:/s],
  [['--version'], /^\d+\.\d+\.\d+\n$/],
])('%j prints to standard output', (args, text) => {
  expect(kronsolve(...args)).toMatchObject({ status: 0, stdout: expect.stringMatching(text), stderr: '' });
});

test.each([
  [[], 2, /no command given; known: sylvester/],
  [['silvester'], 2, /unknown command "silvester"/],
  [['sylvester', 'A.mtx'], 2, /takes 3 to 4 files \(A, B, C\|U, V\), but got 1\nSee 'kronsolve sylvester --help'/],
  [[...SAMPLE, '--fast'], 2, /unknown option "--fast"; known: --output/],
  [[...SAMPLE, '--method', 'guess'], 2, /--method must be one of auto, schur/],
  [[...SAMPLE, '-o'], 2, /-o needs a value/],
  [[...SAMPLE, '-o', '--method=schur'], 2, /-o needs a value/],
  [[...SAMPLE, '-o', 'x.mtx', '-o', 'y.mtx'], 2, /--output is given twice/],
  [[...SAMPLE, '-o', 'X.xlsx'], 2, /X\.xlsx names no format/],
  [[...SAMPLE, '-o', 'nowhere/X.mtx'], 1, /cannot write nowhere\/X\.mtx: no such/],
  [['sylvester', 'A.mtx', 'no.mtx', 'C.mtx'], 1, /cannot read no\.mtx: no such/],
  [['sylvester', 'A.mtx', 'bad.mtx', 'C.mtx'], 1, /bad\.mtx, line 3/],
  [['sylvester', 'A.mtx', 'B.mtx', 'one.mtx'], 1, /4×2.*C: one\.mtx/],
  [['sylvester', 'one.mtx', 'minus.mtx', 'one.mtx'], 1, /singular/i],
])('%j exits with %i and a message', (args, code, message) => {
  const { status, stdout, stderr } = kronsolve(...args);
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^kronsolve: .*\n(See .*\n)?$/);
  expect([status, stdout]).toEqual([code, '']);
});

test('a failed solve leaves the output file alone', () => {
  writeFileSync(join(folder, 'kept.mtx'), 'old');
  expect(kronsolve('sylvester', 'one.mtx', 'minus.mtx', 'one.mtx', '-o', 'kept.mtx').status).toBe(1);
  expect(readFileSync(join(folder, 'kept.mtx'), 'utf8')).toBe('old');
});

test('a closed pipe is quiet', async () => {
  save('K.mtx', laplacian(120));
  save('F.mtx', random([120, 120], 1));
  const child = spawn(process.execPath, [cli, 'sylvester', 'K.mtx', 'K.mtx', 'F.mtx'], { cwd: folder });
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  expect(stderr.join('')).toMatch(REPORT);
  expect(status).toBe(0);
});
