// The chapter proves bounds and works no example. The figures are from a separate implementation of its methods.
import { solveSchrodinger } from 'kronsolve/pde';
import { LANCZOS_BOUNDS, ORBIT_FIGURES, orbitError } from '../lib/schrodinger.mjs';

/** Half the width of the spectrum, times the step. */
const PHASE = ((Math.PI * 3.2) ** 2 + 100) / 2;

const chebyshevBound = (m) => 4 * (Math.exp(1 - (PHASE / (2 * m)) ** 2) * (PHASE / (2 * m))) ** m;

const BOUNDS = {
  chebyshev: (m) => ({ label: `degree ${m}, Theorem 2.3`, proved: chebyshevBound(m) }),
  lanczos: (m) => ({ label: `degree ${m}, Theorem 2.4`, independent: LANCZOS_BOUNDS[m] }),
};

const ROUNDING =
  'Lanczos amplifies the rounding errors in the shortest waves; changing the last bit of the start moves this figure by 3%';

function rowsOf(method) {
  const { option, errors } = ORBIT_FIGURES[method];
  return Object.entries(errors).flatMap(([key, independent]) => {
    const count = Number(key);
    const ours = orbitError(solveSchrodinger, { method, steps: 1, [option]: count });
    const row = { label: `${option} ${count}`, independent, ours, within: 0.05 };
    if (method === 'lanczos' && count === 50) row.unreproduced = ROUNDING;
    return BOUNDS[method] ? [row, { ...BOUNDS[method](count), ours, above: 0 }] : [row];
  });
}

export default {
  authors: 'Lubich',
  title: 'Numerical Methods for the Time-Dependent Schrödinger Equation',
  cases: Object.keys(ORBIT_FIGURES).map((method) => ({
    name: `A packet in a harmonic well on 64 × 64 points, L² error of ${method}`,
    rows: () => rowsOf(method),
  })),
};
