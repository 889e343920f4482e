import { describe, expect, it } from 'vitest';
import { solvePoisson } from '../../src/pde';

const WHOLE = [-Infinity, Infinity];

/** A sum of bells, each a height and a centre, and the f that gives it with a shift of 1. */
function bells(...list) {
  const sum =
    (factor) =>
    (...point) =>
      list.reduce((total, [height, centre]) => {
        const square = centre.reduce((s, c, k) => s + (point[k] - c) ** 2, 0);
        return total + height * factor(square, centre.length) * Math.exp(-square);
      }, 0);
  return { u: sum(() => 1), f: sum((square, dimension) => 1 + 2 * dimension - 4 * square) };
}

describe('sources on unbounded axes', () => {
  const plane = { domain: [WHOLE, WHOLE], shift: 1, tol: 1e-3 };

  it('finds a second source that shares no coordinate with the first', () => {
    const { f } = bells([1, [-20, -20]], [-0.5, [20, 20]]);
    const { u } = solvePoisson({ ...plane, f });
    expect(u.evaluate([-20, -20])).toBeCloseTo(1, 3);
    expect(u.evaluate([20, 20])).toBeCloseTo(-0.5, 3);
  });

  it('finds a lone source hundreds of widths from the origin', () => {
    const { u } = solvePoisson({ ...plane, f: bells([1, [300, 500]]).f });
    expect(u.evaluate([300, 500])).toBeCloseTo(1, 3);
  });

  it('counts a source that the basis does not reach by its height', () => {
    const { f } = bells([1, [0, 0]], [1e-4, [40, 40]]);
    const { errorEstimate } = solvePoisson({ domain: [WHOLE, WHOLE], shift: 1, f, n: 32, scale: Math.SQRT2 });
    expect(errorEstimate).toBeGreaterThan(5e-5);
    expect(errorEstimate).toBeLessThan(1e-3);
  });

  it('does not call u exact when a source lies between the nodes', () => {
    const result = solvePoisson({ domain: [WHOLE], shift: 1, f: bells([1, [0]]).f, n: 32, scale: 1e-4 });
    expect(result.errorEstimate).toBeGreaterThan(0.9);
    expect(result.warnings).toEqual([expect.stringContaining('no correct digit')]);
  });
});
