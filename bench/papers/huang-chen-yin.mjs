import { nearestKroneckerPreconditioner, sylvesterOperator, tbicor, tcors, tlb } from 'kronsolve';
import { relativeError } from '../lib/arithmetic.mjs';
import { convectionDiffusion, imageOfOnes } from '../lib/convection.mjs';

const SOLVERS = Object.entries({ TLB: tlb, TBiCOR: tbicor, TCORS: tcors });
const ONES = { shape: [10, 10, 10], data: new Float64Array(1000).fill(1) };

const LONG_TLB = { TLB: 'without rounding TLB has the iterates of TBiCOR, for which the paper prints 51' };
const OTHER_PRODUCT = { PTCORS: 'the paper does not print the product that its search found; the mean fit takes 12' };

/** v, c, the printed steps without and with the preconditioner, and the figures that cannot be reproduced. */
const TABLE = [
  [1, [1, 1, 1], [48, 48, 32], [25, 24, 15]],
  [0.1, [1, 1, 1], [57, 51, 30], [24, 22, 13], LONG_TLB],
  [0.01, [1, 1, 1], [53, 49, 29], [24, 22, 14]],
  [1, [1, 2, 3], [60, 59, 33], [25, 25, 15]],
  [0.1, [1, 2, 3], [53, 48, 28], [22, 20, 12], OTHER_PRODUCT],
  [0.01, [1, 2, 3], [55, 54, 30], [29, 28, 16]],
];

/** The steps until the relative error is below 1e-10. */
function steps(solver, As, preconditioner) {
  const onProgress = ({ x }) => relativeError(x, ONES) >= 1e-10;
  return solver(sylvesterOperator(As), imageOfOnes(As), { preconditioner, tol: 1e-14, onProgress }).iterations;
}

function rows([v, speeds, plain, preconditioned, reasons = {}]) {
  const As = speeds.map((c) => convectionDiffusion(10, v, c));
  const columns = (labelOf, printed, rule, preconditioner) =>
    SOLVERS.map(([name, solver], k) => {
      const label = labelOf(name);
      const row = { label, printed: printed[k], ours: steps(solver, As, preconditioner), ...rule };
      return reasons[label] ? { ...row, unreproduced: reasons[label] } : row;
    });
  const fitted = (fit) => nearestKroneckerPreconditioner(As, { fit });
  return [
    ...columns((name) => name, plain, { within: 0.1 }),
    ...columns((name) => `P${name}`, preconditioned, { above: 0.15 }, fitted('frobenius')),
    ...columns((name) => `P${name}, mean fit`, preconditioned, { above: 0.15 }, fitted('mean')),
  ];
}

export default {
  authors: 'Huang, Chen and Yin',
  title: 'Preconditioned TBiCOR and TCORS Algorithms for Solving the Sylvester Tensor Equation',
  cases: TABLE.map((line) => ({
    name: `Table 1, steps for v = ${line[0]}, c = ${line[1].join(', ')}`,
    rows: () => rows(line),
  })),
};
