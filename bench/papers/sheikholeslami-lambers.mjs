import { solveFrap } from 'kronsolve/pde';
import { relativeError } from '../lib/arithmetic.mjs';
import { lastState, REGIMES } from '../lib/photobleaching.mjs';

const NO_INTENSITY = "the paper does not give its beam's intensity; ours is 1";

function rows({ problem, errors, mean, finer, printed }) {
  const [coarse, fine] = [16, 64].map((n) => solveFrap({ ...problem, n, tol: 1e-9 }));
  const errorOf = (exact, steps) => {
    const stepped = solveFrap({ ...problem, n: exact.n, method: 'kss', steps, check: false });
    return relativeError(lastState(stepped), lastState(exact));
  };
  const ours = errorOf(fine, 100);
  return [
    ...[10, 100, 1000].map((steps, i) => ({
      label: `n = 16, ${steps} steps`,
      independent: errors[i],
      ours: errorOf(coarse, steps),
      within: 0.05,
    })),
    { label: 'n = 16, mean', independent: mean, ours: coarse.u.at(1).integral() / (2 * Math.PI) ** 2, absolute: 1e-8 },
    { label: 'n = 64, 100 steps', independent: finer, ours, within: 0.05 },
    { label: 'n = 64, 100 steps, as printed', printed, ours, within: 0.05, unreproduced: NO_INTENSITY },
  ];
}

export default {
  authors: 'Sheikholeslami and Lambers',
  title: 'Modeling of first-order photobleaching kinetics using Krylov subspace spectral methods',
  cases: REGIMES.map((regime) => ({ name: regime.name, rows: () => rows(regime) })),
};
