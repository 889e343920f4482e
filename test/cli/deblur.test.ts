import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { readTensor } from '../../src/io/node';
import { decodePicture, pictureEncoderFor } from '../../src/io/pictures';
import { kronsolveIn, wordsOf } from '../support/command';
import { temporaryFolder } from '../support/package';
import { bell, photograph } from '../support/pictures';
import { relativeError } from '../support/reference';

const folder = temporaryFolder();
const at = (name) => join(folder, name);
const save = (name, picture) => writeFileSync(at(name), pictureEncoderFor(name)(picture));
const load = (name) => decodePicture(readFileSync(at(name)), name);
const deblur = (line, host = {}) => kronsolveIn(folder, wordsOf(`deblur ${line}`), host);

async function reportOf(line) {
  const { status, stdout, stderr } = await deblur(`${line} --json`);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const box = (radius) => Array(2 * radius + 1).fill(1);
const shaken = photograph({ across: box(3), grain: 1 });

beforeAll(() => {
  save('shaken.png', shaken);
  writeFileSync(at('cut.png'), readFileSync(at('shaken.png')).subarray(0, 500));
  writeFileSync(at('text.png'), '1 2 3');
});

test.each([
  ['in.png', '--gaussian 1.5', { down: bell(1.5), across: bell(1.5), colours: 1 }],
  ['in.png', '--gaussian 2,0', { across: bell(2) }],
  ['in.png', '--uniform 2', { down: box(2), across: box(2) }],
  ['in.png', '--uniform 0,4', { down: box(4) }],
  ['in.jpg', '--uniform 4,0', { across: box(4) }],
])('%s %s comes closer to the sharp picture', async (file, blur, recipe) => {
  save(file, photograph({ ...recipe, grain: 1 }));
  expect(await reportOf(`${file} ${blur} -o out.png`)).toMatchObject({ converged: true, notes: [] });
  const sharp = photograph({ colours: recipe.colours });
  expect(load('out.png').shape).toEqual(sharp.shape);
  expect(relativeError(load('out.png'), sharp)).toBeLessThan(0.8 * relativeError(load(file), sharp));
});

test('a mild blur without noise is undone, and depth and opacity are kept', async () => {
  const picture = photograph({ down: bell(0.6), across: bell(0.6), colours: 1, depth: 16 });
  const alpha = picture.data.map((_, p) => p % 256);
  save('deep.png', { ...picture, alpha });
  await reportOf('deep.png --gaussian 0.6 --noise 1e-5 -o out.png');
  expect(load('out.png')).toMatchObject({ depth: 16, alpha });
  // The edges also hold light from beyond the frame, which no method can tell apart.
  const inner = ({ shape: [rows, columns], data }) =>
    data.filter((_, p) => Math.abs(p / columns - rows / 2) < 20 && Math.abs((p % columns) - columns / 2) < 28);
  const sharp = inner(photograph({ colours: 1 }));
  expect(Math.max(...inner(load('out.png')).map((value, p) => Math.abs(value - sharp[p])))).toBeLessThan(0.5);
});

test('the estimated noise is a little above the true one, and repeats the run', async () => {
  const { noise, shape } = await reportOf('shaken.png --uniform 3,0 -o first.npy');
  const clean = photograph({ across: box(3) });
  const ratio = noise / relativeError(load('shaken.png'), clean);
  expect(ratio).toBeGreaterThan(1);
  expect(ratio).toBeLessThan(2);
  await reportOf(`shaken.png --uniform 3,0 --noise ${noise} -o second.npy`);
  expect(readTensor(at('second.npy'))).toEqual(readTensor(at('first.npy')));
  expect(readTensor(at('first.npy')).shape).toEqual(shape);
});

test.each([0, 200])('a picture that is %i all over stays so, with a note', async (level) => {
  const flat = { shape: [5, 8, 1], data: new Float64Array(40).fill(level), depth: 8 };
  save('flat.png', flat);
  const report = await reportOf('flat.png --gaussian 1 -o flat.csv --plot flat.svg');
  expect(report).toMatchObject({ shape: [5, 8], iterations: 0, notes: [expect.stringMatching(/unchanged/)] });
  expect(readTensor(at('flat.csv')).data).toEqual(flat.data);
});

test('-o writes JPEG, and --plot the convergence', async () => {
  await reportOf('shaken.png --uniform 3,0 -o out.JPG --plot steps.svg');
  expect(load('out.JPG')).toMatchObject({ shape: shaken.shape, jpegStep: expect.any(Number) });
  expect(readFileSync(at('steps.svg'), 'utf8')).toContain('>relative residual<');
});

test('the bar on a terminal starts empty and fills', async ({ onTestFinished }) => {
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const { stderr } = await deblur('shaken.png --uniform 3,0 -o out.png', { columns: 100 });
  const filled = [...stderr.matchAll(/restoring \[(#*)-*\]/g)].map((match) => match[1].length);
  expect(filled[0]).toBe(0);
  expect(filled.at(-1)).toBeGreaterThan(20);
});

test('--allow-unconverged writes the last step', async () => {
  const report = await reportOf('shaken.png --uniform 3,0 --max-iterations 1 --allow-unconverged -o early.png');
  expect(report).toMatchObject({ iterations: 1, converged: false, notes: [expect.stringMatching(/steps ran out/)] });
  expect(load('early.png').shape).toEqual(shaken.shape);
});

test.each([
  ['shaken.png -o no.png', 2, /one of --gaussian and --uniform/],
  ['shaken.png --gaussian 1 --uniform 1 -o no.png', 2, /one of/],
  ['shaken.png --gaussian 1', 2, /needs -o/],
  ['shaken.png --gaussian 0 -o no.png', 2, /positive size/],
  ['shaken.png --uniform 1.5 -o no.png', 2, /integer/],
  ['shaken.png --gaussian 1e9 -o no.png', 2, /more than half/],
  ['shaken.png --gaussian 1 --noise 1 -o no.png', 2, /--noise/],
  ['shaken.png --gaussian 1 -o no.gif', 2, /\.png, \.jpg/],
  ['shaken.png --gaussian 1 -o no.csv', 2, /cannot hold a tensor of order 3/],
  ['shaken.png --gaussian 1 -o shaken.png', 2, /is an input/],
  ['text.png --gaussian 1 -o no.png', 1, /neither PNG nor JPEG/],
  ['cut.png --gaussian 1 -o no.png', 1, /cut\.png is damaged/],
  ['shaken.png --uniform 3,0 --max-iterations 1 -o no.png', 3, /\(--max-iterations\).*--noise 0.*--allow-unconverged/],
])('deblur %s exits with %i', async (line, code, message) => {
  const { status, stdout, stderr } = await deblur(line);
  expect(stderr).toMatch(message);
  expect([status, stdout, existsSync(at('no.png'))]).toEqual([code, '', false]);
});
