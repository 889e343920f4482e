// How the time of one KSS step of order 3 grows with 16 times the points. n·log n alone would make it about 20-fold.
import { probe } from '../lib/figures.mjs';

const CASES = [
  [1, 4096, 65536],
  [2, 128, 512],
];

function figures(setup, [dimension, ...sizes]) {
  const { times } = probe('kss', setup, dimension, ...sizes);
  return [
    ...sizes.map((n, k) => ({ label: `n = ${n}: processor time`, value: 1000 * times[k], unit: 'ms' })),
    { label: 'growth', value: times[1] / times[0], atMost: 25 },
  ];
}

export default CASES.map((line) => ({
  name: `a heat step in ${line[0]}D, from n = ${line[1]} to ${line[2]}`,
  figures: (setup) => figures(setup, line),
}));
