// The spectral Poisson solver beside the tensor solver that it reduces to, and beside finite differences.
import { mkdirSync, writeFileSync } from 'node:fs';
import { plotLines } from 'kronsolve/io';
import { probe } from '../lib/figures.mjs';

function besideSylvester(setup) {
  const { poisson, sylvester, error } = probe('spectral', setup, 150);
  return [
    { label: 'time, with f given as values', value: 1000 * poisson, unit: 'ms' },
    { label: 'time of a symmetric tensor Sylvester solve', value: 1000 * sylvester, unit: 'ms' },
    { label: 'ratio', value: poisson / sylvester, atMost: 3 },
    { label: 'error', value: error, atMost: 1e-12 },
  ];
}

const SIZES = { 'finite-difference': [7, 15, 31, 63, 127, 255], spectral: [4, 8, 12, 16, 20, 24, 32] };

/** Writes results/error-against-time.svg too. */
function errorAgainstTime(setup) {
  const curves = Object.entries(SIZES).map(([label, sizes]) => ({
    label,
    ...probe('error-curve', setup, label, ...sizes),
  }));
  const series = curves.map(({ label, points }) => ({
    label,
    x: points.map(({ time }) => time),
    y: points.map(({ error }) => error),
  }));
  const captions = { title: 'u = sin(2x + 3yz) in a cube', xLabel: 'seconds', yLabel: 'largest error' };
  const folder = new URL('../results/', import.meta.url);
  mkdirSync(folder, { recursive: true });
  const picture = plotLines(series, { ...captions, xScale: 'log', yScale: 'log', format: 'svg' });
  writeFileSync(new URL('error-against-time.svg', folder), picture);
  return curves.flatMap(({ label, points }) =>
    points.flatMap(({ n, time, error }) => [
      { label: `${label}, n = ${n}: time`, value: 1000 * time, unit: 'ms' },
      { label: `${label}, n = ${n}: error`, value: error },
    ]),
  );
}

export default [
  { name: 'Poisson, n = 150', figures: besideSylvester },
  { name: 'error against time', figures: errorAgainstTime },
];
