import { describe, expect, it } from 'vitest';
import { solveElliptic } from '../../src/pde';

const line = { method: 'direct', domain: [[0, 1]] };

/** A diffusion of e^(rate·x), for which u = x². */
const steep = (rate) => ({
  ...line,
  diffusion: (x) => Math.exp(rate * x),
  f: (x) => -(2 * rate * x + 2) * Math.exp(rate * x),
  boundary: [[{ neumann: 0 }, { dirichlet: 1 }]],
});

describe('the direct solver on a diffusion of high contrast', () => {
  it.each([1e-3, 1e6])('meets tol across a jump to %d, with an estimate above the error', (contrast) => {
    const resistance = (x) => Math.min(x, 0.65) + Math.max(0, x - 0.65) / contrast;
    const { u, errorEstimate } = solveElliptic({
      ...line,
      diffusion: (x) => (x < 0.65 ? 1 : contrast),
      boundary: (x) => x,
      tol: 0.05,
      maxN: 400,
    });
    const points = Array.from({ length: 100 }, (_, i) => (i + 0.5) / 100);
    const exact = points.map((x) => resistance(x) / resistance(1));
    const errors = points.map((x, i) => u.evaluate([x]) - exact[i]);
    expect(Math.hypot(...errors) / Math.hypot(...exact)).toBeLessThan(errorEstimate);
  });

  it('stops refining where rounding sets the error', () => {
    const { u, n, errorEstimate } = solveElliptic({ ...steep(25), maxN: 400, allowUnconverged: true });
    expect(n[0]).toBeLessThan(300);
    expect(errorEstimate).toBeLessThan(1e-5);
    expect(Math.abs(u.evaluate([0.5]) - 0.25)).toBeLessThan(errorEstimate);
  });

  it('says why a positive diffusion counts as zero at an end', () => {
    expect(() => solveElliptic({ ...steep(40), boundary: 0 })).toThrow(/1 is mere rounding beside/);
  });
});
