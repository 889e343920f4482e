import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test, vi } from 'vitest';
import { readTensor, writeTensor } from '../../src/io/node';
import { expectError } from '../support';
import { temporaryFolder } from '../support/package';

vi.mock('node:fs', { spy: true });

const folder = temporaryFolder();

test('what is written reads back, by path or URL, whatever the case of the extension', () => {
  const path = join(folder, 'größe 1.MTX');
  writeTensor(pathToFileURL(path), [[1, 0.1]]);
  expect(readTensor(path).toArray()).toEqual([[1, 0.1]]);
});

test('the content tells the format on reading; the extension or the option on writing', () => {
  const path = join(folder, 'matrix.out');
  expectError(() => writeTensor(path, [[2]]), 'OPTION', /matrix\.out names no format; known: \.mtx/);
  writeTensor(path, [[2]], { format: 'mtx' });
  expect(readTensor(path).toArray()).toEqual([[2]]);
});

test('errors name the file and the cause', () => {
  const missing = expectError(() => readTensor(join(folder, 'no.mtx')), 'FORMAT', /cannot read .*no\.mtx: no such/);
  expect(missing.cause.code).toBe('ENOENT');
  expectError(() => readTensor(folder), 'FORMAT', /it is a folder/);
  expectError(() => writeTensor(folder, [[1]], { format: 'mtx' }), 'FORMAT', /it is a folder/);
  expectError(() => writeTensor(join(folder, 'no', 'x.mtx'), [[1]]), 'FORMAT', /cannot write .*x\.mtx: no such/);
  expectError(() => readTensor(0), 'OPTION', /path must be/);
  fs.writeFileSync(join(folder, 'bad.mtx'), '%%MatrixMarket matrix array real general\n1 1\nx\n');
  expectError(() => readTensor(join(folder, 'bad.mtx')), 'FORMAT', /bad\.mtx, line 3/);
});

test('a failed write leaves the old file whole and no other behind', () => {
  const path = join(folder, 'old.mtx');
  writeTensor(path, [[1]]);
  const before = fs.readdirSync(folder);
  vi.mocked(fs.writeFileSync).mockImplementationOnce((target, bytes) => {
    fs.appendFileSync(target, bytes.subarray(0, 10));
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  });
  expectError(() => writeTensor(path, [[2]]), 'FORMAT', /the disk is full/);
  expectError(() => writeTensor(path, [[Number.NaN]]), 'NOT_FINITE', /NaN/);
  expect(readTensor(path).toArray()).toEqual([[1]]);
  expect(fs.readdirSync(folder)).toEqual(before);
});

test.skipIf(process.platform === 'win32')('writing keeps symbolic links and permissions', () => {
  const [link, target] = [join(folder, 'link.mtx'), join(folder, 'target.mtx')];
  fs.symlinkSync('target.mtx', link);
  writeTensor(link, [[1]]);
  fs.chmodSync(target, 0o600);
  writeTensor(link, [[2]]);
  expect(readTensor(target).toArray()).toEqual([[2]]);
  expect(fs.statSync(target).mode & 0o777).toBe(0o600);
});
