// Exact solutions of fractional problems, from eigenfunctions in closed form and from the heat kernel.
import { gamma } from '../../src/core/gamma';
import { DOMAIN } from './problems';

const { PI, atan2, cos, exp, hypot, sin, sqrt } = Math;

/** The coefficients (a, b) of a·u + b·∂u/∂n. */
const KINDS = { D: [1, 0], N: [0, 1], R: [2, 0.7] };

function sideOf(kind, value, slope) {
  const [a, b] = KINDS[kind];
  const g = (...point) => a * value(...point) + b * slope(...point);
  return kind === 'D' ? { dirichlet: g } : kind === 'N' ? { neumann: g } : { robin: [a, b, g] };
}

/** The root of a function that changes sign between two points. */
function bisect(f, low, high) {
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    [low, high] = f(middle) * f(low) > 0 ? [middle, high] : [low, middle];
  }
  return low;
}

/** Eigenfunction j ≥ 1 of −d²/dx² for a pairing, which is sin(w·x + phase). */
function axisMode(pairing, [a, b], j) {
  if (pairing === 'P') return { w: (2 * PI * j) / (b - a), phase: 1 };
  const phase = (end, w) => atan2(KINDS[pairing[end]][1] * w, KINDS[pairing[end]][0]);
  const w = bisect((v) => v * (b - a) + phase(0, v) + phase(1, v) - (j + 1) * PI, 1e-9, 100);
  return { w, phase: phase(0, w) - w * a };
}

/** A harmonic function and its derivative along an axis: waves on all axes but the first that is not periodic, which grows. */
function harmonic(pairings, domain) {
  const growing = pairings.findIndex((pairing) => pairing !== 'P');
  if (growing < 0) return () => 0;
  const ws = domain.map(([a, b], k) => (k === growing ? 0 : pairings[k] === 'P' ? (2 * PI) / (b - a) : 1.1 + k));
  const rate = hypot(...ws);
  const factor = (x, k, isSlope) => {
    if (k !== growing) return isSlope ? ws[k] * cos(ws[k] * x + 1) : sin(ws[k] * x + 1);
    if (rate === 0) return isSlope ? 1 : x;
    return (isSlope ? rate : 1) * exp(rate * (x - domain[k][1]));
  };
  return (point, mode = -1) => point.reduce((product, x, k) => product * factor(x, k, k === mode), 1);
}

/** u is two eigenfunctions plus a harmonic function, which gives all sides nonzero data. `terms` is f in CP form. */
export function manufactured(pairings, s) {
  const domain = DOMAIN.slice(0, pairings.length);
  const modes = [1, 2].map((j) => pairings.map((pairing, k) => axisMode(pairing, domain[k], j)));
  const lambdas = modes.map((axes) => axes.reduce((sum, { w }) => sum + w * w, 0));
  const h = harmonic(pairings, domain);
  const side = (kind, k, outward) =>
    sideOf(
      kind,
      (...point) => h(point),
      (...point) => outward * h(point, k),
    );
  const boundary = pairings.map((p, k) => (p === 'P' ? 'periodic' : [side(p[0], k, -1), side(p[1], k, 1)]));
  // Plain loops, since the solver probes f at some 65,000 points.
  function filtered(symbol, lifted = 1) {
    const weights = lambdas.map(symbol);
    return (...point) => {
      let sum = lifted && h(point);
      for (let j = 0; j < modes.length; j++) {
        let product = weights[j];
        for (let k = 0; k < point.length; k++) product *= sin(modes[j][k].w * point[k] + modes[j][k].phase);
        sum += product;
      }
      return sum;
    };
  }
  return {
    operator: { domain, boundary, s },
    filtered,
    f: filtered((lambda) => lambda ** s, 0),
    exact: filtered(() => 1),
    terms: (grid) =>
      modes.map((axes, j) =>
        axes.map(({ w, phase }, k) => grid[k].map((x) => sin(w * x + phase) * (k === 0 ? lambdas[j] ** s : 1))),
      ),
  };
}

