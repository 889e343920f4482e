// Shen, Wang and Xia's examples of steep and vanishing coefficients, as problems for `solveElliptic`.
const { PI, cos, exp, sin, tanh } = Math;

const CIRCLE = { domain: [[0, 2 * PI]], boundary: 'periodic' };
export const ripple = (x) => cos(sin(x));

/** Example 1: the diffusion is a square wave between 0 and 1. */
export const squareWave = {
  ...CIRCLE,
  diffusion: (x) => (tanh(10 * (2 * x - PI)) - tanh(10 * (2 * x - 3 * PI))) / 2,
  reaction: ripple,
  f: 1,
};

/** Example 2: the diffusion is a narrow peak. Its degree N is n + 1. */
export const peak = { domain: [[-1, 1]], diffusion: (x) => 1 / (1000 * x * x + 1), reaction: exp, f: 1 };

/** Example 4, whose solution has k waves. */
export function waves(k) {
  const exact = (x) => exp(1 + sin(k * x));
  const curvature = (x) => k * k * (cos(k * x) ** 2 - sin(k * x));
  const f = (x) => exact(x) * (ripple(x) * (1 - curvature(x)) + sin(sin(x)) * cos(x) * k * cos(k * x));
  return { problem: { ...CIRCLE, diffusion: ripple, reaction: ripple, f }, exact };
}

/** A solution of our own on (2, 5.5), with a diffusion that vanishes at 3.1, convection, and a Robin and a Neumann end. */
export function pinched() {
  const exact = (x) => 0.7 + exp(0.4 * x) * sin(3 * x);
  const slope = (x) => exp(0.4 * x) * (0.4 * sin(3 * x) + 3 * cos(3 * x));
  const curvature = (x) => exp(0.4 * x) * (2.4 * cos(3 * x) - 8.84 * sin(3 * x));
  const step = (x) => tanh(12 * (x - 3.1));
  const diffusion = (x) => 2.5 * step(x) ** 2;
  const convection = (x) => 0.3 * (x - 3.1);
  const reaction = (x) => 40 + 3 * x;
  const drift = (x) => convection(x) - 60 * step(x) * (1 - step(x) ** 2);
  const f = (x) => drift(x) * slope(x) - diffusion(x) * curvature(x) + reaction(x) * exact(x);
  const boundary = [[{ robin: [1.5, 0.6, 1.5 * exact(2) - 0.6 * slope(2)] }, { neumann: slope }]];
  return { problem: { domain: [[2, 5.5]], diffusion, convection, reaction, f, boundary }, exact, slope };
}

/** The relative 2-norm error of a field at its nodes. */
export function errorAtNodes({ grid: [nodes], values }, exact) {
  const sumOfSquares = (term) => nodes.reduce((sum, x, i) => sum + term(x, i) ** 2, 0);
  return Math.sqrt(sumOfSquares((x, i) => values.data[i] - exact(x)) / sumOfSquares((x) => exact(x)));
}
