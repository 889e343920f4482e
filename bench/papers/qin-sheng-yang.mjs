// The paper's degree N is n + 1. Figures that it does not print are from a separate implementation of its method.
import { solveCurlCurl } from 'kronsolve/pde';
import {
  cubeModes,
  errorsOf,
  manufactured,
  pointSources,
  SHIFTED_BOX,
  smoothExample,
  squareMode,
} from '../lib/curl-curl.mjs';

/** N; the printed H(curl) error; and the error and steps of the separate implementation. */
const TABLE_1 = [
  [12, 5.27e-2, 4.95, 12],
  [20, 5.61e-5, 7.78e-2, 12],
  [28, 9.1e-9, 3.96e-4, 8],
  [36, 9.21e-13, 1.22e-6, 3],
  [40, 6.72e-14, 6.82e-8, 2],
];

/** N, the printed steps, and those of the separate implementation. */
const TABLE_3 = [
  [120, 35, 31],
  [200, 35, 33],
  [400, 26, 23],
  [520, 15, 13],
];

/** N and the error: in H(curl) on the square, and in L² in the cube. */
const SQUARE = [
  [20, 2.76e-3],
  [28, 1.01e-8],
];
const CUBE = [
  [8, 8.86e-3],
  [12, 5.25e-6],
  [16, 7.84e-10],
];

const OTHER_ERROR = 'two implementations agree on a far larger error for the solution as printed';
const OTHER_STOP = "we stop relative to u, where the paper's test compares a preconditioned residual with the raw load";

const solveAt = (problem, N) => solveCurlCurl({ ...problem, n: N - 1, tol: 1e-12 });

const divergenceRow = (ours) => ({ label: 'largest divergence', exact: 0, ours, absolute: 1e-11 });

const stepsRow = (independent, ours) => ({ label: 'steps', independent, ours, above: 0.15, unreproduced: OTHER_STOP });

function modeCase(name, known, measure, label, [N, independent]) {
  return {
    name: `${name}, N = ${N}`,
    rows() {
      const errors = errorsOf(solveAt(known.problem, N), known);
      return [{ label, independent, ours: errors[measure], within: 0.02 }, divergenceRow(errors.divergence)];
    },
  };
}

function manufacturedCase(dimension, isVarying) {
  return {
    name: `our own solution, shifted ${dimension}D box, ${isVarying ? 'varying' : 'constant'} coefficients, no n given`,
    rows() {
      const known = manufactured(SHIFTED_BOX.slice(0, dimension), { isVarying });
      const { relative, divergence } = errorsOf(solveCurlCurl(known.problem), known);
      return [{ label: 'relative L² error', exact: 0, ours: relative, absolute: 1e-12 }, divergenceRow(divergence)];
    },
  };
}

export default {
  authors: 'Qin, Sheng and Yang',
  title:
    'A highly efficient and accurate divergence-free spectral method for curl-curl equation in two and three dimensions',
  cases: [
    ...TABLE_1.map(([N, printed, independent, steps]) => ({
      name: `Table 1, κ = 1, N = ${N}`,
      rows() {
        const known = smoothExample();
        const result = solveAt(known.problem, N);
        const row = { label: 'H(curl) error', ours: errorsOf(result, known).hCurl, within: 0.02 };
        return [
          { ...row, printed, unreproduced: OTHER_ERROR },
          { ...row, independent },
          stepsRow(steps, result.iterations),
        ];
      },
    })),
    ...[100, 500].map((N) => ({
      name: `Table 2, N = ${N}`,
      rows: () => [{ label: 'steps', printed: 0, ours: solveAt(smoothExample().problem, N).iterations, absolute: 0 }],
    })),
    ...TABLE_3.map(([N, printed, independent]) => ({
      name: `Table 3, two point sources, κ = −10000, N = ${N}`,
      rows() {
        const ours = solveAt(pointSources(), N).iterations;
        return [{ label: 'steps', printed, ours, above: 0.15 }, stepsRow(independent, ours)];
      },
    })),
    ...SQUARE.map((line) => modeCase('a mode of the square', squareMode(), 'hCurl', 'H(curl) error', line)),
    ...CUBE.map((line) => modeCase('an interior and a face mode of the cube', cubeModes(), 'l2', 'L² error', line)),
    ...[2, 3].flatMap((dimension) => [false, true].map((isVarying) => manufacturedCase(dimension, isVarying))),
  ],
};
