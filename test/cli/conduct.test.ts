// What all commands share: streams, messages, exit codes, and what is left on the disk.
import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { splitPick } from '../../src/cli/inputs';
import { commandFolder } from '../support/command';
import { eye, random } from '../support/reference';

const { folder, kronsolve, report, bytesOf, save } = commandFolder();
const GRAMIAN = 'lyapunov model.mat:A --B model.mat:B';

beforeAll(async () => {
  await report('compress F.npy -o train.npz');
  save({ 'I.mtx': eye(4), 'noise.npy': random([4, 4, 4], 1), 'kept.npz': [[1]] });
});

test.each([
  ['lyapunov model.mat K.mtx', 2, /pick one by name: "A" \(40×40 sparse double\), "B".* model\.mat:A/],
  ['info model.mat:Q', 2, /has no "Q"; it holds "A"/],
  ['info K.mtx:A', 2, /one array without a name/],
  ['info model.mat -o all.npz', 2, /pick it as in file:name, or write a \.mat file/],
  ['info model.mat -o all.csv', 2, /cannot hold 4 arrays/],
  ['lyapunov A.mtx', 2, /exactly one of/],
  ['lyapunov A.mtx I.mtx --low-rank', 2, /needs --B or --C/],
  [`${GRAMIAN} --tol 1e-3`, 2, /--tol has no effect without --low-rank/],
  [`${GRAMIAN} --method eigen`, 2, /--method must be one of auto, schur/],
  [`${GRAMIAN} -o ./model.mat`, 2, /model\.mat is an input/],
  ['sylvester A.mtx B.mtx U.mtx V.mtx -o x.csv', 2, /cannot hold the factors/],
  ['sylvester A.mtx B.mtx U.mtx V.mtx --method diagonal', 2, /--method diagonal needs.*leave out --method/],
  ['info A.mtx -o=', 2, /-o needs a value/],
  ['tensor K.mtx F.npy -o x.csv', 2, /cannot hold a tensor of order 3/],
  ['tensor K.mtx F.npy --method sweep', 2, /needs a low-rank F/],
  ['tensor K.mtx train.npz --method schur --max-iterations 3', 2, /--max-iterations has no effect/],
  ['compress F.npy --tol 2', 2, /--tol must be above 0 and below 1/],
  // The input is missing too, so these show that the destinations are checked first.
  ['compress absent.npy -o x.xlsx', 2, /x\.xlsx names no format/],
  ['compress absent.npy --plot x.gif', 2, /\.png or \.svg/],
  ['compress absent.npy -o kept.npz --plot nowhere/x.png', 1, /cannot write nowhere/],
  ['info -', 1, /standard input is empty/],
  ['info maxRank.mtx', 1, /cannot read maxRank\.mtx/],
  ['stein I.mtx I.mtx I.mtx -o kept.npz', 1, /singular/],
  ['lyapunov A.mtx --B U.mtx', 1, /a Gramian needs a stable system/],
  ['lyapunov A.mtx --B U.mtx --low-rank', 1, /unstable.*a file Q in place of --B/],
  ['lyapunov A.mtx --C U.mtx', 1, /C must be a matrix with 4 columns.*C: U\.mtx/],
  ['sylvester I.mtx K.mtx U.mtx V.mtx', 1, /V: V\.mtx/],
  ['tensor K.mtx K.mtx F.npy', 1, /F must be 8×8.*F: F\.npy/],
  [`${GRAMIAN} --low-rank --max-iterations 2 -o kept.npz --plot x.png`, 3, /--max-iterations.*--allow-unconverged/],
  ['tensor K.mtx F.npy --method cg --max-iterations 1', 3, /--tol 1e-10.*--allow-unconverged/],
  ['compress noise.npy --tol 0.01 --max-rank 1 -o kept.npz', 3, /--max-rank 1.*leave out --tol/],
  ['compress noise.npy --kind cp --tol 0.01 --max-rank 1', 3, /the best has rank 1/],
])('%s exits with %i, one message, and nothing written', async (line, code, message) => {
  const before = [readdirSync(folder), bytesOf('kept.npz')];
  const { status, stdout, stderr } = await kronsolve(line);
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^kronsolve: .*\n(See .*\n)?$/);
  expect(stderr).not.toMatch(/error\.result|: true|solve[A-Z]|\(\)/);
  expect([status, stdout]).toEqual([code, '']);
  expect([readdirSync(folder), bytesOf('kept.npz')]).toEqual(before);
});

