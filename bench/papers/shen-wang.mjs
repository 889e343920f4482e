// The paper only plots its results. The figures are from a separate implementation of its basis.
import { solveEigenmodes } from 'kronsolve/pde';

function fourierLikeBasis() {
  const degree = 256;
  const { data } = solveEigenmodes({ domain: [[-1, 1]], n: degree - 1, count: degree - 1 }).values;
  const isExact = (value, k) => Math.abs(value / (((k + 1) * Math.PI) / 2) ** 2 - 1) <= 1e-10;
  return [
    { label: 'eigenvalues good to 1e-10, of 255', independent: 145, ours: data.filter(isExact).length, within: 0 },
    { label: 'the largest, over M⁴', independent: 0.026, ours: data.at(-1) / degree ** 4, within: 0.02 },
  ];
}

export default {
  authors: 'Shen and Wang',
  title: 'Fourierization of the Legendre–Galerkin method and a new space–time spectral method',
  cases: [{ name: 'Section 2, the Dirichlet basis of degree M = 256', rows: fourierLikeBasis }],
};
