// The paper only plots its results. The figures are from a separate implementation of its basis.
import { solveEigenmodes, solveHeat } from 'kronsolve/pde';
import { errorWithLobattoLoad, eulerRatio, exact, example, manufactured, nodalError } from '../lib/heat.mjs';

function fourierLikeBasis() {
  const degree = 256;
  const { data } = solveEigenmodes({ domain: [[-1, 1]], n: degree - 1, count: degree - 1 }).values;
  const isExact = (value, k) => Math.abs(value / (((k + 1) * Math.PI) / 2) ** 2 - 1) <= 1e-10;
  return [
    { label: 'eigenvalues good to 1e-10, of 255', independent: 145, ours: data.filter(isExact).length, within: 0 },
    { label: 'the largest, over M⁴', independent: 0.026, ours: data.at(-1) / degree ** 4, within: 0.02 },
  ];
}

function spaceTime() {
  const figures = [
    [8, 3.25e-3],
    [12, 1.59e-6],
    [16, 2.08e-10],
  ];
  return [
    ...figures.flatMap(([degree, independent]) => [
      {
        label: `N = ${degree}, Lobatto load`,
        independent,
        ours: errorWithLobattoLoad(solveHeat, degree),
        within: 0.01,
      },
      {
        label: `N = ${degree}, our load`,
        independent,
        ours: nodalError(solveHeat(example(degree)).u, exact),
        above: 0,
      },
    ]),
    // A third of this figure may be rounding.
    { label: 'N = 20, Lobatto load', independent: 1.3e-14, ours: errorWithLobattoLoad(solveHeat, 20), above: 0.5 },
  ];
}

function ownProblems() {
  const { problem, solution } = manufactured();
  const { u } = solveHeat(problem);
  const points = [
    [0.5, -3, 0.7],
    [2, -0.6, 3.2],
    [1.1, -1.7, 2.05],
    [1.9, -2.9, 0.71],
  ];
  const error = Math.max(...points.map((point) => Math.abs(u.evaluate(point) - solution(...point))));
  return [
    { label: 'mixed sides on a shifted box: error', exact: 0, ours: error, absolute: 1e-11 },
    { label: 'implicit Euler in a cube: order', exact: 1, ours: Math.log2(eulerRatio(solveHeat, 50)), within: 0.02 },
  ];
}

export default {
  authors: 'Shen and Wang',
  title: 'Fourierization of the Legendre–Galerkin method and a new space–time spectral method',
  cases: [
    { name: 'Section 2, the Dirichlet basis of degree M = 256', rows: fourierLikeBasis },
    { name: 'Example 1, largest error at the nodes with M = 32', rows: spaceTime },
    { name: 'Heat problems that are not in the paper', rows: ownProblems },
  ],
};
