// The steps of solveCurlCurl on a rectangle must not grow with the degree N.
import { probe } from '../lib/figures.mjs';

const CASES = [
  ['a smooth field', 'smooth', [100, 200, 300, 400, 500]],
  ['two point sources, reaction −10000', 'sources', [100, 200, 300, 400, 500]],
  ['varying coefficients', 'varying', [100, 500]],
];

function figures(setup, problem, degrees) {
  const { runs } = probe('curl-curl', setup, problem, ...degrees);
  const most = Math.max(...runs.map(({ iterations }) => iterations));
  const growth = most === 0 ? 1 : most / runs[0].iterations;
  return [
    ...runs.flatMap(({ N, iterations, residual, time }) => [
      { label: `N = ${N}: steps`, value: iterations },
      { label: `N = ${N}: residual`, value: residual },
      { label: `N = ${N}: processor time`, value: 1000 * time, unit: 'ms' },
    ]),
    { label: 'growth of the steps', value: growth, atMost: 1 },
  ];
}

export default CASES.map(([name, ...line]) => ({ name, figures: (setup) => figures(setup, ...line) }));
