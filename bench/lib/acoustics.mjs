// Wave problems on meshes and uniform grids, with references that share nothing with `solveWave`. Tests use them too.
const { abs, cos, exp, max, PI, sin, sqrt } = Math;

const range = (count, at) => Array.from({ length: count }, (_, i) => at(i));

/** The error in L² of p and q together at t = 0.75, for p = sin πx·cos πt and q = −cos πx·sin πt at degree 2. */
export function standingWaveError(solveWave, cells) {
  const time = 0.75;
  const { velocity, flux } = solveWave({
    domain: [[0, 1]],
    velocity: (x) => sin(PI * x),
    time,
    method: 'discontinuous',
    degree: 2,
    n: 3 * cells,
    steps: 20 * cells,
    check: false,
  });
  const points = range(100 * cells, (i) => (i + 0.5) / (100 * cells));
  const [p, q] = [velocity, flux[0]].map((field) => field.at(time).sample([points]).data);
  const square = (x, i) => (p[i] - sin(PI * x) * cos(PI * time)) ** 2 + (q[i] + cos(PI * x) * sin(PI * time)) ** 2;
  return sqrt(points.reduce((sum, x, i) => sum + square(x, i), 0) / points.length);
}

/** By the number of cells, from an independent computation. */
export const STANDING_WAVE_ERRORS = { 8: 2.09e-4, 16: 2.61e-5, 32: 3.26e-6 };

const CIRCLE = [0, 2 * PI];
const hat = (x) => max(0, 1 - (2 * abs(x - PI)) / PI);
const bell = (x) => exp(-((x - PI) ** 2));
const COMMON = {
  method: 'kss',
  domain: [CIRCLE],
  boundary: 'periodic',
  reaction: (x) => 1 + sin(x) / 2 + cos(2 * x) / 4 + sin(3 * x) / 8,
  n: 256,
  time: 10,
  check: false,
};
const DIFFERENCES = { ...COMMON, derivatives: 'differences' };

/** The tables of Rester, Vasilyeva and Lambers. Each entry is [π/dt, the printed error, that of an independent computation]. */
export const KSS_TABLES = {
  'Table 4.1, a hat': {
    problem: { ...COMMON, initial: hat },
    entries: [
      [128, 1.38e-4, 1.36e-4],
      [256, 3.32e-5, 3.28e-5],
      [512, 8.04e-6, 7.96e-6],
    ],
  },
  'Table 4.2, a varying speed': {
    problem: { ...COMMON, initial: bell, diffusion: (x) => 1 - sin(x) / 2 + cos(2 * x) / 4, time: 1 },
    entries: [
      [256, 8.61e-5, 9.38e-5],
      [512, 1.94e-5, 1.94e-5],
    ],
  },
  'Table 4.3, differences': {
    problem: { ...DIFFERENCES, initial: bell },
    entries: [
      [128, 1.0e-4, 1.01e-4],
      [256, 2.47e-5, 2.49e-5],
      [512, 6.15e-6, 6.18e-6],
    ],
  },
  'Table 4.4, Dirichlet ends': {
    problem: { ...DIFFERENCES, initial: bell, boundary: 0, n: 255 },
    entries: [
      [128, 1.53e-4, 1.55e-4],
      [256, 3.85e-5, 3.91e-5],
      [512, 9.67e-6, 9.8e-6],
    ],
  },
  'Table 4.5, a square': {
    problem: {
      ...DIFFERENCES,
      domain: [CIRCLE, CIRCLE],
      initial: (x, y) => bell(x) * bell(y),
      reaction: (x, y) => 1 + (sin(x) * cos(y)) / 2 + cos(2 * y) / 4 + sin(3 * x) / 8,
      n: 16,
    },
    entries: [
      [8, 3.83e-2, 4.0e-2],
      [16, 8.69e-3, 9.09e-3],
      [32, 2.01e-3, 2.1e-3],
    ],
  },
  'Table 4.10, Klein–Gordon': {
    problem: { ...DIFFERENCES, initial: hat, reaction: 0, cubic: 1, time: 1 },
    entries: [
      [128, 1.35e-4, 1.36e-4],
      [256, 3.33e-5, 3.37e-5],
      [512, 8.43e-6, 8.43e-6],
    ],
  },
};

/** −∂(p·∂) on n periodic nodes as Dᵀ·p·D, with the mean of p acting on the shortest wave, which D misses. */
function spectralStiffness(n, diffusion) {
  const h = (2 * PI) / n;
  const slope = new Float64Array(2 * n).map((_, k) => (k % n === 0 ? 0 : (k % 2 ? -0.5 : 0.5) / Math.tan((k * h) / 2)));
  const p = range(n, (k) => diffusion(k * h));
  const shortest = (p.reduce((sum, value) => sum + value) / n) * (n / 4);
  return (i, j) => {
    let sum = (i + j) % 2 ? -shortest : shortest;
    for (let k = 0; k < n; k++) sum += slope[k - i + n] * p[k] * slope[k - j + n];
    return sum;
  };
}

