// Brumm and Kieri's waveguide, y₁ = x₁ and y₂ = γ(x₁)·x₂, as a problem on the square [−1, 1]².
const { cos, sin, exp, acos, PI } = Math;

const gamma = (x) => 1 - 0.2 * cos(PI * x);
const slope = (x) => 0.2 * PI * sin(PI * x);

/** The interpolant of a degree on each axis, at Chebyshev points of the first kind; q itself without a degree. */
function interpolant(q, degree) {
  if (degree === undefined) return q;
  const angles = Array.from({ length: degree + 1 }, (_, j) => (PI * (j + 0.5)) / (degree + 1));
  const cardinals = (x) =>
    angles.map((angle) => angles.reduce((sum, _, k) => sum + 2 * cos(k * angle) * cos(k * acos(x)), -1) / (degree + 1));
  const values = angles.map((a) => angles.map((b) => q(cos(a), cos(b))));
  return (x, y) => {
    const across = cardinals(y);
    return cardinals(x).reduce(
      (sum, weight, i) => sum + weight * across.reduce((s, w, j) => s + w * values[i][j], 0),
      0,
    );
  };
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

/** The midpoint rule in the angle: its nodes crowd at the ends, as the errors of polynomials do. */
const ANGLES = Array.from({ length: 200 }, (_, i) => (PI * (i + 0.5)) / 200);
const NODES = ANGLES.map((angle) => -cos(angle));
const WEIGHTS = ANGLES.map((angle) => (PI * sin(angle)) / ANGLES.length);

/** The L² distance on the square, at the last time, of a result from another or from a function. */
export function distance({ u, times }, other) {
  const time = times.at(-1);
  const valuesOf = (field) => field.at(time).sample([NODES, NODES]).data;
  const theirs =
    typeof other === 'function' ? NODES.flatMap((x) => NODES.map((y) => other(x, y, time))) : valuesOf(other.u);
  const weightAt = (at) => WEIGHTS[Math.floor(at / NODES.length)] * WEIGHTS[at % NODES.length];
  return Math.sqrt(valuesOf(u).reduce((sum, value, at) => sum + weightAt(at) * (value - theirs[at]) ** 2, 0));
}
