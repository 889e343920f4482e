import { describe, expect, test } from 'vitest';
import { ChebyshevBasis } from '../../src/spectral/chebyshev';
import { boundaryRow, conversion, differentiation, multiplication } from '../../src/spectral/ultraspherical';
import { multiplyMode } from '../../src/tensor/mode-product';
import { Tensor } from '../../src/tensor/tensor';

const times = (matrix, vector) => multiplyMode(new Tensor([vector.length], Float64Array.from(vector)), matrix, 0).data;

/** Σ c[k]·C⁽λ⁾ₖ(t) from the definitions. */
function sumAt(c, lambda, t) {
  if (lambda === 0) return c.reduce((sum, weight, k) => sum + weight * Math.cos(k * Math.acos(t)), 0);
  const p = [1, 2 * lambda * t];
  for (let k = 1; k < c.length; k++) p.push((2 * (k + lambda) * t * p[k] - (k + 2 * lambda - 1) * p[k - 1]) / (k + 1));
  return c.reduce((sum, weight, k) => sum + weight * p[k], 0);
}

/** The derivative of this order of (x − 0.3)⁷. */
function power(x, order = 0) {
  let factor = 1;
  for (let k = 0; k < order; k++) factor *= 7 - k;
  return factor * (x - 0.3) ** (7 - order);
}

const basis = new ChebyshevBasis([-1, 2], 9);
const series = times(
  basis.analysis(),
  basis.nodes().map((x) => power(x)),
);
const expectNear = (found, exact) => expect(Math.abs(found - exact)).toBeLessThan(2e-12 * (1 + Math.abs(exact)));

describe('the Chebyshev basis', () => {
  test('has ascending nodes from end to end', () => {
    expect([...new ChebyshevBasis([1, 4], 3).nodes()]).toEqual([1, 2.5, 4]);
  });

  test.each([2, 3, 8, 65])('interpolates at %i nodes', (size) => {
    const own = new ChebyshevBasis([0, 3], size);
    const product = multiplyMode(own.evaluation(own.nodes()), own.analysis(), 0);
    expect(Math.max(...product.data.map((value, at) => Math.abs(value - +(at % (size + 1) === 0))))).toBeLessThan(
      1e-13,
    );
  });

  test('gives the mean of a polynomial', () => {
    const mean = basis.means().reduce((sum, weight, k) => sum + weight * series[k], 0);
    expectNear(mean, (1.7 ** 8 - 1.3 ** 8) / 24);
  });
});

describe.each([0, 1, 2, 3, 4])('order %i', (order) => {
  test('derivatives at points, at the ends and as a series', () => {
    expectNear(times(basis.evaluation(Float64Array.of(1.1), order), series)[0], power(1.1, order));
    for (const side of [0, 1]) {
      const found = boundaryRow(9, side, order, 1.5).reduce((sum, weight, k) => sum + weight * series[k], 0);
      expectNear(found, power(basis.interval[side], order));
    }
    expectNear(sumAt(times(differentiation(9, order, 1.5), series), order, 0.4), power(1.1, order));
  });

  test('conversion keeps the function', () => {
    for (let from = 0; from <= order; from++) {
      expectNear(sumAt(times(conversion(9, from, order), series), order, -0.7), sumAt(series, from, -0.7));
    }
  });

  test.each([1, 2, 5, 30])('multiplication by a series of %i terms, whole and cut short', (length) => {
    const factor = new Float64Array(length).map((_, k) => Math.sin(k + 1) / (k + 1));
    const whole = multiplication(factor, 40, order);
    const product = times(whole, [...series, ...new Array(31).fill(0)]);
    expectNear(sumAt(product, order, 0.6), sumAt(factor, 0, 0.6) * sumAt(series, order, 0.6));
    for (const [k, value] of times(multiplication(factor, 9, order), series).entries()) expectNear(value, product[k]);
  });
});