test('--allow-unconverged gives the answer, and says that it falls short', async () => {
  const found = await report(`${GRAMIAN} --low-rank --max-iterations 2 --allow-unconverged`);
  expect(found).toMatchObject({ converged: false, notes: ['the answer misses --tol'], x: expect.anything() });
});

test('a one-letter option takes its value after =, as a long one does', async () => {
  expect(await report('poisson --f=1 -n=3 -o=signed.npy')).toMatchObject({ n: [3, 3] });
  expect(readdirSync(folder).filter((name) => name.includes('signed'))).toEqual(['signed.npy']);
});

test('variables are picked from standard input, as operands and as values of options', async () => {
  const { x } = await report(GRAMIAN);
  for (const line of ['lyapunov -:A --B -:B', 'lyapunov --B=-:B -:A']) {
    expect((await report(line, { stdin: bytesOf('model.mat') })).x).toEqual(x);
  }
});

test.each([
  ['CSV', '1.5,2\n3,4\n'],
  ['decimal commas', '1,5;2\n3;4\n'],
  ['text under units', '[m] [s]\n1.5 2\n3 4\n'],
  ['gzipped TSV', gzipSync('1.5\t2\n3\t4\n')],
  ['JSON', ' [\n [1.5, 2], [3, 4]]'],
  ['JSON in UTF-16', Buffer.from('\ufeff{"A": [[1.5, 2], [3, 4]]}', 'utf16le')],
])('standard input may hold %s', async (_, stdin) => {
  expect((await report('info - -o -', { stdin })).x.flat()).toEqual([1.5, 2, 3, 4]);
});

test("one command reads another's answer from a pipe", async () => {
  const { bytes } = await kronsolve('tensor K.mtx F.npy');
  expect(await report('compress -', { stdin: bytes })).toMatchObject({ shape: [8, 8, 8] });
});

test('what a reader skips is noted', async () => {
  const { shape, notes } = await report('info -', { stdin: 'left,right\n1,2\n3,4\n' });
  expect([shape, notes]).toEqual([[2, 2], [expect.stringMatching(/^standard input.*header/)]]);
});

test.each([
  ['C:\\m.mat:A', { path: 'C:\\m.mat', name: 'A' }],
  ['run:1.mat:A', { path: 'run:1.mat', name: 'A' }],
  ['run:1.mat', { path: 'run:1.mat' }],
])('%s is split at the right colon', (word, pick) => {
  expect(splitPick(word, (path) => path === pick.path)).toEqual(pick);
});

test('a terminal gets a progress bar that fits and is erased, and a pipe gets none', async () => {
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 200));
  onTestFinished(() => clock.mockRestore());
  const line = `${GRAMIAN} --low-rank -o z.npy`;
  const frames = (await kronsolve(line, { columns: 50 })).stderr.split('\r\x1b[K');
  expect(frames).toContainEqual(expect.stringMatching(/^solving \[#+-+\] step \d/));
  expect(Math.max(...frames.map((frame) => frame.length))).toBeLessThan(50);
  expect(frames.at(-1)).toBe('');
  expect((await kronsolve(line)).stderr).toBe('');
});

test('a terminal is not sent the bytes of an archive', async () => {
  const { stdout, stderr } = await kronsolve('sylvester A.mtx B.mtx U.mtx V.mtx', { columns: 80 });
  expect(stdout).toMatch(/^method/);
  expect(stderr).toContain('-o with a .npz file keeps them');
});
