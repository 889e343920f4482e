// Curl-curl problems with known solutions, shared by the tests and the benchmark. Each is { problem, u, curl }.
const { PI, cos, exp, sin, sqrt } = Math;

const cube = (dimension) => Array.from({ length: dimension }, () => [-1, 1]);

/** Gauss–Legendre nodes and weights on an interval. */
function gauss(count, [a, b]) {
  const rule = Array.from({ length: count }, (_, i) => {
    let [t, slope] = [cos((PI * (i + 0.75)) / (count + 0.5)), 0];
    for (let step = 0; step < 8; step++) {
      let [before, value] = [1, t];
      for (let k = 1; k < count; k++) [before, value] = [value, ((2 * k + 1) * t * value - k * before) / (k + 1)];
      slope = (count * (before - t * value)) / (1 - t * t);
      t -= value / slope;
    }
    return [(a + b + (b - a) * t) / 2, (b - a) / ((1 - t * t) * slope ** 2)];
  });
  return { nodes: rule.map(([node]) => node), weights: rule.map(([, weight]) => weight) };
}

/** The L² and H(curl) errors, the relative L² error, and the largest divergence, by a Gauss rule of n + 21 points. */
export function errorsOf(result, { problem, u, curl }) {
  const rules = problem.domain.map((interval, k) => gauss(result.n[k] + 21, interval));
  const grid = rules.map(({ nodes }) => nodes);
  const points = grid.reduce((list, nodes) => list.flatMap((point) => nodes.map((x) => [...point, x])), [[]]);
  const weights = rules.reduce((list, rule) => list.flatMap((w) => rule.weights.map((own) => w * own)), [1]);
  const norm = (values) => sqrt(values.reduce((sum, value, i) => sum + weights[i] * value ** 2, 0));
  const valuesOf = (formulas) => formulas.map((formula) => points.map((point) => formula(...point)));
  const distance = (fields, exact) =>
    Math.hypot(...fields.map((field, c) => norm(field.sample(grid).data.map((value, i) => value - exact[c][i]))));
  const exact = valuesOf(u);
  const l2 = distance(result.u, exact);
  const slopes = result.u.map((field, k) => field.derivative(k).sample(grid).data);
  return {
    l2,
    relative: l2 / Math.hypot(...exact.map(norm)),
    hCurl: curl && Math.hypot(l2, distance(result.curl, valuesOf(curl))),
    divergence: points.reduce((most, _, i) => Math.max(most, Math.abs(slopes.reduce((sum, s) => sum + s[i], 0))), 0),
  };
}

/** The mode of the square with the stream function sin(2πx)·sin(3πy). */
export function squareMode(reaction = 1) {
  const u = [
    (x, y) => 3 * PI * sin(2 * PI * x) * cos(3 * PI * y),
    (x, y) => -2 * PI * cos(2 * PI * x) * sin(3 * PI * y),
  ];
  const f = u.map((own) => (x, y) => (13 * PI ** 2 + reaction) * own(x, y));
  const curl = [(x, y) => 13 * PI ** 2 * sin(2 * PI * x) * sin(3 * PI * y)];
  return { problem: { domain: cube(2), reaction, f }, u, curl };
}

/** An interior mode of the cube plus one that is constant along z. */
export function cubeModes(reaction = 100) {
  const [s, c] = [(t) => sin(PI * t), (t) => cos(PI * t)];
  const sum = (a, b) => [
    (x, y, z) => s(x) * c(y) * (a * c(z) + b),
    (x, y, z) => c(x) * s(y) * (2 * a * c(z) - b),
    (x, y, z) => -3 * a * c(x) * c(y) * s(z),
  ];
  return {
    problem: { domain: cube(3), reaction, f: sum(3 * PI ** 2 + reaction, 2 * PI ** 2 + reaction) },
    u: sum(1, 1),
  };
}

const BINOMIALS = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]];

/** The derivatives of (1 − t²)³, up to the third. */
function bubble(t) {
  const rest = 1 - t * t;
  return [rest * rest * rest, -6 * t * rest * rest, 6 * rest * (5 * t * t - 1), 24 * t * (3 - 5 * t * t)];
}

/** p(i, j) is (1 − x²)³(1 − y²)³·g(w) differentiated i times by x and j times by y, for i + j ≤ 3. */
function exampleStream(x, y) {
  const [sx, cx, sy, cy] = [sin(PI * x), cos(PI * x), sin(PI * y), cos(PI * y)];
  const [w, wx, wy, wxy, square] = [sx * cy, PI * cx * cy, -PI * sx * sy, -PI * PI * cx * sy, PI * PI];
  // g(w) = (1 + w)·eʷ and its derivatives. Both pure second derivatives of w are −π²·w.
  const [growth, curve] = [exp(w), -square * w];
  const [g0, g1, g2, g3] = [(1 + w) * growth, (2 + w) * growth, (3 + w) * growth, (4 + w) * growth];
  const second = (a) => g2 * a * a + g1 * curve;
  const third = (a, b, ab) => g3 * a * a * b + g2 * (curve * b + 2 * a * ab) - g1 * square * b;
  const outer = [
    [g0, g1 * wy, second(wy), third(wy, wy, curve)],
    [g1 * wx, g2 * wx * wy + g1 * wxy, third(wy, wx, wxy)],
    [second(wx), third(wx, wy, wxy)],
    [third(wx, wx, curve)],
  ];
  const [bx, by] = [bubble(x), bubble(y)];
  return (i, j) => {
    let sum = 0;
    for (let p = 0; p <= i; p++) {
      for (let q = 0; q <= j; q++) sum += BINOMIALS[i][p] * BINOMIALS[j][q] * outer[p][q] * bx[i - p] * by[j - q];
    }
    return sum;
  };
}

