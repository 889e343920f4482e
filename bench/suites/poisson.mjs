import { solvePoisson } from 'kronsolve/pde';
import { poissonResidual, random } from '../lib/arithmetic.mjs';
import { checkedAndUnchecked, scipy } from '../lib/solvers.mjs';

export function solve({ f }, options) {
  return solvePoisson({ f, domain: f.shape.map(() => [0, 1]), n: f.shape, ...options }).u.values;
}

export default Object.entries({ '255³': [255, 255, 255], '2047²': [2047, 2047] }).map(([name, shape]) => ({
  name,
  inputs: () => ({ f: random(shape, 1) }),
  memoryUnit: 'f',
  residual: ({ f }, u) => poissonResidual(u, f),
  solvers: [...checkedAndUnchecked(solve), scipy('SciPy, sine transforms', 'solve_by_sine_transform(f)')],
}));
