// Reading files: large ones beside NumPy and SciPy, and damaged ones of every format.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { writeTensor } from 'kronsolve/node';
import { random } from '../lib/arithmetic.mjs';
import { median, probe } from '../lib/figures.mjs';
import { largeMatrixMarket } from '../lib/matrix-market.mjs';

const MB = 1e6;
const ROUNDS = 7;
const FORMATS = ['npy', 'npz', 'mat', 'mtx', 'csv', 'tsv', 'txt', 'json'];
const MUTANTS_PER_FILE = 2000;

function readInPython(python, path) {
  const script = fileURLToPath(new URL('../probes/read-npy.py', import.meta.url));
  return JSON.parse(execFileSync(python, [script, path], { encoding: 'utf8' }));
}

/** Each reading is the first of a new process, from the system's cache. The two readers take turns. */
function compareReadings(setup, path) {
  const { python } = setup.peers.scipy;
  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: probe('read-npy', setup, path),
    theirs: python && readInPython(python, path),
  }));
  const time = (who) => 1000 * median(rounds.map((round) => round[who].seconds));
  const fastest = (who) => Math.min(...rounds.map((round) => round[who].seconds));
  const peak = Math.max(...rounds.map(({ ours }) => ours.peakBytes));
  const figures = [
    { label: 'peak memory', value: peak / statSync(path).size, unit: '× file', atMost: 2.2 },
    { label: 'our time', value: time('ours'), unit: 'ms' },
  ];
  if (!python) return figures;
  if (!rounds.every(({ ours, theirs }) => isDeepStrictEqual(ours.sample, theirs.sample))) {
    throw new Error('NumPy reads other numbers');
  }
  return [
    ...figures,
    { label: "NumPy's time", value: time('theirs'), unit: 'ms' },
    { label: "ours over NumPy's", value: time('ours') / time('theirs'), atMost: 2 },
    // A virtual machine may have to fetch fresh memory from its host, which makes single readings several times slower.
    { label: "our fastest over NumPy's", value: fastest('ours') / fastest('theirs') },
  ];
}

function largeNpy(setup) {
  const folder = mkdtempSync(join(tmpdir(), 'kronsolve-bench-'));
  try {
    writeTensor(join(folder, 'x.npy'), random([5000, 10000], 1));
    return compareReadings(setup, join(folder, 'x.npy'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function damagedFiles(setup) {
  return FORMATS.flatMap((format) => {
    const { files, slowest, peakBytes } = probe('fuzz', setup, format, MUTANTS_PER_FILE);
    return [
      { label: `${format}: slowest of ${files}`, value: 1000 * slowest, unit: 'ms', atMost: 1000 },
      { label: `${format}: peak memory`, value: peakBytes / MB, unit: 'MB', atMost: 200 },
    ];
  });
}

export default [
  { name: '.npy of 400 MB', figures: largeNpy },
  { name: 'Matrix Market files of 10⁶ and 10⁷ entries', figures: largeMatrixMarket },
  { name: 'damaged files', figures: damagedFiles },
];
