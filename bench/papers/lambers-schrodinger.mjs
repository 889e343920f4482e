// The paper's examples are random, and cannot be rebuilt. The figures are from a separate implementation of its methods.
import { solveSchrodinger } from 'kronsolve/pde';
import { loadInternals } from '../lib/kernel.mjs';
import { INTERNALS, kssErrors, PROBLEMS } from '../lib/schrodinger-kss.mjs';

const library = { ...(await loadInternals('', INTERNALS)), solveSchrodinger };

export default {
  authors: 'Lambers',
  title: 'Krylov subspace spectral methods for the time-dependent Schrödinger equation with non-smooth potentials',
  cases: Object.keys(PROBLEMS).map((name) => ({
    name: `Error at t = 1 on 64 points, ${name}`,
    rows: () => kssErrors(library, name).map((row) => ({ ...row, within: 0.05 })),
  })),
};
