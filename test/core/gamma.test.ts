import { expect, it } from 'vitest';
import { gamma } from '../../src/core/gamma';

it('gives factorials, and meets the reflection formula', () => {
  for (let k = 1, factorial = 1; k < 140; factorial *= k++) expect(gamma(k) / factorial).toBeCloseTo(1, 13);
  for (const x of [1e-200, 1e-6, 0.1, 0.25, 0.5]) {
    expect((gamma(x) * gamma(1 - x) * Math.sin(Math.PI * x)) / Math.PI).toBeCloseTo(1, 13);
  }
});