/** The nodes of one of the tables' problems, and each entry of its −∇·(p∇). */
function gridOf({ domain, boundary, n, derivatives, diffusion = () => 1 }) {
  const wraps = boundary === 'periodic';
  const h = (2 * PI) / (wraps ? n : n + 1);
  const nodes = range(n, (i) => (wraps ? i : i + 1) * h);
  const differences = (i, j) => (i === j ? 2 : -(abs(i - j) === 1 || (wraps && abs(i - j) === n - 1))) / h ** 2;
  const along = derivatives ? differences : spectralStiffness(n, diffusion);
  if (domain.length === 1) return { h, points: nodes.map((x) => [x]), stiffness: along };
  const stiffness = (a, b) => {
    const [i, j, k, l] = [Math.floor(a / n), a % n, Math.floor(b / n), b % n];
    return (j === l ? along(i, k) : 0) + (i === k ? along(j, l) : 0);
  };
  return { h, points: nodes.flatMap((x) => nodes.map((y) => [x, y])), stiffness };
}

/** The last u of a linear problem, from the eigenvectors of its matrix. */
function byModes(problem, eigh) {
  const { points, stiffness } = gridOf(problem);
  const size = points.length;
  const matrix = points.map((point, i) =>
    range(size, (j) => stiffness(i, j) + (i === j ? problem.reaction(...point) : 0)),
  );
  const { values, vectors } = eigh(matrix);
  const start = points.map((point) => problem.initial(...point));
  const amplitudes = range(size, (m) => {
    const share = start.reduce((sum, value, i) => sum + value * vectors.data[i * size + m], 0);
    return share * cos(sqrt(values.data[m]) * problem.time);
  });
  return range(size, (i) => amplitudes.reduce((sum, value, m) => sum + value * vectors.data[i * size + m], 0));
}

/** The last u of uₜₜ = uₓₓ − u³ by differences, from Störmer's rule with steps so short that it errs by a few parts in 10⁸. */
function byShortSteps(problem) {
  const { h, points } = gridOf(problem);
  const [n, steps] = [points.length, 40000];
  const dt = problem.time / steps;
  const [u, rate] = [Float64Array.from(points, ([x]) => problem.initial(x)), new Float64Array(n)];
  for (let step = 0; step < steps; step++) {
    const kick = step === 0 ? dt / 2 : dt;
    for (let i = 0; i < n; i++) {
      rate[i] +=
        kick * ((u[i === 0 ? n - 1 : i - 1] - 2 * u[i] + u[i === n - 1 ? 0 : i + 1]) / (h * h) - u[i] * u[i] * u[i]);
    }
    for (let i = 0; i < n; i++) u[i] += dt * rate[i];
  }
  return [...u];
}

/** For steps of π/parts, the largest error of the last u over its largest value, which is the measure of the tables. */
export function kssErrors({ solveWave, eigh }, problem) {
  const exact = problem.cubic ? byShortSteps(problem) : byModes(problem, eigh);
  return (parts) => {
    const { data } = solveWave({ ...problem, dt: PI / parts }).u.at(problem.time).values;
    return max(...exact.map((value, i) => abs(value - data[i]))) / max(...exact.map(abs));
  };
}

/** The norm of one step with a reaction that jumps, in the norm √Σ(symbol·û² + v̂²). The waves cos + sin are orthogonal. */
export function stepNorm({ solveWave, svd }, n, dt) {
  const waves = range(n, (m) => range(n, (j) => sqrt(2 / n) * cos((2 * PI * m * j) / n - PI / 4)));
  const roots = range(n, (m) => sqrt(Math.min(m, n - m) ** 2 + 1));
  const reaction = range(n, (j) => (2 * j < n ? 1.5 : 0.5));
  const modesOf = (field) => {
    const { data } = field.at(dt).values;
    return waves.map((wave) => wave.reduce((sum, value, j) => sum + value * data[j], 0));
  };
  const image = (start) => {
    const { u, velocity } = solveWave({ ...COMMON, n, reaction, time: dt, steps: 1, ...start });
    return [...modesOf(u).map((value, m) => value * roots[m]), ...modesOf(velocity)];
  };
  const fromU = waves.map((wave, m) => image({ initial: wave.map((value) => value / roots[m]) }));
  return svd([...fromU, ...waves.map((velocity) => image({ velocity }))]).values.data[0];
}
