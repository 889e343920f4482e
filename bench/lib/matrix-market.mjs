// Reading large Matrix Market files, beside SciPy.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { random } from './arithmetic.mjs';
import { median, probe } from './figures.mjs';

const ROUNDS = 5;
const PER_COLUMN = 10;
const BATCH = 100_000;

/** Entries of 17 digits, column by column as in most published files, each in a random row of its own band of rows. */
function writeSample(path, entries) {
  const n = entries / PER_COLUMN;
  writeFileSync(path, `%%MatrixMarket matrix coordinate real general\n${n} ${n} ${entries}\n`);
  for (let done = 0; done < entries; done += BATCH) {
    const { data } = random([2, BATCH], 1 + done);
    const lines = Array.from({ length: BATCH }, (_, k) => {
      const row = Math.floor((((k % PER_COLUMN) + (Math.abs(data[k]) % 1)) * n) / PER_COLUMN);
      return `${row + 1} ${Math.floor((done + k) / PER_COLUMN) + 1} ${data[BATCH + k].toExponential(16)}\n`;
    });
    appendFileSync(path, lines.join(''));
  }
}

function readInScipy(python, path) {
  const script = fileURLToPath(new URL('../probes/read-mtx.py', import.meta.url));
  return JSON.parse(execFileSync(python, [script, path], { encoding: 'utf8' }));
}

/** Each reading is the first of a new process, from the system's cache. The readings take turns. */
function compareReadings(setup, smallPath, largePath) {
  const { python } = setup.peers.scipy;
  const rounds = Array.from({ length: ROUNDS }, () => ({
    small: probe('read-mtx', setup, smallPath),
    large: probe('read-mtx', setup, largePath),
    scipy: python && readInScipy(python, smallPath),
  }));
  const time = (which) => 1000 * median(rounds.map((round) => round[which].seconds));
  const peak = Math.max(...rounds.map(({ large }) => large.peakBytes));
  const figures = [
    { label: 'our time for 10⁶', value: time('small'), unit: 'ms' },
    { label: 'our time for 10⁷', value: time('large'), unit: 'ms' },
    { label: '10⁷ over 10⁶', value: time('large') / time('small'), atMost: 12 },
    { label: 'peak memory for 10⁷', value: peak / statSync(largePath).size, unit: '× file' },
  ];
  if (!python) return figures;
  if (!rounds.every(({ small, scipy }) => Math.abs(small.checksum / scipy.checksum - 1) < 1e-11)) {
    throw new Error('SciPy reads other numbers');
  }
  return [
    ...figures,
    { label: "SciPy's time for 10⁶", value: time('scipy'), unit: 'ms' },
    { label: "ours over SciPy's", value: time('small') / time('scipy'), atMost: 1 },
  ];
}

export function largeMatrixMarket(setup) {
  const folder = mkdtempSync(join(tmpdir(), 'kronsolve-bench-'));
  try {
    const [small, large] = ['small.mtx', 'large.mtx'].map((name) => join(folder, name));
    writeSample(small, 1e6);
    writeSample(large, 1e7);
    return compareReadings(setup, small, large);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
