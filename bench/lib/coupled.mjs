// The two convergence tests of Chen and Shen. The solver is a parameter, so that the tests can run them on the sources.
const { E, PI, abs, cos, exp, max, sin } = Math;

const both = (side) => [side, side];

/** Functions of one coordinate, each with its negated second derivative. */
const wave = (shape, k) => (x) => [shape(k * PI * x), (k * PI) ** 2 * shape(k * PI * x)];
const ramp = (i) => (z) => [i * (exp(z) - (E * z) / 2 - E), -i * exp(z)];

/** The values of a product of lines, in row-major order. */
function outer(lines) {
  return lines.reduce((left, line) => {
    const values = new Float64Array(left.length * line.length);
    for (let i = 0, at = 0; i < left.length; i++) for (const value of line) values[at++] = left[i] * value;
    return values;
  }, Float64Array.of(1));
}

/** Each field's largest error on the nodes, for fields that are products of `factors` and one B for all axes. */
function nodalErrors(planCoupled, factors, problem) {
  const plan = planCoupled({ ...problem, domain: factors[0].map(() => [-1, 1]), check: false });
  const shape = plan.grid.map(({ length }) => length);
  const product = (s, differentiated) =>
    outer(plan.grid.map((nodes, k) => nodes.map((x) => factors[s][k](x)[k === differentiated ? 1 : 0])));
  const exact = factors.map((_, s) => product(s));
  const f = exact.map(({ length }) => ({ shape, data: new Float64Array(length) }));
  const spread = (matrix, s, values) => {
    for (const [r, { data }] of f.entries()) {
      const weight = matrix[r][s];
      if (weight !== 0) for (let at = 0; at < data.length; at++) data[at] += weight * values[at];
    }
  };
  for (const [s, values] of exact.entries()) {
    spread(problem.reaction, s, values);
    for (const k of shape.keys()) spread(problem.diffusion, s, product(s, k));
  }
  return plan
    .solve(f)
    .u.map(({ values }, s) => values.data.reduce((most, value, at) => max(most, abs(value - exact[s][at])), 0));
}

/** Twelve fields in a cube, at degree N. */
export function twelveFieldErrors(planCoupled, N) {
  const indices = Array.from({ length: 12 }, (_, i) => i + 1);
  const matrix = indices.map((i) => indices.map((j) => [3, 1][abs(i - j)] ?? 0));
  const factors = indices.map((i) => [wave(sin, i), wave(cos, 13 - i), ramp(i)]);
  const boundary = [both({ dirichlet: 0 }), both({ neumann: 0 }), both({ robin: [1, 1, 0] })];
  return nodalErrors(planCoupled, factors, { reaction: matrix, diffusion: matrix, boundary, n: N - 1, method: 'full' });
}

/** Three fields in a square, at degree N. A is singular. The paper prints 14 − i, but its table is that of 15 − i. */
export function threeFieldErrors(planCoupled, N, method) {
  const factors = [1, 2, 3].map((i) => [wave(cos, 11 + i), wave(cos, 15 - i)]);
  const reaction = [
    [0, 0, 3],
    [1, -1, 2],
    [-1, 1, 0],
  ];
  const diffusion = [
    [2, 0, 0],
    [0, -1, 0],
    [0, 0, -4],
  ];
  const boundary = both(both({ neumann: 0 }));
  return nodalErrors(planCoupled, factors, { reaction, diffusion, boundary, n: N - 1, method });
}
