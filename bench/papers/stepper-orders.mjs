import { integrateLinear } from 'kronsolve';
import { expm } from 'kronsolve/linalg';
import { constantProblem, forcedProblem, ORDERS, observedOrder } from '../lib/steppers.mjs';

function rows(method, exact) {
  const row = (label, problem) => ({ label, exact, ours: observedOrder(integrateLinear, problem), within: 0.1 });
  // Magnus steps are exact for a constant A.
  const constant = method.startsWith('magnus') ? [] : [row('order, against expm', constantProblem(method, expm))];
  return [
    ...constant,
    row('order, with M and f(t)', forcedProblem(method, true)),
    row('order, with M, A(t) and f(t)', forcedProblem(method)),
  ];
}

export default {
  authors: 'No paper',
  title: 'The orders of the time steppers',
  cases: Object.entries(ORDERS).map(([method, [order]]) => ({ name: method, rows: () => rows(method, order) })),
};
