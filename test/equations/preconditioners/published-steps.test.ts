// Table 1 of Huang, Chen and Yin, "Preconditioned TBiCOR and TCORS algorithms for solving the Sylvester tensor equation".
import { describe, expect, test } from 'vitest';
import {
  banded,
  gmres,
  nearestKroneckerPreconditioner,
  sylvesterOperator,
  sylvesterPreconditioner,
  tbicor,
  tcors,
  tlb,
} from '../../../src';
import { applyTerms } from '../../support/equations';
import { relativeError } from '../../support/reference';

/** The printed steps are those of TLB, TBiCOR and TCORS. */
const TABLE = [
  { v: 1, c: [1, 1, 1], plain: [48, 48, 32], preconditioned: [25, 24, 15] },
  // Without rounding TLB has the iterates of TBiCOR, for which the paper prints 51.
  { v: 0.1, c: [1, 1, 1], plain: [57, 51, 30], preconditioned: [24, 22, 13], tlbFollowsTbicor: true },
  { v: 0.01, c: [1, 1, 1], plain: [53, 49, 29], preconditioned: [24, 22, 14] },
  { v: 1, c: [1, 2, 3], plain: [60, 59, 33], preconditioned: [25, 25, 15] },
  // Dense arithmetic with the exactly nearest product takes 14 steps of TCORS too. The paper does not print its product.
  { v: 0.1, c: [1, 2, 3], plain: [53, 48, 28], preconditioned: [22, 20, 12], nearestTcors: 14 },
  { v: 0.01, c: [1, 2, 3], plain: [55, 54, 30], preconditioned: [29, 28, 16] },
];

function coefficient(n, v, c) {
  const [d, w] = [v * (n + 1) ** 2, (c * (n + 1)) / 4];
  return banded(n, { '-1': w - d, 0: 2 * d + 3 * w, 1: -d - 5 * w, 2: w });
}

/** The steps until the relative error is below 1e-10, for the solution of all ones. */
function steps(solver, As, preconditioner) {
  const n = As[0].shape[0];
  const ones = { shape: [n, n, n], data: new Float64Array(n ** 3).fill(1) };
  const F = applyTerms(
    As.map((a, k) => [1, ...new Array(k).fill(undefined), a.toDense()]),
    ones,
  );
  const onProgress = ({ x }) => relativeError(x, ones) >= 1e-10;
  const { x, iterations } = solver(sylvesterOperator(As), F, { preconditioner, tol: 1e-14, onProgress });
  expect(relativeError(x, ones)).toBeLessThan(1e-10);
  return iterations;
}

describe.each(TABLE)('convection–diffusion with v = $v, c = $c', ({ v, c, plain, preconditioned, ...except }) => {
  const As = c.map((speed) => coefficient(10, v, speed));
  const counts = (preconditioner?) => [tlb, tbicor, tcors].map((solver) => steps(solver, As, preconditioner));

  test('takes the printed steps, within 10%', () => {
    const expected = except.tlbFollowsTbicor ? plain.with(0, plain[1]) : plain;
    for (const [k, count] of counts().entries())
      expect(Math.abs(count - expected[k])).toBeLessThanOrEqual(expected[k] / 10);
  });

  test('takes at most 15% more than printed with the nearest product', () => {
    const most = preconditioned.map((printed) => (115 * printed) / 100);
    if (except.nearestTcors) most[2] = except.nearestTcors;
    for (const [k, count] of counts(nearestKroneckerPreconditioner(As)).entries())
      expect(count).toBeLessThanOrEqual(most[k]);
  });

  test('takes at most 15% more than printed with the mean fit', () => {
    const found = counts(nearestKroneckerPreconditioner(As, { fit: 'mean' }));
    for (const [k, count] of found.entries()) expect(count).toBeLessThanOrEqual((115 * preconditioned[k]) / 100);
  });
});

test('with a solve of the diffusion alone, a finer grid takes no more steps', () => {
  const [coarse, fine] = [6, 24].map((n) => {
    const As = [1, 2, 3].map((c) => coefficient(n, 1, c));
    return steps(gmres, As, sylvesterPreconditioner(As.map(() => coefficient(n, 1, 0))));
  });
  expect(fine).toBeLessThanOrEqual(coarse);
});
