// Brumm and Kieri's waveguide, y₁ = x₁ and y₂ = γ(x₁)·x₂, as a problem on the square [−1, 1]².
const { cos, sin, exp, acos, PI } = Math;

const gamma = (x) => 1 - 0.2 * cos(PI * x);
const slope = (x) => 0.2 * PI * sin(PI * x);

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function remembered(make) {
  const known = new Map();
  return (x) => known.get(x) ?? known.set(x, make(x)).get(x);
}

/** The interpolant of a degree on each axis, at Chebyshev points of the first kind; q itself without a degree. */
function interpolant(q, degree) {
  if (degree === undefined) return q;
  const angles = Array.from({ length: degree + 1 }, (_, j) => (PI * (j + 0.5)) / (degree + 1));
  const cardinal = (angle, x) => angles.reduce((sum, _, k) => sum + 2 * cos(k * angle) * cos(k * acos(x)), -1);
  const cardinals = remembered((x) => angles.map((angle) => cardinal(angle, x) / (degree + 1)));
  const line = remembered((x) =>
    angles.map((b) =>
      dot(
        cardinals(x),
        angles.map((a) => q(cos(a), cos(b))),
      ),
    ),
  );
  return (x, y) => dot(line(x), cardinals(y));
}

/** Polynomials of degree K, coefficients of degree R, and RK4. */
function waveguide(K, R, dt) {
  const mixed = interpolant((x, y) => -y * slope(x), R);
  const lightness = interpolant((x) => 1 / gamma(x), R);
  return {
    domain: [
      [-1, 1],
      [-1, 1],
    ],
    density: (x, y) => 1 / lightness(x, y),
    diffusion: [
      [interpolant(gamma, R), mixed],
      [mixed, interpolant((x, y) => (1 + (y * slope(x)) ** 2) / gamma(x), R)],
    ],
    n: K - 1,
    integrator: 'rk4',
    dt,
    check: false,
  };
}

const flux = (g) => ({ absorbing: g, impedance: 0 });
const OUTLET = { absorbing: 0, impedance: 1.2 };

/** Section 6: a pulse enters at rest through the left face, up to t = 2. */
export const pulse = (K, R, dt) => ({
  ...waveguide(K, R, dt),
  time: 2,
  boundary: [
    [flux((_, y, t) => 240 * y * exp(-20 * y * y - 200 * (t - 0.5) ** 2)), OUTLET],
    [flux(0), flux(0)],
  ],
});

export const planeWave = (x, _, t) => sin(2 * PI * (x - t));

/** The data for which `planeWave` is the solution, up to t = 1. */
export function travelling(K, R, dt) {
  const gradient = (x, t) => 2 * PI * cos(2 * PI * (x - t));
  const wall = flux((x, _, t) => -slope(x) * gradient(x, t));
  return {
    ...waveguide(K, R, dt),
    time: 1,
    initial: (x, y) => planeWave(x, y, 0),
    velocity: (x) => -gradient(x, 0),
    boundary: [
      [flux((x, _, t) => -gamma(x) * gradient(x, t)), OUTLET],
      [wall, wall],
    ],
  };
}

/** The Gauss rule on [−1, 1], by Newton's method. */
function gauss(count) {
  const legendre = (x) => {
    let [before, value] = [1, x];
    for (let k = 1; k < count; k++) [before, value] = [value, ((2 * k + 1) * x * value - k * before) / (k + 1)];
    return { value, derivative: (count * (before - x * value)) / (1 - x * x) };
  };
  const nodes = Array.from({ length: count }, (_, i) => {
    let x = -cos((PI * (i + 0.75)) / (count + 0.5));
    for (let step = 0; step < 6; step++) x -= legendre(x).value / legendre(x).derivative;
    return x;
  });
  return { nodes, weights: nodes.map((x) => 2 / (1 - x * x) / legendre(x).derivative ** 2) };
}

/** The L² distance on the square, at the last time, of a result from another or from a function, on `count`² Gauss nodes. */
export function distance({ u, times }, other, count = 72) {
  const time = times.at(-1);
  const { nodes, weights } = gauss(count);
  const valuesOf = (field) => field.at(time).sample([nodes, nodes]).data;
  const theirs =
    typeof other === 'function' ? nodes.flatMap((x) => nodes.map((y) => other(x, y, time))) : valuesOf(other.u);
  const weightAt = (at) => weights[Math.floor(at / count)] * weights[at % count];
  return Math.sqrt(valuesOf(u).reduce((sum, value, at) => sum + weightAt(at) * (value - theirs[at]) ** 2, 0));
}