/** Jₘ(x) by Miller's downward recurrence, for x below 15. */
export function bessel(m, x) {
  if (m < 0) return -bessel(1, x);
  if (x < 1e-6) return ((x / 2) ** m / gamma(m + 1)) * (1 - (x * x) / (4 * m + 4));
  let above = 0;
  let current = 1e-300;
  let wanted = 0;
  let sum = 0;
  for (let k = 44; k > 0; k--) {
    if (k % 2 === 0) sum += 2 * current;
    const below = ((2 * k) / x) * current - above;
    above = current;
    current = below;
    if (k - 1 === m) wanted = current;
  }
  return wanted / (sum + current);
}

/** The like on a disk: u is an eigenfunction of frequency m, plus a harmonic function. */
export function manufacturedOnDisk(kind, m, s) {
  const [center, radius] = [[0.3, -1], 1.5];
  const [a, b] = KINDS[kind];
  const atRim = (z) => a * bessel(m, z) + ((b * z) / radius / 2) * (bessel(m - 1, z) - bessel(m + 1, z));
  let low = m + 1;
  while (atRim(low) * atRim(low + 0.5) > 0) low += 0.5;
  const w = bisect(atRim, low, low + 0.5) / radius;
  const mode = (x, y) => {
    const [dx, dy] = [x - center[0], y - center[1]];
    return bessel(m, w * hypot(dx, dy)) * cos(m * atan2(dy, dx) + 1);
  };
  // Its mean over the disk is its value at the center, which is zero.
  const h = (x, y) => exp(x) * sin(y + 1);
  const slope = (x, y) => (exp(x) * (sin(y + 1) * (x - center[0]) + cos(y + 1) * (y - center[1]))) / radius;
  return {
    operator: { domain: { disk: { center, radius } }, boundary: sideOf(kind, h, slope), s },
    mode,
    power: w ** (2 * s),
    f: (x, y) => w ** (2 * s) * mode(x, y),
    exact: (x, y) => mode(x, y) + h(x, y),
  };
}

/** For x ≥ 0, by a series of positive terms. */
function erf(x) {
  if (x > 6) return 1;
  let sum = 0;
  for (let term = x, k = 3; term > 1e-17 * sum; term *= (2 * x * x) / k, k += 2) sum += term;
  return (2 / sqrt(PI)) * exp(-x * x) * sum;
}

/** The temperature in [−1, 1], which starts at 1 and has its ends at 0: by images at first, then by cosines. */
function cooled(x, t) {
  const total = (length, term) => Array.from({ length }, (_, j) => (-1) ** j * term(2 * j + 1)).reduce((a, b) => a + b);
  if (t < 0.1) return 1 - total(3, (k) => 2 - erf((k - x) / sqrt(4 * t)) - erf((k + x) / sqrt(4 * t)));
  return total(8, (k) => (4 / (k * PI)) * cos((k * PI * x) / 2) * exp(-t * ((k * PI) / 2) ** 2));
}

/** u for f = 1 on [−1, 1]ᵈ, d ≤ 2, on the grid of these inner points: the trapezoidal rule on ∫ tˢ·e^(tΔ)·1 d(ln t) / Γ(s). */
export function heatKernelSolution(s, d, xs) {
  const [step, count] = [0.35, 160];
  const u = new Float64Array(xs.length ** d);
  for (let j = 0; j < count; j++) {
    const t = exp(3 - step * j);
    // Nothing has cooled by the last time, so its weight takes in all earlier ones.
    const weight = (step * t ** s) / gamma(s) / (j === count - 1 ? 1 - exp(-step * s) : 1);
    const profile = xs.map((x) => cooled(x, t));
    for (let i = 0; i < u.length; i++) {
      u[i] += weight * profile[i % xs.length] * (d === 1 ? 1 : profile[Math.floor(i / xs.length)]);
    }
  }
  return u;
}