/** Example 4.1 of Qin, Sheng and Yang. */
export function smoothExample(reaction = 1) {
  const from = (combine) => (x, y) => combine(exampleStream(x, y));
  const f = [from((p) => reaction * p(0, 1) - p(2, 1) - p(0, 3)), from((p) => p(3, 0) + p(1, 2) - reaction * p(1, 0))];
  const u = [from((p) => p(0, 1)), from((p) => -p(1, 0))];
  return { problem: { domain: cube(2), reaction, f }, u, curl: [from((p) => -p(2, 0) - p(0, 2))] };
}

/** Their Example 4.2: the curl of two narrow Gaussians. Its solution is not known. */
export function pointSources(reaction = -10000, width = 0.01) {
  const slope = (along) => (x, y) =>
    [x + 0.5, x - 0.5].reduce((sum, s) => sum - (2 * along(s, y) * exp(-(s * s + y * y) / width ** 2)) / width ** 2, 0);
  return { domain: cube(2), reaction, f: [slope((_, y) => y), slope((s) => -s)] };
}

/** [sin θ·e^(0.4 cos θ), and its first three derivatives] for θ = π(x − a)/(b − a). It is odd about both ends. */
function profile([a, b]) {
  const rate = PI / (b - a);
  const shapes = [
    (s) => s,
    (s, c) => c - 0.4 * s * s,
    (s, c) => s * (0.16 * s * s - 1.2 * c - 1),
    (s, c) => s * s * (1.6 + 0.96 * c - 0.064 * s * s) - c - 1.2 * c * c,
  ];
  // A grid repeats each coordinate many times.
  const known = new Map();
  return (x) => {
    if (!known.has(x)) {
      const [s, c] = [sin(rate * (x - a)), cos(rate * (x - a))];
      known.set(
        x,
        shapes.map((shape, order) => rate ** order * shape(s, c) * exp(0.4 * c)),
      );
    }
    return known.get(x);
  };
}

/** In place of an order: the factor along this axis is constant. */
const FLAT = -1;

// A field is a list of components, and a component a list of [weight, the order of the profile along each axis].
const differentiated = (terms, k, sign) =>
  terms
    .filter(([, orders]) => orders[k] !== FLAT)
    .map(([weight, orders]) => [sign * weight, orders.map((order, j) => order + Number(j === k))]);

const curlOf = (field) =>
  [0, 1, 2].map((c) => {
    const [p, q] = [(c + 1) % 3, (c + 2) % 3];
    return [...differentiated(field[q], p, 1), ...differentiated(field[p], q, -1)];
  });

/**
 * A solution on any box that is no finite sum of modes, and in 3D has every family.
 * With `isVarying` the coefficients are the given ones times functions.
 */
export function manufactured(domain, { diffusion = 0.7, reaction = -3.1, isVarying = false } = {}) {
  const dimension = domain.length;
  const profiles = domain.map(profile);
  const faces = [[[0.8, [FLAT, 0, 0]]], [[-0.6, [0, FLAT, 0]]], [[1.3, [0, 0, FLAT]]]];
  const interior = [0.5, -0.9, 0.2].map((weight, c) => [weight, [0, 1, 2].map((k) => Number(k === c))]);
  const potential = dimension === 2 ? [[], [], faces[2]] : faces.map((terms, c) => [...terms, interior[c]]);
  const formulaOf = (terms) => (x, y, z) => {
    const [px, py, pz] = [profiles[0](x), profiles[1](y), profiles[2]?.(z)];
    const factor = (values, order) => (order === FLAT ? 1 : values[order]);
    return terms.reduce(
      (sum, term) => sum + term[0] * factor(px, term[1][0]) * factor(py, term[1][1]) * factor(pz, term[1][2]),
      0,
    );
  };
  const u = curlOf(potential);
  const [field, curl, twice] = [u, curlOf(u), curlOf(curlOf(u))].map((components) => components.map(formulaOf));

  const rates = [0, 1, 2].map((k) => (isVarying && k < dimension ? (1 + k / 2) / (domain[k][1] - domain[k][0]) : 0));
  const phase = (point) => point.reduce((sum, x, k) => sum + rates[k] * (x - domain[k][0]), 0);
  const a = (...point) => diffusion * (1 + 0.6 * sin(phase(point)));
  const r = (...point) => reaction * (0.5 + 0.5 * cos(2 * phase(point)));
  const f = domain.map((_, c) => (...point) => {
    const [p, q] = [(c + 1) % 3, (c + 2) % 3];
    const turned = isVarying ? rates[p] * curl[q](...point) - rates[q] * curl[p](...point) : 0;
    const ofSlope = 0.6 * diffusion * cos(phase(point)) * turned;
    return a(...point) * twice[c](...point) + ofSlope + r(...point) * field[c](...point);
  });
  return {
    problem: { domain, f, ...(isVarying ? { diffusion: a, reaction: r } : { diffusion, reaction }) },
    u: field.slice(0, dimension),
    curl: dimension === 2 ? curl.slice(2) : curl,
  };
}

export const SHIFTED_BOX = [
  [0.5, 2],
  [-3, -0.4],
  [1, 1.9],
];
