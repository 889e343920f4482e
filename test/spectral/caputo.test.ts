import fc from 'fast-check';
import { expect, it } from 'vitest';
import { caputoAxis } from '../../src/spectral/caputo-axis';
import { jacobiRule } from '../../src/spectral/jacobi';

it('Gauss–Jacobi rules give the moments of the beta distribution', () => {
  const power = (least) => fc.integer({ min: least, max: 900 }).map((k) => k / 100);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), power(0), power(-99), (count, lower, upper) => {
      const { nodes, weights } = jacobiRule(count, { lower, upper });
      for (let k = 0, moment = 1; k < 2 * count; moment *= (lower + 1 + k) / (lower + upper + 2 + k), k++) {
        const sum = weights.reduce((total, w, i) => total + w * nodes[i] ** k, 0);
        expect(Math.abs(sum / moment - 1)).toBeLessThan(1e-12);
      }
    }),
    { numRuns: 20 },
  );
});

it('enrichment takes the least powers that the basis lacks', () => {
  const powers = (order, count) => caputoAxis(order, [0, 1], 2, count).basis.powers.map((p) => Number(p.toFixed(9)));
  expect(powers(0.7, 4)).toEqual([1.4, 2.1, 2.4, 2.8]);
  expect(powers(0.5, 3)).toEqual([1, 2, 3]);
  expect(powers(1, 3)).toEqual([]);
});
