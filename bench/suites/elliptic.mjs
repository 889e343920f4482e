// The preconditioners of solveElliptic beside each other, on Diao, Hu and Ma's examples. The faster one is the default.
import { probe } from '../lib/figures.mjs';

const CASES = [
  ['a', 1, 319],
  ['a', 2, 39],
  ['a', 2, 119],
  ['b', 2, 119],
  ['a', 3, 15],
];

function figures(setup, line) {
  const { runs } = probe('elliptic', setup, ...line);
  return [
    ...runs.flatMap(({ preconditioner, time, iterations, error }) => [
      { label: `${preconditioner}: processor time`, value: 1000 * time, unit: 'ms' },
      { label: `${preconditioner}: steps`, value: iterations },
      { label: `${preconditioner}: error`, value: error },
    ]),
    { label: 'time, product over polynomial', value: runs[0].time / runs[1].time },
  ];
}

export default CASES.map((line) => ({
  name: `example (${line[0]}), ${line[1]}D, n = ${line[2]}`,
  figures: (setup) => figures(setup, line),
}));
